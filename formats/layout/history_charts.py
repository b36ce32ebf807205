"""Draws charts over time, as SVG: one point over its calibrations, and a control chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from formats.layout.charts import BAND, EDGE, FAIL, INK, Size, drawn, label_ticks
from formats.layout.style import Style
from metrology.history.trends import Track, fit_trend
from metrology.messages import _

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AMBER, _GREY = "#b97a00", "#7a828c"
_THIRD: Size = (4.2, 2.1), (0.18, 0.12, 0.79, 0.75)
_BROAD: Size = (9, 2.6), (0.09, 0.11, 0.9, 0.77)


@dataclass(frozen=True)
class Checked:
    """This is one intermediate check, as a control chart plots it."""

    day: date
    deviation: float
    limit: float
    alarms: Sequence[str]


def _date_axis(axes: "Axes", days: Sequence[date], ticks: int) -> None:
    """Sets up an x axis on which days are plotted by their ordinal, and labelled in ISO 8601."""
    margin = max((max(days) - min(days)) / 14, timedelta(3))
    first, last = min(days) - margin, max(days) + margin
    months = [date(y, m, 1) for y in range(first.year, last.year + 1) for m in range(1, 13)]
    scales = (
        ([day for day in months if day.month == 1], 4),
        (months, 7),
        ([first + timedelta(n) for n in range(min((last - first).days, 400))], 10),
    )
    for candidates, width in scales:
        if len(inside := [day for day in candidates if first <= day <= last]) >= 3:
            chosen = inside[:: -(-len(inside) // (ticks + 2 * (width == 4)))]
            axes.set_xticks(
                [d.toordinal() for d in chosen], [d.isoformat()[:width] for d in chosen]
            )
            break
    axes.set_xlim(first.toordinal(), last.toordinal())


def track_chart(track: Track, until: date | None, style: Style) -> bytes:
    """Draws one point's results over its calibrations.

    The last trend is extended to `until`, the day on which the next calibration is due.
    """

    def draw(axes: "Axes") -> None:
        days = [seen.day for seen in track.observations]
        for name, label, face in (
            ("as_left", f"{style.text(track.quantity)} ± U", INK),
            ("as_found", style.text(_("As found")), "white"),
        ):
            shown = [
                s
                for s in track.observations
                if getattr(s, name) is not None and (name == "as_left" or s.adjusted)
            ]
            if shown:
                x, y = [s.day.toordinal() for s in shown], [getattr(s, name) for s in shown]
                marks: dict[str, Any] = {
                    "markersize": 4,
                    "capsize": 3,
                    "linewidth": 1,
                    "markerfacecolor": face,
                }
                axes.errorbar(
                    x,
                    y,
                    [s.expanded_uncertainty for s in shown],
                    fmt="o",
                    color=INK,
                    label=label,
                    zorder=3,
                    **marks,
                )
        for seen in track.observations:
            if seen.adjusted:
                axes.axvline(seen.day.toordinal(), color=_GREY, linewidth=0.8, linestyle=":")
        label = style.text(_("Trend"))
        for stretch in track.stretches:
            if trend := fit_trend(stretch):
                ends = [
                    trend.first,
                    until if until and stretch is track.stretches[-1] else trend.last,
                ]
                axes.plot(
                    [d.toordinal() for d in ends],
                    list(map(trend.at, ends)),
                    color=_AMBER,
                    linewidth=1.1,
                    label=label,
                )
                label = ""
        _draw_tolerance(axes, track, style)
        axes.set_ylabel(track.unit)
        _date_axis(axes, [*days, until or days[-1]], 4)
        label_ticks(axes, style, dated=True)

    return drawn(draw, _THIRD)


def _draw_tolerance(axes: "Axes", track: Track, style: Style) -> None:
    """Draws the tolerance. A limit that is far off stays out of view, so that U can be seen."""
    bottom, top = axes.get_ylim()
    limits = [limit for limit in (track.lower, track.upper) if limit is not None]
    near = [bottom, top, *(x for x in limits if max(bottom - x, x - top) < 2 * (top - bottom))]
    margin = (max(near) - min(near)) / 15
    bottom, top = min(near) - margin, max(near) + margin
    for limit in limits:
        axes.axhline(limit, color=EDGE, linewidth=0.9, linestyle="--")
    if limits:
        lower = bottom if track.lower is None else track.lower
        upper = top if track.upper is None else track.upper
        axes.axhspan(lower, upper, color=BAND, zorder=0, label=style.text(_("Tolerance")))
    axes.set_ylim(bottom, top)


def control_chart(points: Sequence[Checked], unit: str, style: Style) -> bytes:
    def draw(axes: "Axes") -> None:
        x = [point.day.toordinal() for point in points]
        _date_axis(axes, [point.day for point in points] or [date.today()], 8)
        left, right = axes.get_xlim()
        limits = [point.limit for point in (*points[:1], *points, *points[-1:])] or [1, 1]
        for share, colour, label in (
            (1, FAIL, _("Action limit")),
            (2 / 3, _AMBER, _("Warning limit")),
        ):
            for side in (1, -1):
                y = [side * share * limit for limit in limits]
                axes.step(
                    [left, *x, right],
                    y,
                    where="post",
                    color=colour,
                    linewidth=0.9,
                    linestyle="--",
                    label=style.text(label) * (side > 0),
                )
        axes.axhline(0, color=_GREY, linewidth=0.6)
        axes.plot(
            x, [point.deviation for point in points], "o-", color=INK, markersize=3.5, linewidth=0.8
        )
        if raised := [point for point in points if point.alarms]:
            days, values = [p.day.toordinal() for p in raised], [p.deviation for p in raised]
            axes.plot(days, values, "s", color=FAIL, markersize=5, label=style.text(_("Alarm")))
        axes.set_ylabel(f"{style.text(_('Deviation'))} / {unit}")
        label_ticks(axes, style, dated=True)

    return drawn(draw, _BROAD)
