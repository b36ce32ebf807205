"""A lab that release 0.1.0 wrote, restored into this release and served."""

import subprocess
from contextlib import ExitStack

import pytest

from nonio.cli import main
from tests.errata.test_verify import OLD_LAB
from tests.support import processes
from tests.support.lab import PASSWORD
from tests.support.processes import environment, nonio, served, wait_for
from tests.support.running import shell

TOKENS = f"""
from laboratory.people import services
from laboratory.models import User
services.choose_password(User.objects.get(username="reviewer"), "{PASSWORD}")
print(*(services.create_token(User.objects.get(username=n), "T") for n in ("manager", "reviewer")))
"""


class Upgraded:
    def __init__(self, site, env):
        self.site, self.env = site, env
        self.manager, self.reviewer = shell(TOKENS, env).split()
        self.instruments = {each["id"]: each["serial_number"] for each in self.all("instruments/?")}
        wait_for(lambda: len(self.finished()) == 3, "the analyses", 120)
        # Another thread finishes the certificate that had only its number.
        wait_for(lambda: self.of("numbered", "certificates"), "the numbered certificate", 120)
        self.software = self.api("impact-analyses/?cause=software")["results"][0]

    def api(self, path, body=None):
        return self.site.api(path, self.manager, body)

    def all(self, path):
        return self.api(f"{path}&page_size=100")["results"]

    def finished(self):
        return self.all("impact-analyses/?finished=true")

    def of(self, serial, kind):
        found = (e for e in self.all(f"{kind}/?") if self.instruments[e["instrument"]] == serial)
        return next(found, None)

    def evaluated(self, pk):
        def ready():
            found = self.api(f"calibrations/{pk}/")
            return found["submission"]["digest"] and found

        return wait_for(ready, "its evaluation")

    def approve(self, pk):
        signature = {"password": PASSWORD, "digest": self.evaluated(pk)["submission"]["digest"]}
        self.site.api(f"calibrations/{pk}/approve/", self.reviewer, signature)
        return wait_for(
            lambda: [c for c in self.all("certificates/?") if c["calibration"] == pk], "it"
        )[0]

    def verify(self, certificate, folder):
        _status, document = self.site.request(
            f"/api/v1/certificates/{certificate['id']}/pdf/", self.manager
        )
        (folder / "given.pdf").write_bytes(document)
        return main(["verify", str(folder / "given.pdf")])


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def running(request, tmp_path_factory):
    with ExitStack() as stack:
        database = (
            {"DATABASE_URL": stack.enter_context(processes.postgresql()).url}
            if request.param == "postgresql"
            else {}
        )
        env = environment(tmp_path_factory.mktemp("upgraded") / "lab", **database)
        subprocess.run(nonio("restore", OLD_LAB), env=env, check=True)
        yield Upgraded(stack.enter_context(served("serve", env=env)), env)


def test_the_analysis_says_which_certificates_are_touched_and_by_how_much(running):
    serials = {c["id"]: running.instruments[c["instrument"]] for c in running.all("certificates/?")}
    effects = {
        serials[e["certificate"]]: e
        for e in running.all(f"impact-effects/?analysis={running.software['id']}")
    }
    effects.pop("numbered", None)  # it may be withdrawn before or after its turn
    flipped = (
        "cmc-reference-unit",
        "scope-quantity",
        "pass-with-unjudged-point",
        "class-beyond-its-range",
        "short-history",
    )
    beyond = (
        *("resolution-decade", "shunt-heating-twice", "shunt-value-steps"),
        *("certificate-k-without-dof", "function-below-cmc", "interval-below-cmc"),
        *("largest-relative-at-zero", "eccentricity-not-judged", "margin-in-kelvins"),
    )
    assert {serial: e["outcome"] for serial, e in effects.items()} == dict.fromkeys(
        flipped, "flipped"
    ) | dict.fromkeys(beyond, "beyond")
    assert effects["shunt-heating-twice"]["share_of_uncertainty"] == pytest.approx(
        0.00198 / 0.00026, rel=1e-3
    )
    assert effects["short-history"]["errata"] == ["drift-from-a-short-history"]
    (shift,) = effects["cmc-reference-unit"]["shifts"]
    assert (shift["conformity"], shift["new_conformity"], shift["new_expanded_uncertainty"]) == (
        "pass",
        "fail",
        "3.5",
    )


def test_a_standard_s_analysis_that_an_erratum_spoilt_is_opened_again(running):
    wrong, again = sorted(
        running.all("impact-analyses/?cause=changed"), key=lambda each: each["id"]
    )
    outcomes = [
        running.api(f"impact-analyses/{each['id']}/")["outcomes"]["full"] for each in (wrong, again)
    ]
    assert (outcomes[0]["stands"], outcomes[1]["flipped"]) == (1, 1)


@pytest.mark.parametrize("serial", ["submitted", "approved"])
def test_work_in_review_is_computed_again_and_approved_afresh(running, serial, tmp_path):
    found = running.evaluated(running.of(serial, "calibrations")["id"])
    assert (found["state"], found["submission"]["review"]) == ("submitted", None)
    assert found["submission"]["evaluation"]["conformity"] == "fail"
    certificate = running.approve(found["id"])
    assert (certificate["conformity"], running.verify(certificate, tmp_path)) == ("fail", 0)


def test_a_wrong_certificate_that_already_had_its_number_is_withdrawn_at_once(running):
    assert running.of("numbered", "certificates")["status"] == "withdrawn"


def test_an_amendment_and_a_notice_follow_from_the_analysis(running, tmp_path):
    old, url = (
        running.of("shunt-heating-twice", "certificates"),
        f"impact-analyses/{running.software['id']}/",
    )
    chosen = {
        "certificates": [old["id"]],
        "text": "Our software counted the shunt's heating twice.",
    }
    assert running.api(f"{url}notify/", chosen) == {"without_address": []}
    (opened,) = running.api(f"{url}amend/", chosen)["calibrations"]
    running.api(f"calibrations/{opened}/submit/", {})
    submission = running.evaluated(opened)["submission"]
    assert submission["evaluation"]["points"][0]["reported"]["value"] == "0.00000"
    assert submission["sheet"]["interpolation_uncertainty"] == "none"
    new = running.approve(opened)
    assert [running.verify(each, tmp_path) for each in (old, new)] == [1, 0]
    assert running.api(f"{url}decide/", {"decision": "Amended."})["decided_by"] == "The Manager"


def test_a_second_start_opens_nothing_and_the_audit_trail_is_whole(running):
    shell("from certificates.impact.services.errata import *; apply_errata()", running.env)
    assert len(running.all("impact-analyses/?")) == 3
    assert b"is whole" in subprocess.check_output(nonio("audit"), env=running.env)


def test_results_of_an_old_release_cannot_be_approved_before_they_are_computed_again(lab, settings):
    """Another process may serve requests before any start has applied the errata."""
    current, settings.VERSION = settings.VERSION, "0.1.0"
    calibration = lab.submitted()
    settings.VERSION = current
    signature = {"password": PASSWORD, "digest": calibration.submission.digest}
    with lab.tasks():
        reply = lab.api(lab.reviewer).post(
            f"/api/v1/calibrations/{calibration.pk}/approve/", signature, format="json"
        )
    calibration.refresh_from_db()
    assert (reply.status_code, calibration.submission.evaluated_with) == (409, current)
    assert (
        "were computed again" in lab.browser(lab.reviewer).get(calibration.get_absolute_url()).text
    )


def test_a_lab_with_no_old_certificates_gets_no_analysis(lab):
    from certificates.impact.services.errata import apply_errata
    from certificates.models import Analysis

    assert lab.issued().submission.sheet["interpolation_uncertainty"] == "curvature"
    apply_errata()
    assert not Analysis.objects.exists()
