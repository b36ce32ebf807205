"""Contributions that a technician adds to a budget, or puts in the place of the method's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

import numpy as np
from pydantic import model_validator

from metrology.decimals import Number, excerpt
from metrology.messages import InputError, _, refusal, say
from metrology.results.evaluation import Point
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import Declared, field
from metrology.standards.ranges import Linear
from metrology.uncertainty import Array, Input, Inputs, Model, floats
from metrology.uncertainty.inputs import Distribution

# Each way to state a size has its distribution, and the divisor that gives a standard uncertainty.
_STATED: dict[str, tuple[Distribution, float]] = {
    "standard": ("normal", 1),
    "expanded": ("normal", 2),
    "rectangular": ("rectangular", math.sqrt(3)),
    "triangular": ("triangular", math.sqrt(6)),
    "arcsine": ("arcsine", math.sqrt(2)),
}


class Contribution(Declared):
    """A contribution that a technician adds to a budget, or puts in the place of the method's own.

    Its size is in the unit of the result, so no sensitivity coefficient is needed.
    """

    overrides: str | None = field(_("In place of"), None)
    label: str | None = field(_("Or a new one, named"), None, max_length=100)
    size: Number | None = field(_("Size"), None, unit="@instrument.unit", ge=0)
    percent: Number | None = field(_("Size, of reading"), None, unit="%", ge=0)
    stated_as: str = field(
        _("Stated as"),
        choices={
            "standard": _("Standard uncertainty"),
            "expanded": _("U with k = 2"),
            "rectangular": _("Rectangular half-width"),
            "triangular": _("Triangular half-width"),
            "arcsine": _("U-shaped half-width"),
        },
    )
    dof: Number | None = field(_("Degrees of freedom"), None, ge=1)
    at: Number | None = field(_("Only at point"), None)
    reason: str = field(_("Reason"), min_length=1, max_length=500)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.overrides) == bool(self.label):
            template = _("Either choose a contribution to override, or name a new one.")
            raise refusal("invalid" if self.label else "missing", template, "label")
        if self.size is None and self.percent is None:
            raise InputError(missing("size"))
        return self

    def applies_at(self, nominal: Decimal | None) -> bool:
        return self.at is None or self.at == nominal


@dataclass(frozen=True)
class AppliedContribution:
    """A technician's contribution as an input of the model."""

    contribution: Contribution
    index: int
    where: Sequence[bool]


def apply_contributions(
    model: Model,
    contributions: Sequence[Contribution],
    nominals: Sequence[Decimal | None],
    readings: Sequence[Decimal],
) -> tuple[Model, list[AppliedContribution]]:
    """Gives the model with each contribution added to its result as a further input.

    An input that is overridden has its uncertainty set to zero at those points.
    """
    inputs = {x.name: x for x in model.inputs}
    linked = {n for c in model.correlations for n in (c.first, c.second)}.union(
        *model.observed_together
    )
    amendments: list[AppliedContribution] = []
    for number, contribution in enumerate(contributions):
        where = [contribution.applies_at(nominal) for nominal in nominals]
        original = inputs.get(contribution.overrides or "")
        if not any(where) or (contribution.overrides and original is None):
            continue
        distribution, divisor = _STATED[contribution.stated_as]
        if original:
            _check_override(
                original, where, linked, amendments, f"contributions.{number}.overrides"
            )
            silenced = np.where(where, 0.0, original.standard_uncertainty)
            inputs[original.name] = replace(original, standard_uncertainty=silenced)
            if contribution.stated_as == "standard":
                distribution = original.distribution
        size = Linear.of(contribution.percent, contribution.size) or Linear()
        u = floats([size.at(abs(reading)) for reading in readings]) / divisor
        name, dof = f"added_{number + 1}", floats(contribution.dof or math.inf)
        amendments.append(AppliedContribution(contribution, len(inputs), where))
        inputs[name] = Input(
            name, _("Added contribution"), floats(0), np.where(where, u, 0.0), distribution, dof
        )
    if not amendments:
        return model, []
    added = list(inputs)[len(model.inputs) :]

    def amended(x: Inputs) -> Array:
        return sum((x[name] for name in added), model.function(x))

    return replace(model, function=amended, inputs=list(inputs.values())), amendments


def _check_override(
    original: Input,
    where: Sequence[bool],
    linked: set[str],
    earlier: list[AppliedContribution],
    path: str,
) -> None:
    if original.name in linked:
        template = _("{input} is correlated with another input, so it cannot be overridden.")
    elif any(
        other.contribution.overrides == original.name and np.logical_and(other.where, where).any()
        for other in earlier
    ):
        template = _("{input} is overridden twice at the same point.")
    else:
        return
    raise refusal("invalid_override", template, path, input=say(original.label))


def check_all_used(
    contributions: Sequence[Contribution],
    points: Sequence[Point],
    typed: Sequence[Decimal | None] = (),
) -> None:
    """Refuses a contribution that reaches no budget, since it would be lost unnoticed.

    `typed` names each point as its table of readings does, which may be in another unit.
    """
    nominals = typed or [Decimal(point.nominal or "NaN") for point in points]
    for number, contribution in enumerate(contributions):
        path = f"contributions.{number}"
        reached = [p for p, at in zip(points, nominals, strict=True) if contribution.applies_at(at)]
        names = dict.fromkeys(x.name for p in reached for x in p.budget if x.origin != "added")
        if contribution.at is not None and not reached:
            template = _("There is no point at {value}. Name it as the table of readings does.")
            raise refusal("unknown_point", template, f"{path}.at", value=contribution.at)
        if contribution.overrides and contribution.overrides not in names:
            raise refusal(
                "unknown_input",
                _("The budget has no contribution “{name}”. It has: {names}."),
                f"{path}.overrides",
                name=excerpt(contribution.overrides),
                names=", ".join(names),
            )
        if contribution.size and len({point.unit for point in reached}) > 1:
            template = _("These points have different units. Give the size in %, or name a point.")
            raise refusal("units_do_not_fit", template, f"{path}.size")
