"""Warns of likely mistakes with units. In a user's model they are only labels, never converted."""

import re
from collections.abc import Iterable
from decimal import Decimal

from metrology.language.expressions import Expression
from metrology.messages import _, say
from metrology.physics.units import convert_difference, same_quantity
from metrology.results.run import Run


def warn_of_units(run: Run, expressions: Iterable[Expression]) -> None:
    texts = " ".join(expression.text for expression in expressions)
    raw_angles = re.search(r"\b(sin|cos|tan)\b", texts, re.I) and not re.search("pi|π|180", texts)
    for point in run.points:
        for line in point.budget:
            if _differ_by_a_factor(line.unit, point.unit) and abs(line.sensitivity) == 1:
                template = _("“{name}” is in {unit}, but is added to {result} unconverted.")
                run.warn(
                    "units_not_converted",
                    template,
                    name=say(line.label),
                    unit=line.unit,
                    result=point.unit,
                )
            if raw_angles and line.unit in ("°", "deg"):
                template = _("“{name}” is in degrees, but sin, cos and tan take radians.")
                run.warn("units_not_converted", template, name=say(line.label))


def _differ_by_a_factor(first: str, second: str) -> bool:
    return same_quantity(first, second) and convert_difference(Decimal(1), first, second) != 1
