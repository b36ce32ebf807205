"""Holds what was read from a received certificate, before anyone has confirmed it."""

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
    """This holds the particulars that the file states.

    They may be `number`, `laboratory`, `calibrated_on`, `valid_until` and `serial_number`.
    """
    results: dict[str, Any] = field(default_factory=dict)
    """This holds the results outside the tables, such as `temperature` and `adjusted`."""
    warnings: list[Notice] = field(default_factory=list)
    sheet: str = ""
    """It is the name of the sheet that was read, if the file is a workbook."""
    sheets: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    """This holds the role that the file itself gives each column, table after table."""


def of_nonio(
    content: Mapping[str, Any],
    sheet: Mapping[str, Any],
    evaluation: Evaluation,
    specification: Specification | None,
) -> Received:
    """Presents a calibration made with Nonio as a received certificate.

    `content` is the certificate's content, or the particulars of one that is not yet issued.
    """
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
