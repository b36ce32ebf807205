"""States what the Monte Carlo trials found at a point, in figures and in plain words."""

from collections.abc import Sequence
from decimal import Decimal

from formats.layout.style import Style
from metrology.messages import Figure, Message, _, figure, say, verbatim
from metrology.results.evaluation import MonteCarlo
from metrology.results.rounding import place_of, plain, settle, significant, to_place


def figures(found: MonteCarlo, unit: str, style: Style) -> list[tuple[str, str]]:
    """Gives the labelled figures of the trials and of the GUM's interval.

    They have one digit more than the reported U, so that a difference can be seen.
    """
    width = found.interval[1] - found.interval[0]

    def shown(value: float) -> Figure:
        exact = (
            to_place(Decimal(value), place_of(significant(width / 2, 3)))
            if width
            else settle(value)
        )
        return Figure(number=plain(exact), unit=unit)

    def between(ends: tuple[float, float]) -> Message:
        return say(_("{low} to {high}"), low=shown(ends[0]), high=shown(ends[1]))

    rows: list[tuple[str, Message]] = [
        (_("GUM interval"), between(found.gum_interval)),
        (_("Monte Carlo interval"), between(found.interval)),
        (_("Mean of the trials"), verbatim(shown(found.value))),
    ]
    if found.has_variance:
        deviation = figure(found.standard_uncertainty, unit, 3)
        rows.append((_("Their standard deviation"), verbatim(deviation)))
    return [(style.text(label), style.text(text)) for label, text in rows]


def finding(found: MonteCarlo) -> list[Message]:
    """Says whether the trials confirm the GUM's interval, and if not, how the two differ."""
    (low, high), (gum_low, gum_high) = found.interval, found.gum_interval
    if found.agrees:
        return [say(_("They agree: the trials confirm the GUM's interval."))]
    slack = _slack(found)
    change = 100 * ((gum_high - gum_low) / (high - low) - 1) if high > low else 0.0
    if gum_high == gum_low:
        template = _("They disagree: to first order the uncertainty is zero, which is wrong here.")
    elif gum_low <= low + slack and gum_high >= high - slack:
        template = _(
            "They disagree: the GUM's interval is {size} % wider, so it errs on the safe side."
        )
    elif gum_low >= low - slack and gum_high <= high + slack:
        template = _("They disagree: the GUM's interval is {size} % narrower, and so too small.")
    else:
        template = _("They disagree: the distribution is lopsided, so the interval is shifted.")
    said = [say(template, size=figure(abs(change)))]
    if not found.has_variance:
        said.append(say(_("An input has at most two degrees of freedom, and so very long tails.")))
    return said


def summary(points: Sequence[MonteCarlo]) -> Message:
    differing = [found for found in points if not found.agrees]
    if not differing:
        return say(_("The trials confirm the GUM's interval at every point."))
    short = max(_shortfall(found) for found in differing)
    return say(
        _("They disagree at {count} of {total} points. At worst the trials reach {size} % further.")
        if short > 0
        else _("They disagree at {count} of {total} points, where the GUM errs on the safe side."),
        count=len(differing),
        total=len(points),
        size=figure(short),
    )


def _shortfall(found: MonteCarlo) -> float:
    """Gives how far the Monte Carlo interval reaches past the GUM's, in % of its own half-width."""
    (low, high), (gum_low, gum_high) = found.interval, found.gum_interval
    beyond = max(gum_low - low, high - gum_high)
    return 200 * beyond / (high - low) if beyond > _slack(found) and high > low else 0.0


def _slack(found: MonteCarlo) -> float:
    return found.tolerance + 3 * found.sampling_error


def convention(found: MonteCarlo) -> Message:
    """Says how the trials were run, and how their interval is compared with the GUM's."""
    return say(
        _(
            "JCGM 101, with {trials} trials from seed {seed}. The interval is the shortest for "
            "{percent} %, without any uncorrected bias. They agree when each end is within half "
            "the second digit of u, allowing for sampling error (clause 8). An input with few "
            "degrees of freedom is drawn from Student's t, scaled by its u; if it has limits, "
            "those are drawn as inexact."
        ),
        trials=f"{found.trials:,}".replace(",", "\u00a0"),
        seed=found.seed,
        percent=settle(100 * found.probability),
    )
