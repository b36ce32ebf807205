"""Declares the tables of readings for repeatability, eccentricity and errors of indication."""

from decimal import Decimal

from metrology.messages import InputError, _, figure, refusal, say
from metrology.procedures.cg_18.sheet import Balance, WeighingRange
from metrology.sheets.field_errors import missing
from metrology.sheets.fields import Drawing, Mark
from metrology.sheets.readings import Row, column, table

POSITIONS = {
    "1": (_("Centre"), 50, 50),
    "2": (_("Front left"), 28, 72),
    "3": (_("Back left"), 28, 28),
    "4": (_("Back right"), 72, 28),
    "5": (_("Front right"), 72, 72),
}
POSITION_NAMES = {
    n: say("{n} · {name}", n=n, name=say(name)) for n, (name, *_xy) in POSITIONS.items()
}
PLATFORM = Drawing(
    outline="@instrument.platform",
    marks=[Mark(name=n, x=x, y=y) for n, (_name, x, y) in POSITIONS.items()],
    caption=_("Front"),
)
_UNIT = "@instrument.unit"
_RANGE = column(
    "range", _("Range"), required=False, setpoint=True, when={"instrument.kind": ["multi_range"]}
)
_LOAD = column("load", _("Load"), unit=_UNIT, setpoint=True)

REPEATABILITY = table(
    "repeatability",
    _("Repeatability"),
    _RANGE,
    _LOAD,
    column("indication", say(_("Loading {number}"), number="n"), unit=_UNIT, repeat=5),
    help=_("A row for each test load, put on at least five times; three times from 100 kg."),
)
ECCENTRICITY = table(
    "eccentricity",
    _("Eccentricity"),
    column("position", _("Position"), kind="choice", choices=POSITION_NAMES, setpoint=True),
    _LOAD,
    column(
        "zero",
        _("Zero before"),
        unit=_UNIT,
        required=False,
        when={"conditions.eccentricity": ["removed"]},
    ),
    column(
        "centre",
        _("Centre before"),
        unit=_UNIT,
        required=False,
        when={"conditions.eccentricity": ["centre"]},
    ),
    column("indication", _("Indication"), unit=_UNIT),
    help=_("One load, of about a third of Max or more."),
    drawing=PLATFORM,
)
ERRORS = table(
    "errors",
    _("Errors of indication"),
    _RANGE,
    _LOAD,
    column("weights", _("Weights on the platform"), kind="text", required=False, setpoint=True),
    column(
        "step",
        _("Step"),
        kind="choice",
        choices={
            "substitution": say(_("Substitution")),
            "decreasing": say(_("Decreasing")),
            "return": say(_("Return to zero")),
        },
        required=False,
        setpoint=True,
    ),
    column("indication", say(_("Indication {number}"), number="n"), unit=_UNIT, repeat=1),
    help=_(
        "Rows in the order of loading. Write weights as “100 g + 50 g” or “5 × 1000 kg”. A "
        "substitution replaces the load of the row above; later rows add their weights to it."
    ),
)


def range_of(balance: Balance, row: Row) -> WeighingRange:
    """Gives the range that a row was measured in, and refuses a load above that range's Max."""
    ranges, number = balance.ranges, row.get("range")
    if number is None and len(ranges) > 1:
        raise InputError(missing(row.cell("range")))
    found = next((each for each in ranges if number in (None, each.number)), None)
    if found is None:
        template = _("The instrument's ranges are numbered 1 to {count}.")
        raise refusal("unknown_range", template, row.cell("range"), count=len(ranges))
    check_load(row, found.max, balance.unit)
    return found


def check_load(row: Row, capacity: Decimal, unit: str) -> None:
    if row["load"] < 0:
        raise refusal("out_of_range", _("Must be {limit} or more."), row.cell("load"), limit=0)
    if row["load"] > capacity:
        figures = {"load": figure(row["load"], unit), "max": figure(capacity, unit)}
        raise refusal(
            "above_max", _("The load of {load} is above Max, {max}."), row.cell("load"), **figures
        )
