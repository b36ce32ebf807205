"""Collects every example sheet by name."""

from collections.abc import Callable
from typing import Any

from metrology import procedures
from metrology.language import examples as lab_methods
from metrology.procedures.free_form import examples
from metrology.procedures.procedure import Document

EXAMPLES: dict[str, Callable[[], Document]] = {
    **procedures.EXAMPLES,
    **lab_methods.EXAMPLES,
    **examples.EXAMPLES,
}


def with_specified_drift(example: dict[str, Any]) -> dict[str, Any]:
    """Gives an example standard's specification, with its drift entered as the maker's.

    An example has a single certificate, so it has no history to take the drift from.
    """
    drift: dict[str, Any] = next((d for d in example.get("drift", []) if "piece" not in d), {})
    stated = {f"drift_{term}": drift[term] for term in ("absolute", "percent") if term in drift}
    specification: dict[str, Any] = example["specification"]
    if "ranges" in specification:
        return specification | {"ranges": [row | stated for row in specification["ranges"]]}
    return specification | stated
