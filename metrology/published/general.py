"""Checks Nonio against the examples of the GUM, of JCGM 101 and of EA-4/02."""

from collections.abc import Iterator
from functools import partial

from metrology.published.case import SYMBOLS, Case, Comparison, compare, evaluated, of_point

_SAMPLING = "The Monte Carlo figures, ours and the published ones, each have a sampling error."


def _first_order(
    example: str, printed: str, point: int = 0, within: str = "0.5 digit"
) -> Iterator[Comparison]:
    """Compares the value, u, k and U, printed in that order. A dash skips a k that is fixed."""
    names = [name for name in SYMBOLS if name != "effective_dof"]
    figures = {name: x for name, x in zip(names, printed.split(), strict=False) if x != "-"}
    return of_point(evaluated(example).points[point], within, **figures)


def _end_gauge() -> Iterator[Comparison]:
    (point,) = evaluated("gum-H1").points
    yield from of_point(point, value="50000838", standard_uncertainty="32", coverage_factor="2.92")
    yield from of_point(point, "1 digit", effective_dof="16.7", expanded_uncertainty="93")


def _trials(
    example: str, first_order: str, simulated: str, within: str, agrees: bool
) -> Iterator[Comparison]:
    """Compares an example's first-order and Monte Carlo results with the printed ones.

    Each text has the value, the standard uncertainty and the two ends of the interval.
    """
    (point,) = evaluated(example, monte_carlo=True).points
    found = point.monte_carlo
    assert found
    names = ("y", "u", "lower end", "upper end")
    gum = (point.value, point.standard_uncertainty, *found.gum_interval)
    for name, printed, ours in zip(names, first_order.split(), gum, strict=True):
        if printed != "-":
            yield compare(f"GUM, {name}", printed, ours)
    own = (found.value, found.standard_uncertainty, *found.interval)
    for name, printed, ours, size in zip(
        names, simulated.split(), own, within.split(), strict=True
    ):
        if printed != "-":
            yield compare(f"Monte Carlo, {name}", printed, ours, size)
    yield compare("They agree, by clause 8 (1 is yes)", str(int(agrees)), found.agrees, "0")


CASES = (
    Case(
        "JCGM 100:2008, H.1",
        "End gauge",
        _end_gauge,
        ("It multiplies k by the rounded u of 32 nm, and cuts ν = 16.75 short.",),
    ),
    Case(
        "JCGM 100:2008, H.2",
        "Resistance, from inputs observed together",
        partial(_first_order, "gum-H2-R", "127.732 0.071"),
    ),
    Case(
        "JCGM 101:2008, 9.2.3",
        "Four rectangular inputs",
        partial(
            _trials,
            "jcgm101-9.2.3",
            "0.00 2.00 - 3.92",
            "- 2.00 -3.88 3.88",
            "0 0.01 0.02 0.02",
            True,
        ),
        (_SAMPLING,),
    ),
    Case(
        "JCGM 101:2008, 9.3",
        "Mass calibration",
        partial(
            _trials,
            "jcgm101-9.3",
            "1.2340 0.0539 1.1285 1.3395",
            "1.2341 0.0754 1.0834 1.3825",
            "0.0005 0.0005 0.003 0.003",
            False,
        ),
        (_SAMPLING,),
    ),
    Case(
        "JCGM 101:2008, 9.4",
        "Comparison loss, at zero",
        partial(_trials, "jcgm101-9.4", "- 0 - -", "50 50 0 150", "0.5 0.7 0.5 1.5", False),
        (_SAMPLING,),
    ),
    Case(
        "EA-4/02 M:2022, S2",
        "A weight of 10 kg",
        partial(_first_order, "ea402-S2", "10000.025 0.0292 - 0.058", within="1 digit"),
        ("Its u and U follow from the rounded contributions of its table.",),
    ),
    Case(
        "EA-4/02 M:2022, S3",
        "A resistor of 10 kΩ",
        partial(_first_order, "ea402-S3", "10000.178 0.00833 - 0.017"),
    ),
    Case(
        "EA-4/02 M:2022, S9",
        "A multimeter at 100 V",
        partial(_first_order, "ea402-S9", "0.10 0.030 1.65 0.05"),
    ),
    Case(
        "EA-4/02 M:2022, S10",
        "A caliper at 150 mm",
        partial(_first_order, "ea402-S10", "0.10 0.032 1.83 0.06"),
    ),
    Case(
        "EA-4/02 M:2022, S9",
        "The multimeter, as a lab's own method",
        partial(_first_order, "lab-multimeter-dc-voltage", "0.10 0.030 1.65 0.05", 2),
    ),
    Case(
        "EA-4/02 M:2022, S10",
        "The caliper, as a lab's own method",
        partial(_first_order, "lab-caliper", "0.10 0.032 1.83 0.06", 2),
    ),
)
