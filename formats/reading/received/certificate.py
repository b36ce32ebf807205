"""What was found in a file, before anyone has confirmed it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from metrology.messages import Notice
from metrology.results.evaluation import Evaluation
from metrology.results.rounding import plain
from metrology.standards.kinds.base import Specification
from metrology.standards.received.tables import Table, tables_of


@dataclass
class Received:
    tables: list[Table]
    heading: dict[str, str] = field(default_factory=dict)
    """Those that it states of: number, laboratory, calibrated_on, valid_until, serial_number."""
    results: dict[str, Any] = field(default_factory=dict)
    """Beside its tables: temperature, adjusted."""
    warnings: list[Notice] = field(default_factory=list)
    sheet: str = ""
    """The sheet that was read, if the file is a workbook."""
    sheets: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    """The role that the file itself gives each column, table after table."""


def of_nonio(
    content: Mapping[str, Any],
    sheet: Mapping[str, Any],
    evaluation: Evaluation,
    specification: Specification | None,
) -> Received:
    """`content` is a certificate's, or the particulars of one to come."""
    heading = {
        "number": content.get("number"),
        "laboratory": content.get("laboratory", {}).get("name"),
        "calibrated_on": content["date"],
        "valid_until": content.get("due_on"),
        "serial_number": content["item"]["serial_number"],
    }
    low, high = (Decimal(sheet["conditions"][f"temperature_{end}"]) for end in ("min", "max"))
    return Received(
        tables_of(evaluation, specification),
        {name: value for name, value in heading.items() if value},
        {"temperature": plain((low + high) / 2), "adjusted": evaluation.as_found is not None},
    )
