"""What must hold for any calibration, whatever its method. None of it needs an expected value."""

import random
import re
from copy import deepcopy
from decimal import Decimal
from fnmatch import fnmatch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.documents import flattened
from formats.reading.typed_documents import value_at
from metrology import engine
from metrology.examples import EXAMPLES
from metrology.messages import InputError
from metrology.physics.units import (
    convert,
    convert_difference,
    quantity_of,
    same_quantity,
    units_of,
)
from metrology.procedures import PROCEDURES
from metrology.standards.kinds import KINDS
from tests.support.restating import (
    NAMES,
    column_of,
    declared,
    procedure_of,
    put,
    restated,
    sheet_named,
    standards_of,
    unit_changes,
    units_in,
    with_scope,
)
from tests.support.sheets import evaluated

pytestmark = pytest.mark.slow

every_sheet = pytest.mark.parametrize("name", NAMES)
few = settings(max_examples=3)
SHARES = st.floats(0.3, 30)


def physical(evaluation, unit=None):
    """Each point's figures in one unit, and its statements."""
    found = []
    for point in evaluation.points:

        def size(x, change=convert_difference, point=point):
            return (
                None
                if x is None
                else float(change(Decimal(repr(x)), point.unit, unit or point.unit))
            )

        sizes = (
            point.value,
            point.expanded_uncertainty,
            point.lower_limit,
            point.upper_limit,
            point.cmc,
        )
        figures = [size(point.reference, convert), *map(size, sizes)]
        found.append((figures, size(point.expanded_uncertainty), (point.conformity, point.scope)))
    return found


def assert_same(found, expected):
    assert len(found) == len(expected)
    for (figures, _u, said), (wanted, expanded, to_say) in zip(found, expected, strict=True):
        assert [x is None for x in figures] == [x is None for x in wanted]
        numbers = [[x or 0 for x in each] for each in (figures, wanted)]
        assert numbers[0] == pytest.approx(numbers[1], rel=1e-9, abs=1e-4 * expanded)
        assert said == to_say


def test_every_method_is_among_them():
    assert {sheet_named(name)["procedure"] for name in NAMES} > set(PROCEDURES)


@every_sheet
def test_other_units_give_the_same_result_and_verdict(name):
    sheet = with_scope(sheet_named(name) | {"interpolation_uncertainty": "curvature"}, 1.1)
    original, chance = evaluated(sheet), random.Random(name)
    unit, by_field = original.points[0].unit, {}
    for change in unit_changes(sheet):
        by_field.setdefault(change[0], []).append(change)
    assert by_field
    for changes in by_field.values():
        for change in chance.sample(changes, min(len(changes), 3)):
            found = evaluated(restated(sheet, *change))
            assert_same(physical(found, unit), physical(original))
            assert found.conformity == original.conformity
    for other in chance.sample(list(units_of(quantity_of(unit))), 2):
        assert_same(physical(evaluated(with_scope(sheet, 1.1, other))), physical(original))


# A substitution builds on the row before it, and a load can be reached from above or below.
IN_ORDER = {("cg-18", "errors")}


def with_more_standards(sheet):
    """A second standard in each role that takes several, with the rows naming the one used."""
    procedure = procedure_of(sheet)
    for role in (
        role for role in procedure.roles if role.many and sheet["standards"].get(role.name)
    ):
        used = sheet["standards"][role.name][0]
        spare = deepcopy(used) | {"code": "Spare"}
        if pieces := used["specification"].get("pieces"):
            if len({piece["nominal"] for piece in pieces}) < 2:  # like pieces would need names
                continue
            for standard, own in ((used, pieces[:1]), (spare, pieces[1:])):
                markings = {piece["marking"] for piece in own}
                standard["specification"]["pieces"] = own
                for holder, table in ((standard["certificate"], "weights"), (standard, "drift")):
                    holder[table] = [row for row in holder[table] if row["piece"] in markings]
        for drift in spare["drift"] if not pieces else ():
            drift["absolute"] = str(Decimal(drift["absolute"]) + 1)
        sheet["standards"][role.name].append(spare)
        for table in procedure.tables:
            for column in (c for c in table.fields if f"standards.{role.name}.1" in c.when):
                for row in sheet["readings"].get(table.name, []):
                    row[column.name] = used["code"]
    return sheet


@every_sheet
@few
@given(seed=st.integers(0, 10**6))
def test_the_order_of_rows_and_of_standards_does_not_matter(name, seed):
    sheet, chance = with_scope(with_more_standards(sheet_named(name)), 1.1), random.Random(seed)
    original = evaluated(sheet)
    lists = [
        rows
        for table, rows in sheet["readings"].items()
        if (sheet["procedure"], table) not in IN_ORDER
    ]
    lists += [sheet["scope"], *sheet["standards"].values()]
    for _path, standard in standards_of(sheet):
        lists += [
            x
            for part in (standard, standard["certificate"], standard["specification"])
            for x in part.values()
            if isinstance(x, list)
        ]
    for each in lists:
        chance.shuffle(each)
    found = evaluated(sheet)
    assert_same(*(sorted(physical(each), key=lambda x: x[0][0]) for each in (found, original)))
    assert found.conformity == original.conformity


def shifted(certificate, size):
    """Every correction is larger by `size`, in the certificate's unit; for weights, in mg."""
    certificate = deepcopy(certificate)
    columns = {
        "points": ("reference", "correction"),
        "ranges": ("correction_absolute",),
        "values": ("value",),
    }
    for table, names in columns.items():
        for row in certificate[table]:
            for name in (n for n in names if n in row or table == "ranges"):
                row[name] = str(Decimal(row.get(name, 0)) + size)
    for row in certificate["weights"]:
        if "deviation" in row:
            row["deviation"] = str(Decimal(row["deviation"]) + size)
        else:
            row["conventional_mass"] = str(
                Decimal(row["conventional_mass"]) + convert(size, "mg", row.get("unit", "g"))
            )
    return certificate


def expected_shifts(sheet, standard, unit, size, points):
    """Says what a standard that reads `size` too low must do to each value, by physics alone."""
    sign = 1 if points[0].measurand == "correction" else -1
    if standard["kind"] == "weight_set":
        counts = [
            len(value_at(sheet, p.rows[0]).get("weights", "").replace("+", " ").split()) / 2
            for p in points
        ]
        return [
            sign * n * float(convert(size, unit, p.unit))
            for n, p in zip(counts, points, strict=True)
        ]
    if same_quantity(unit, points[0].unit):
        return [sign * float(convert_difference(size, unit, point.unit)) for point in points]
    if standard["kind"] == "shunt":
        return [
            -p.reference * float(size) / (p.line("shunt").estimate + float(size)) for p in points
        ]
    # It measures something else, so the same must come of adding that much to its readings.
    moved = deepcopy(sheet)
    for path, own in units_in(sheet, procedure_of(sheet)).items():
        if path.startswith("readings.") and same_quantity(own, unit):
            put(
                moved,
                path,
                str(Decimal(value_at(sheet, path)) + convert_difference(size, unit, own)),
            )
    return [new.value - old.value for old, new in zip(points, evaluated(moved).points, strict=True)]


@every_sheet
@pytest.mark.parametrize("found_later", [False, True])
@few
@given(steps=st.integers(-9, 9).filter(bool))
def test_a_standard_s_correction_shifts_the_value_by_just_that(name, found_later, steps):
    sheet = sheet_named(name)
    for _path, standard in standards_of(sheet):
        standard.pop("later", None)
    for use in sheet["settings"].values() if not found_later else ():
        if isinstance(use, dict) and "correction" in use:
            use["correction"] = "applied"
    before = evaluated(sheet)
    for path, standard in standards_of(sheet):
        ranges = KINDS[standard["kind"]](**standard["specification"]).measuring_ranges()
        unit = ranges[0].unit if ranges else "mg"
        size = Decimal(steps).scaleb(ranges[0].full_scale.adjusted() - 7 if ranges else -2)
        other, moved = shifted(standard["certificate"], size), deepcopy(sheet)
        if other == standard["certificate"]:
            continue  # a bath, or weights that are only known to be within their class
        put(
            moved,
            f"{path}.later" if found_later else f"{path}.certificate",
            {"certificate": other} if found_later else other,
        )
        after = evaluated(moved)
        shifts = [
            new.value - old.value for old, new in zip(before.points, after.points, strict=True)
        ]
        if found_later or not any(w.code == "standard_unused" for w in after.warnings):
            wanted = expected_shifts(sheet, standard, unit, size, before.points)
            assert shifts == pytest.approx(wanted, rel=2e-3, abs=1e-12)


COVERAGES = st.sampled_from([{}, {"rule": "trapezoid"}, {"rule": "monte_carlo"}, {"factor": "2"}])


@every_sheet
@few
@given(share=SHARES, coverage=COVERAGES)
def test_no_reported_uncertainty_is_under_the_cmc(name, share, coverage):
    usual = {"rule": "student", "probability": "0.9545"}
    result = evaluated(with_scope(sheet_named(name) | {"coverage": usual | coverage}, share))
    covered = [point for point in result.points if point.cmc]
    assert covered
    for point in covered:
        least = point.cmc * (1 - 1e-9)
        assert float(point.reported.expanded_uncertainty) >= least
        for detail in point.details:
            if detail.label == "U":
                assert float(detail.reported) >= detail.value * least / point.expanded_uncertainty
            if detail.name.startswith("interval_"):
                assert abs(Decimal(detail.reported) - Decimal(point.reported.value)) >= least
    largest = max(point.cmc for point in covered)
    for path, value in flattened(result.results).items():
        if path.endswith(".expanded_uncertainty"):
            assert value >= largest
    for section in result.sections:
        for paragraph in section.paragraphs:
            if stated := paragraph.params.get("expanded"):
                assert float(stated.number) >= largest * (1 - 1e-9)
        for index, column in enumerate(section.table.columns if section.table else ()):
            if re.match(r"U\b", str(column.label)) and column.unit == covered[0].unit:
                for row, point in zip(section.table.rows, result.points, strict=True):
                    assert float(row[index]) >= (point.cmc or 0) * (1 - 1e-9)
    for its_range in result.results.get("ranges", []):
        for point in covered if "in_use" in its_range else ():
            load = float(point.nominal)
            chord = next(each for each in its_range["in_use"]["intervals"] if load <= each["max"])
            assert chord["fixed"] + chord["relative"] * load >= point.cmc * (1 - 1e-9)


# Figures that are kept for another purpose than this sheet's results.
NOT_FOR_THE_BUDGET = {
    "*.specification.drift_*": "a sheet carries the drift limit that was derived from it",
    "*.specification.tolerance_*": "it serves the standard's own trends and interval",
    "*.specification.range_*": "the certificate says how far the standard can be used",
    "*.specification.nominal": "the certified value is used in its place",
    "*.specification.certified_current": "it needs a power coefficient",
    "*.specification.input_impedance": "it is only held against a shunt",
    "*.source.0.specification.ranges.resolution": "a calibrator is set, not read",
    "*.certificate.*.*low": "a limit, which these readings stay within",
    "*.certificate.*.*high": "a limit, which these readings stay within",
    "settings.room.*": "a limit, which this room stays within",
    "readings.series.series": "a label",
}


def outcome(sheet):
    try:
        loaded = engine.load_sheet(sheet)
        return engine.evaluate(loaded), engine.procedure_of(loaded).describe(loaded.instrument)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("name", [name for name in NAMES if name in EXAMPLES])
def test_each_figure_that_a_sheet_states_reaches_the_result_or_is_warned_about(name):
    """A column is changed in all its rows at once, since a certificate has rows that go unused."""
    sheet = sheet_named(name)
    # Temperature terms are rightly zero in a room that never moves from the standards' own.
    sheet["conditions"] |= {"temperature_min": "21.5", "temperature_max": "24"}
    for _path, standard in standards_of(sheet):
        if "temperature_band" in standard["specification"]:
            standard["specification"] |= {
                "temperature_band": "1",
                "temperature_coefficient": "0.001",
            }
    before, columns = outcome(sheet), {}
    assert not isinstance(before, str)
    for path, spec in declared(sheet, procedure_of(sheet)):
        if spec.kind == "number" and (
            value_at(sheet, path) is not None or not re.search(r"\.\d+\.\w+$", path)
        ):
            columns.setdefault(column_of(path), []).append(path)
    lost = []
    for column, paths in columns.items():

        def changed(factor, step, paths=paths):
            moved = deepcopy(sheet)
            for path in paths:
                put(moved, path, str(Decimal(value_at(sheet, path) or 0) * factor + step))
            return outcome(moved)

        tries = ((1, Decimal("0.7")), (100, 7), (Decimal("0.001"), 0))
        if not any(fnmatch(column, each) for each in NOT_FOR_THE_BUDGET) and all(
            changed(*each) == before for each in tries
        ):
            lost.append(column)
    assert not lost, " ".join(lost)
