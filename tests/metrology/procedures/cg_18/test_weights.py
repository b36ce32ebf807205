"""Sets of weights, their drift, and the loads that are proposed from them."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology import engine
from metrology.physics import oiml_r111
from metrology.procedures.cg_18.planning import propose_weights, suggest
from metrology.procedures.cg_18.sheet import Balance
from metrology.procedures.cg_18.weights import Weights
from metrology.procedures.shared.example_sheets import example_certificate
from metrology.sheets.field_errors import validate
from metrology.standards.certificate import Certificate
from metrology.standards.drift import drift_limits
from metrology.standards.kinds.weights import WeightSet
from metrology.standards.standard import Standard
from metrology.standards.weight_values import checked_weights
from tests.support.sheets import example, refused


def weight_set(nominals, accuracy_class="E2", **more):
    return validate(WeightSet, {"nominals": nominals, "nominals_class": accuracy_class, **more})


def certificate(year, *rows, **results):
    return Certificate(**example_certificate(year, "20", weights=list(rows), **results))


def mass(piece, deviation, **more):
    return {"piece": piece, "deviation": deviation, "expanded_uncertainty": "0.02", **more}


def standard(nominals, *rows, code="W"):
    weights, found = (
        weight_set(nominals, "F1", drift_basis="mpe"),
        certificate(2025, *rows, conforming=True),
    )
    parts = {"specification": weights.document(), "drift": drift_limits(weights, [found])}
    return Standard(code=code, description="Weights", kind="weight_set", certificate=found, **parts)


@pytest.mark.parametrize(
    ("name", "milligrams", "mpe"),
    [
        ("E1", 1, "0.003"),
        ("E2", 2e5, "0.3"),
        ("F2", 2e7, "300"),
        ("M1", 1e9, "50000"),
        ("M2-3", 5e7, "16000"),
    ],
)
def test_mpe_as_in_table_1_of_r111(name, milligrams, mpe):
    assert oiml_r111.mpe(name, Decimal(milligrams)) == Decimal(mpe)


def test_a_set_is_made_from_its_class_and_nominal_values():
    pieces = weight_set("1 mg to 200 g").pieces
    assert (len(pieces), sum(piece.milligrams for piece in pieces)) == (23, 611_110)
    assert [piece.marking for piece in pieces[:4]] == ["1 mg", "2 mg", "2 mg*", "5 mg"]


@pytest.mark.parametrize(
    ("nominals", "name", "words"),
    [
        ("30 g", "E2", "no weight of 30 g"),
        ("10 mg", "M3", "in class M3"),
        ("20", "E2", "with its unit"),
        ("101 × 20 kg", "M1", "the limit is 100"),
        ("1 g, 0,5 g", "E2", "“0”"),
        ("1 g, 200 g to 10 g", "E2", "“200 g to 10 g”"),
        ("1 g, 0 × 5 g", "E2", "“0 × 5 g”"),
    ],
)
def test_nominal_values_that_make_no_set_are_refused(nominals, name, words):
    problem = refused(weight_set, nominals, name)
    assert (problem.path, words in str(problem)) == ("nominals", True)


def test_drift_is_the_largest_change_once_a_piece_has_a_history():
    history = [
        certificate(2021, mass("50 g", "0.010")),
        certificate(2023, mass("50 g", "0.000", as_found_deviation="0.045"), adjusted=True),
        certificate(2025, mass("50 g", "-0.020"), mass("100 g", "0.05")),
    ]
    limits = drift_limits(weight_set("50 g, 100 g", drift_factor="1.5"), history)
    assert [(str(d.absolute), d.source) for d in limits] == [
        ("0.035", "history"),
        ("0.03", "uncertainty"),
    ]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (mass("20 g", "0.01"), "unknown_piece"),
        (mass("50 g", "0.01", expanded_uncertainty="0.00003"), "out_of_range"),
        (mass("50 g", "0.03", conventional_mass="49.99997"), "row_disagrees"),
        (mass("50 g", None, conventional_mass="0.05000003"), "out_of_range"),
    ],
)
def test_a_slip_in_a_certificate_of_weights_is_refused(row, code):
    assert refused(checked_weights, certificate(2025, row), weight_set("50 g")).code == code


def test_like_pieces_must_be_told_apart_only_where_they_differ():
    sets = [
        standard("2 × 20 g", mass("20 g", "0.01"), mass("20 g*", "0.03")),
        standard("20 g", code="X"),
    ]
    assert [w.mass for w in Weights(sets).of_load("W: 20 g* + x:20g")] == [
        Decimal("20000.03"),
        20000,
    ]
    assert refused(Weights(sets).of_load, "20 g").code == "which_weight"
    assert len(Weights([standard("10 × 20 kg")]).of_load("4 x 20 kg + 20 kg")) == 5


def test_a_weighbridge_is_proposed_the_steps_of_h3():
    sheet = engine.load_sheet(example("cg-18-h3"))
    rows = propose_weights(sheet.instrument, sheet.standards, suggest(sheet.instrument))["errors"]
    published = example("cg-18-h3")["readings"]["errors"][:-1]
    assert rows == [{k: v for k, v in row.items() if k != "indication_1"} for row in published]


@given(st.integers(5, 610))
def test_proposed_weights_make_up_each_proposed_load(capacity):
    balance = Balance(intervals=[{"max": capacity, "d": "0.001"}])
    sets = [standard("1 g to 200 g")]
    rows = propose_weights(balance, {"weights": sets}, suggest(balance))["errors"]
    assert (len(rows) >= 5, rows[0]["load"], rows[-1]["load"]) == (True, "0", str(capacity))
    for row in rows:
        load = Weights(sets).of_load(row.get("weights", ""))
        assert sum(weight.mass for weight in load) == Decimal(row["load"]) * 1000


def proposed(rows, capacity="15000"):
    balance = Balance(intervals=[{"max": capacity, "d": "5"}])
    tables = {"errors": rows} if rows else suggest(balance)
    return propose_weights(balance, {"weights": [standard("1 g to 2 kg")]}, tables)["errors"]


def test_a_substitution_is_made_at_a_load_that_is_measured_anyway():
    rows = proposed([])
    assert [row["load"] for row in rows if "step" in row] == ["6000", "12000"]


def test_proposing_again_follows_a_changed_load_but_leaves_a_row_that_was_read():
    stale = {"load": "1000", "weights": "2 kg"}
    rows = proposed([stale, stale | {"indication_1": "2000"}])
    assert [row["weights"] for row in rows] == ["1 kg", "2 kg"]
    assert "0.5 g" in str(refused(proposed, [{"load": "0.5"}]))
