"""Draws charts as SVG: a series with its U and tolerance, a section's plot, and a histogram."""

import base64
import io
import threading
from collections.abc import Callable, Sequence
from math import ceil, floor, log10
from typing import TYPE_CHECKING, Any

import numpy as np

from formats.layout.results import point_name, small_unit
from formats.layout.style import Style
from metrology.messages import _, say
from metrology.results.evaluation import MEASURANDS, Layout, MonteCarlo, Plot, Point, RunResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, BAND, EDGE, FAIL, _GRID = "#16365c", "#e9f1ea", "#5f8f68", "#b3261e", "#d9dde3"
_MOST_NAMED = 12
Size = tuple[tuple[float, float], tuple[float, float, float, float]]
"""It is a chart's size in inches, and the axes' left, bottom, width and height as fractions."""
WIDE: Size = (6.8, 2.3), (0.105, 0.19, 0.88, 0.69)
_SMALL: Size = (3.9, 1.35), (0.06, 0.17, 0.88, 0.66)
_SETTINGS: Any = {
    "font.family": ["sans-serif", "DejaVu Sans"],  # the second has every exponent
    "font.sans-serif": ["Liberation Sans", "Arial", "Helvetica", "DejaVu Sans"],
    "font.size": 8.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "nonio",  # the same results give the same bytes
    "text.parse_math": False,
}
# matplotlib's settings are global, and web requests run in threads.
_DRAWING = threading.Lock()


def drawn(draw: Callable[["Axes"], None], size: Size = WIDE) -> bytes:
    """Calls `draw` on new axes in Nonio's style, and gives the chart as SVG."""
    import matplotlib
    from matplotlib.figure import Figure

    with _DRAWING, matplotlib.rc_context(_SETTINGS):
        figure = Figure(figsize=size[0])
        axes = figure.add_axes(size[1])
        axes.grid(color=_GRID, linewidth=0.4)
        axes.spines[["top", "right"]].set_visible(False)
        draw(axes)
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=4,
            columnspacing=1.2,
            handletextpad=0.5,
            frameon=False,
            borderpad=0,
        )
        output = io.BytesIO()
        figure.savefig(
            output,
            format="svg",
            transparent=True,
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
        )
    return output.getvalue()


def as_image(svg: bytes) -> str:
    """Gives a data URL that holds the SVG itself."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def chart(run: RunResult, series: int, style: Style) -> bytes:
    heading = run.series[series]
    points = [point for point in run.points if point.series == series]
    if heading.layout != "separate":
        points.sort(key=lambda point: point.reference or 0)

    def draw(axes: "Axes") -> None:
        _draw(axes, points, heading.layout, style)
        if heading.layout == "separate":
            _name_points(axes, [point_name(run, point, style) for point in points])
        else:
            axes.set_xlabel(f"{style.text(heading.reference_label)} / {points[0].unit}")

    return drawn(draw)


def plot(given: Plot, style: Style) -> bytes:
    def draw(axes: "Axes") -> None:
        for index, line in enumerate(given.lines):
            colour, shape = (
                (FAIL, "o") if len(line.x) == 1 else (EDGE, "--") if index else (INK, "-")
            )
            axes.loglog(
                line.x, line.y, shape, color=colour, linewidth=1.2, label=style.text(line.label)
            )
        axes.set(xlabel=style.text(given.x_label), ylabel=style.text(given.y_label))
        label_ticks(axes, style)

    return drawn(draw)


def histogram(found: MonteCarlo, style: Style) -> bytes:
    """Draws the Monte Carlo trials, with the ends of their interval and of the GUM's."""
    counted = found.histogram

    def draw(axes: "Axes") -> None:
        edges = np.linspace(counted.low, counted.high, len(counted.shares) + 1)
        axes.stairs(counted.shares, edges, fill=True, color="#b9cbe3")
        top = 1.05 * max(counted.shares)
        axes.vlines(found.interval, 0, top, INK, linewidth=1.2, label="Monte Carlo")
        axes.vlines(found.gum_interval, 0, top, FAIL, "dashed", linewidth=1.2, label="GUM")
        axes.set(xlim=(counted.low, counted.high), ylim=(0, top))
        axes.locator_params(axis="x", nbins=4)
        axes.grid(visible=False)
        label_ticks(axes, style)
        axes.yaxis.set_visible(False)
        axes.spines["left"].set_visible(False)

    return drawn(draw, _SMALL)


def _name_points(axes: "Axes", names: Sequence[str]) -> None:
    every = -(-len(names) // _MOST_NAMED)
    labels = [name.replace(", ", "\n") for name in names[::every]]
    axes.set_xticks(range(0, len(names), every), labels, fontsize=7.5)


def _draw(axes: "Axes", points: Sequence[Point], layout: Layout, style: Style) -> None:
    references = [point.reference or 0 for point in points]
    x = [float(index) for index in range(len(points))] if layout == "separate" else references
    relative = layout != "linear" and all(references)
    unit, exponent = small_unit(points)
    factors = [100 / abs(value) if relative else 10.0**-exponent for value in references]
    measurand = style.text(MEASURANDS[points[0].measurand])

    for failed, colour, marker, label in (
        (False, INK, "o", f"{measurand} ± U"),
        (True, FAIL, "s", style.text(_("Does not pass"))),
    ):
        chosen = [i for i, p in enumerate(points) if (p.conformity not in ("pass", None)) == failed]
        if chosen:
            axes.errorbar(
                [x[i] for i in chosen],
                [points[i].value * factors[i] for i in chosen],
                [points[i].expanded_uncertainty * factors[i] for i in chosen],
                fmt=marker,
                color=colour,
                markersize=3.5,
                capsize=3,
                linewidth=1,
                label=label,
                zorder=3,
            )
    if layout == "logarithmic":
        axes.set_xscale("log")
        axes.set_xlim(10.0 ** floor(log10(x[0] / 1.2)), 10.0 ** ceil(log10(x[-1] * 1.2)))
    if layout == "separate":
        axes.set_xlim(-0.5, len(points) - 0.5)
    _draw_tolerance(axes, list(zip(x, points, factors, strict=True)), layout, style)

    axes.axhline(0, color="#7a828c", linewidth=0.6)
    axes.set_ylabel(
        style.text(say(_("{measurand} / % of reading"), measurand=measurand))
        if relative
        else f"{measurand} / {unit}"
    )
    label_ticks(axes, style)


def _draw_tolerance(
    axes: "Axes", placed: Sequence[tuple[float, Point, float]], layout: Layout, style: Style
) -> None:
    """Draws the tolerance band.

    `placed` has each point with its x and the scale factor of its y.
    """
    if not any(point.conformity for _x, point, _factor in placed):
        return
    left, right = axes.get_xlim()
    if layout == "separate":  # a step for each point
        placed = [(x + side, point, f) for x, point, f in placed for side in (-0.5, 0.5)]
    x = [left, *(each[0] for each in placed), right]
    judged = [(point, factor) for _x, point, factor in (placed[0], *placed, placed[-1])]
    lower = [None if p.lower_limit is None else p.lower_limit * f for p, f in judged]
    upper = [None if p.upper_limit is None else p.upper_limit * f for p, f in judged]
    for limits in (lower, upper):
        y = [float("nan") if limit is None else limit for limit in limits]
        axes.plot(x, y, color=EDGE, linewidth=0.9, linestyle="--")
    axes.margins(y=0.12)
    bottom, top = axes.get_ylim()
    axes.fill_between(
        x,
        [bottom if limit is None else limit for limit in lower],
        [top if limit is None else limit for limit in upper],
        where=[bool(point.conformity) for point, _factor in judged],
        color=BAND,
        linewidth=0,
        label=style.text(_("Tolerance")),
        zorder=0,
    )
    axes.set(xlim=(left, right), ylim=(bottom, top))


def label_ticks(axes: "Axes", style: Style, dated: bool = False) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    for axis in (axes.yaxis,) if dated else (axes.xaxis, axes.yaxis):
        ticks = [float(tick) for tick in axis.get_majorticklocs()]
        if axis.get_scale() == "log":
            axis.set_minor_formatter(NullFormatter())
            labels = [style.decade(tick) for tick in ticks]
        else:
            labels = style.steps(ticks)
        by_tick = dict(zip(ticks, labels, strict=True))
        axis.set_major_formatter(FuncFormatter(lambda t, _i, known=by_tick: known.get(t, "")))
