import pkgutil
import subprocess
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from formats.software_validation import report
from metrology.physics.units import convert
from metrology.published import rules
from nonio.cli import main
from tests.support.processes import environment, nonio, pdf_text

pytestmark = pytest.mark.slow


def test_every_published_example_matches_with_no_database(tmp_path):
    data = tmp_path / "data"
    done = subprocess.run(
        nonio("validate"), cwd=tmp_path, env=environment(data), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr, data.exists()) == (0, "", False)
    text = pdf_text((tmp_path / "nonio-validation.pdf").read_bytes())
    wanted = [
        "JCGM 100:2008, H.1",
        "U / nm 93 92.48 ±1 Match",
        f"numpy {np.__version__}",
        "2.68 mg",
    ]
    assert [words for words in wanted if words not in text] == []
    assert "MISMATCH" not in text


def test_a_fault_of_one_per_cent_in_the_engine_is_found(tmp_path, monkeypatch, capsys):
    from metrology.uncertainty import coverage

    right = coverage.student_factor
    monkeypatch.setattr(coverage, "student_factor", lambda *given: 1.01 * right(*given))
    assert main(["validate", "--output", str(tmp_path / "report.pdf")]) == 1
    assert "MISMATCH JCGM 100:2008, H.1" in capsys.readouterr().out
    assert "Not validated" in pdf_text((tmp_path / "report.pdf").read_bytes())


def scaled(factor):
    return lambda right: lambda *given, **named: factor * right(*given, **named)


def always(result):
    return lambda _right: lambda *_given, **_named: result


def given_instead(change):
    return lambda right: lambda *given: right(*change(*given))


def without(name):
    return lambda right: lambda *given: replace(right(*given), **{name: Decimal(0)})


BREAKS = {
    "every verdict passes": ("results.conformity.Decision.verdict", always("pass")),
    "no guard band": ("results.conformity.Decision.guard_band", always(Decimal(0))),
    "a value on a limit is outside": (
        "results.conformity.Limits.hold",
        given_instead(lambda limits, value, margin: (limits, value, margin + Decimal("1e-12"))),
    ),
    "a correction's limits are the error's": (
        "results.conformity.Limits.mirrored",
        lambda _right: lambda limits: limits,
    ),
    "the whole always passes": ("results.run.overall", always("pass")),
    "U is printed ten times too small": (
        "results.series.round_uncertainty",
        scaled(Decimal("0.1")),
    ),
    "U is never rounded up": (
        "results.series.round_uncertainty",
        given_instead(lambda expanded, _way, cmc: (expanded, "nearest", cmc)),
    ),
    "the printed value has the wrong sign": ("results.series.round_like", scaled(-1)),
    "the head has the wrong sign": ("procedures.me_017.head.local_gravity", scaled(-1)),
    "no CMC": ("results.scope.Capability.at", always(Decimal("1e-20"))),
    "every point is in the scope": ("results.scope.Capability.covers", always(True)),
    "U is rounded below the CMC": (
        "results.series.round_uncertainty",
        given_instead(lambda expanded, way, _cmc: (expanded, way)),
    ),
    "a standard's unit is not converted": (
        "standards.interpolation.convert_difference",
        lambda _right: lambda value, *_units: value,
    ),
    "a difference of temperature has an offset": (
        "published.rules.convert_difference",
        lambda _right: convert,
    ),
    "the nearer point instead of the line": (
        "standards.interpolation.blend",
        given_instead(lambda a, b, weight: (a, b, round(weight))),
    ),
    "no term for interpolation": ("standards.interpolation.interpolate", without("curvature")),
    "k says nothing of the degrees of freedom": (
        "standards.certificate.implied_dof",
        always(float("inf")),
    ),
    "half the drift": ("standards.standard.Standard.drift_at", scaled(Decimal("0.5"))),
    "an adjustment counts as drift": (
        "standards.drift.as_found",
        lambda _right: lambda results: results,
    ),
    "two weeks stand for a year": ("standards.drift.share_of_period", always(1)),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_deliberate_break_of_what_is_printed_fails_the_report(name, monkeypatch):
    """Only the quick examples are run. A mismatch among them fails the whole, as tested above."""
    monkeypatch.setattr(report, "CASES", rules.CASES)
    target, breaking = BREAKS[name]
    owner, _dot, attribute = f"metrology.{target}".rpartition(".")
    owner = pkgutil.resolve_name(owner)
    monkeypatch.setattr(owner, attribute, breaking(getattr(owner, attribute)))
    outcomes = report.run_cases()
    assert report.conclusion(outcomes).startswith("Not validated")
    assert any(not each.matches for outcome in outcomes for each in outcome.comparisons)


def test_an_example_that_crashes_is_a_mismatch_too(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("metrology.uncertainty.monte_carlo_check.simulate", None)
    assert main(["validate", "--output", str(tmp_path / "report.pdf")]) == 1
    assert "Mass calibration TypeError" in capsys.readouterr().out


def test_a_report_that_cannot_be_written_is_named(tmp_path, capsys):
    assert main(["validate", "--output", str(tmp_path / "no" / "report.pdf")]) == 2
    assert "cannot be written" in capsys.readouterr().err
