"""The check after submission, the calculator, and the validation report."""

import re

import pytest

from calibration.models import SIMULATE
from calibration.software_validation import services as software_validation
from formats.documents import flattened
from laboratory.models import Task
from metrology.procedures.free_form.examples import EXAMPLES
from tests.support.processes import pdf_text
from tests.support.sheets import evaluated, example


def test_the_check_follows_submission_and_changes_nothing_that_was_approved(lab):
    calibration, browser = lab.issued().calibration, lab.browser(lab.reviewer)
    url, digest = calibration.get_absolute_url(), calibration.submission.digest
    assert "under way" in browser.get(url).text

    lab.run_slow_tasks()
    page = browser.get(url).text
    assert (page.count("Monte Carlo interval"), "from seed 101" in page) == (6, True)
    assert browser.get(f"{url}monte-carlo/readings/5.svg")["Content-Type"] == "image/svg+xml"
    submission = lab.api(lab.reviewer).get(f"/api/v1{url}").json()["submission"]
    assert submission["monte_carlo"]["readings"][5]["value"] == pytest.approx(-0.0008, abs=3e-5)
    assert (submission["digest"], submission["sheet"]["monte_carlo"]["seed"]) == (digest, 101)


def test_a_check_that_fails_says_why_and_blocks_nothing(lab, monkeypatch):
    calibration = lab.submitted()
    monkeypatch.setattr("metrology.uncertainty.monte_carlo._MOST_LOST", -1)
    lab.run_slow_tasks()
    assert Task.objects.get(name=SIMULATE).state == "failed"
    page = lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    assert ("could not be made" in page, "Approve and issue" in page) == (True, True)
    assert lab.browser(lab.reviewer).get("/").context["failed"].count() == 0


def test_evaluate_takes_a_free_form_sheet_with_trials_up_to_a_limit(lab):
    api, url = lab.api(lab.technician), "/api/v1/evaluate/?monte_carlo=true"
    assert (
        api.post(url, example("jcgm101-9.3")).json()["points"][0]["monte_carlo"]["agrees"] is False
    )
    too_much = api.post(url, example(monte_carlo__trials=10**7))
    assert too_much.json()["errors"][0]["code"] == "too_many_trials"


def calculate(lab, model, *inputs, **more):
    form = flattened({"model": model, "inputs": list(inputs), **more})
    return lab.browser(lab.technician).post("/methods/calculator/", form)


def test_the_calculator_opens_each_example_with_the_result_of_its_sheet(lab):
    for name in EXAMPLES:
        page = lab.browser(lab.technician).get(f"/methods/calculator/?example={name}")
        (shown,), (own,) = (
            page.context["results"].evaluation.points,
            evaluated(example(name)).points,
        )
        assert (shown.value, shown.expanded_uncertainty) == (own.value, own.expanded_uncertainty)


def test_the_calculator_reads_typed_numbers_and_gives_its_sheet(lab):
    inputs = ({"name": "a", "observations": "1,5; 2,5", "group": "x"}, {"name": ""})
    inputs += ({"name": "b", "observations": "3.0, 5.0", "group": "x"},)
    sheet = calculate(lab, "a + b", *inputs, then="download").json()
    (point,) = evaluated(sheet).points
    assert (point.value, point.standard_uncertainty) == (6, pytest.approx(1.5))


def test_the_calculator_marks_each_fault_and_keeps_what_was_typed(lab):
    reply = calculate(lab, "a", {"name": ""}, {"name": "a", "observations": "1.5 2.5"})
    assert re.search(r'value="1.5 2.5"[^>]*aria-invalid', reply.text)
    assert "ambiguous" in calculate(lab, "a", {"name": "a", "observations": "999.8; 1,000"}).text
    reply = calculate(lab, "1/a", {"name": "a", "value": "0", "standard_uncertainty": "1"})
    assert (reply.status_code, "divides by zero. See character 2" in reply.text) == (400, True)


def test_the_budget_stands_where_the_trials_cannot_run(lab):
    page = calculate(lab, "sqrt(a)", {"name": "a", "value": "1", "standard_uncertainty": "1"}).text
    assert ("Budget at" in page, "no value in 16 %" in page) == (True, True)


def test_the_manager_s_button_keeps_a_report(lab):
    browser = lab.browser(lab.manager)
    assert "In progress" in browser.post("/methods/validation/start/", follow=True).text
    lab.run_slow_tasks()
    (validation, _failure), *_older = browser.get("/methods/validation/").context["rows"]
    software_validation.run(validation.pk)  # delivered twice
    text = pdf_text(browser.get(f"/methods/validation/{validation.pk}.pdf").content)
    assert f"All {validation.figures} figures" in text
    assert ("Test Lab" in text, validation.mismatches) == (True, 0)
