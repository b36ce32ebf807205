"""Suggests test loads for an instrument, and chooses the weights that make them up."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby

from metrology.messages import InputError, _, figure, listing, refusal
from metrology.physics.units import convert
from metrology.procedures.cg_18.sheet import Balance, WeighingRange
from metrology.procedures.cg_18.tables import POSITIONS
from metrology.procedures.cg_18.weights import Weight, Weights, interchangeable
from metrology.procedures.procedure import Rows
from metrology.results.rounding import plain, trimmed
from metrology.standards.standard import Standard

# The search for weights with an exact sum stops after this many steps. A set in the series 1, 2, 2,
# 5 needs a few dozen.
_MOST_STEPS = 20_000
_MOST_SUBSTITUTIONS = 20


def _round_values(around: Decimal) -> list[Decimal]:
    return [Decimal(step).scaleb(around.adjusted()) for step in (1, 2, 5, 10)]


def _round_down(value: Decimal) -> Decimal:
    return max(each for each in _round_values(value) if each <= value)


def _text(value: Decimal) -> str:
    return plain(trimmed(value))


def suggest(balance: Balance) -> dict[str, Rows]:
    def row(its_range: WeighingRange, load: Decimal) -> dict[str, str]:
        numbered = {"range": str(its_range.number)} if balance.kind == "multi_range" else {}
        return numbered | {"load": _text(load)}

    first, capacity = balance.ranges[0], balance.intervals[-1].max
    # With several intervals or ranges, repeatability is tested near the top of the finest, which
    # serves for all ranges. An instrument with only one range also gets a load for the rest of it.
    repeated = {_round_down(balance.intervals[0].max)} if balance.kind != "single" else set()
    if balance.kind != "multi_range":
        repeated.add(_round_down(capacity / 2 if balance.kind == "single" else capacity))
    off_centre = min(each for each in _round_values(capacity / 3) if each >= capacity / 3)
    return {
        "repeatability": [row(first, load) for load in sorted(repeated)],
        "eccentricity": [{"position": n, "load": _text(off_centre)} for n in POSITIONS],
        "errors": [row(each, load) for each in balance.ranges for load in _loads(each)],
    }


def at_points(balance: Balance, points: Sequence[Decimal]) -> dict[str, Rows]:
    """Lays out each load in every range that holds it.

    A load above Max goes in the last range, where the sheet will refuse it.
    """
    last = balance.ranges[-1]
    rows = [
        ({"range": str(each.number)} if balance.kind == "multi_range" else {})
        | {"load": _text(load)}
        for each in balance.ranges
        for load in points
        if load <= each.max or each.number == last.number
    ]
    return {"errors": rows}


def _loads(its_range: WeighingRange) -> list[Decimal]:
    """Gives even, round steps from zero, then Max, with at least one load in each interval."""
    step = _round_down(its_range.max / 4)
    loads = {step * n for n in range(10) if step * n < Decimal("0.9") * its_range.max}
    for interval in its_range.intervals:
        if not any(load and its_range.interval_at(load) == interval for load in loads):
            loads.add(interval.max)
    return sorted({*loads, its_range.max})


def propose_weights(
    balance: Balance, standards: Mapping[str, list[Standard]], tables: Mapping[str, Rows]
) -> dict[str, Rows]:
    """Fills in the weights of each load. Where they run out, it adds substitution steps."""
    known = Weights(standards.get("weights", []))
    weights = [weight for weight in known.all if weight.is_usable]
    if not weights:
        raise refusal("missing", _("Choose the weights first."), "standards.weights")
    weights.sort(key=lambda weight: -weight.piece.milligrams)
    stock = convert(sum((w.piece.milligrams for w in weights), Decimal(0)), "mg", balance.unit)
    rows = [dict(row) for row in tables.get("errors", []) if row]
    # Substitution rows can be inserted only while no loaded row has readings, weights or a step.
    untouched = all(
        set(row) <= {"range", "load"} or not Decimal(row.get("load", 0)) for row in rows
    )
    planned: Rows = []
    for _range, group in groupby(rows, lambda row: row.get("range")):
        own = list(group)
        planned += _with_substitutions(own, stock) if untouched else own

    substituted, unmade = Decimal(0), []
    for row in planned:
        load = Decimal(row.get("load", 0))
        wanted = convert(load - substituted, balance.unit, "mg")
        if row.get("step") == "substitution" or not load:
            substituted = load
        elif "weights" not in row or _is_stale(row, wanted, known):
            found = _exactly(wanted, weights)
            row["weights"] = _written(found, weights)
            unmade += [] if found or not wanted else [figure(load, balance.unit)]
    if unmade:
        template = _(
            "The chosen weights do not make up {loads}. Change these loads, choose more weights, "
            "or put a substitution before them."
        )
        raise refusal("too_few_weights", template, "readings.errors", loads=listing(unmade[:8]))
    # A table that has readings keeps its empty rows, so that every reading stays in its place.
    filled = iter(planned)
    return {
        "errors": planned
        if untouched
        else [next(filled) if row else row for row in tables["errors"]]
    }


def _is_stale(row: dict[str, str], wanted: Decimal, known: Weights) -> bool:
    """Tells whether the row's weights no longer make up its load.

    A row with a reading is never stale, because its weights are a record of what was put on.
    """
    if any(name.startswith("indication") for name in row):
        return False
    try:
        return sum(weight.piece.milligrams for weight in known.of_load(row["weights"])) != wanted
    except InputError:
        return True


def _with_substitutions(rows: Rows, stock: Decimal) -> Rows:
    """Inserts substitution steps before each load that is more than all the weights together.

    In each step the weights go on, are replaced by a substitution load, and go on again.
    """
    step = Decimal(int(stock.scaleb(1 - stock.adjusted()))).scaleb(stock.adjusted() - 1)
    result: Rows = []
    base = Decimal(0)
    for row in rows:
        load = Decimal(row.get("load", 0))
        if load > _MOST_SUBSTITUTIONS * step:
            template = _("The chosen weights are far too few for this instrument.")
            raise refusal("too_few_weights", template, "standards.weights")
        while load - base > stock:
            # The substitution is made at the previous test load, unless that would leave much of
            # the weights unused.
            last = Decimal(result[-1].get("load", 0)) if result else base
            base = last if last - base >= Decimal("0.6") * step else base + step
            full = row | {"load": _text(base)}
            result += [*([] if base == last else [full]), full | {"step": "substitution"}]
        result.append(row)
    return result


def _exactly(target: Decimal, weights: Sequence[Weight]) -> list[Weight]:
    """Finds weights that add up to the target, the largest first, or gives an empty list."""
    sizes = [weight.piece.milligrams for weight in weights]
    rest = [sum(sizes[index:], Decimal(0)) for index in range(len(sizes) + 1)]
    stack: list[tuple[int, Decimal, list[Weight]]] = [(0, target, [])]
    seen: set[tuple[int, Decimal]] = set()
    while stack and len(seen) < _MOST_STEPS:
        index, left, chosen = stack.pop()
        if left == 0:
            return chosen
        if 0 < left <= rest[index] and (index, left) not in seen:
            seen.add((index, left))
            stack += [
                (index + 1, left, chosen),
                (index + 1, left - sizes[index], [*chosen, weights[index]]),
            ]
    return []


def _written(load: Sequence[Weight], stock: Sequence[Weight]) -> str:
    parts = []
    for size, group in groupby(load, lambda weight: weight.piece.milligrams):
        used, alike = list(group), [w for w in stock if w.piece.milligrams == size]
        if len(used) > 1 and (len(used) == len(alike) or interchangeable(alike)):
            parts.append(f"{len(used)} × {_text(used[0].piece.nominal)} {used[0].piece.unit}")
        else:
            parts += [weight.name for weight in used]
    return " + ".join(parts)
