import base64
import hmac
import subprocess
import time

from django.core.cache import cache

from laboratory.profile.services import update_laboratory
from tests.support.lab import PASSWORD
from tests.support.processes import environment, nonio


def log_in(browser, password=PASSWORD, **origin):
    return browser.post("/login/", {"username": "technician", "password": password}, **origin)


def code_for(key, steps_ahead=0):
    """RFC 6238, written apart from django-otp."""
    digest = hmac.digest(
        base64.b32decode(key), (int(time.time() // 30) + steps_ahead).to_bytes(8), "sha1"
    )
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06d}"


def test_five_wrong_passwords_lock_that_name_at_that_address(lab):
    assert [log_in(lab.browser(), "wrong").status_code for _try in range(5)] == [200] * 4 + [429]
    assert log_in(lab.browser(), headers={"X-Forwarded-For": "192.0.2.9"}).status_code == 429
    assert log_in(lab.browser(), REMOTE_ADDR="192.0.2.1").status_code == 302


def test_a_lab_can_require_a_code_which_works_once(lab):
    update_laboratory(lab.manager, requires_second_factor=True)
    first, second = lab.browser(), lab.browser()
    log_in(first), log_in(second)
    assert first.post("/account/", {"name": "A token"}).url.startswith("/login/code/")
    code = code_for(first.get("/login/code/").context["enrol"]["key"])
    first.post("/login/code/", {"code": code})
    assert first.get("/jobs/").status_code == 200
    assert not second.post("/login/code/", {"code": code}).context["enrol"]
    assert second.get("/jobs/").status_code == 302
    assert lab.browser(lab.owner).get("/portal/").status_code == 200


def test_beyond_loopback_everything_goes_by_tls(lab, settings):
    settings.ALLOWED_HOSTS, host = ["lab.invalid"], {"Host": "lab.invalid"}
    assert lab.browser().get("/login/", headers=host).url == "https://lab.invalid/login/"
    reply = log_in(lab.browser(), headers=host | {"X-Forwarded-Proto": "https"})
    assert (
        reply.cookies["nonio_session"]["secure"] and "max-age" in reply["Strict-Transport-Security"]
    )
    assert (
        "unsafe" not in reply["Content-Security-Policy"]
        and "default-src 'none'" in reply["Content-Security-Policy"]
    )


def test_rates_are_limited_for_each_caller(lab, settings, monkeypatch):
    settings.RATE_LIMITS, now = dict.fromkeys(settings.RATE_LIMITS, 2), time.time()
    cache.clear()
    monkeypatch.setattr(time, "time", lambda: now)
    one, other = lab.api(lab.technician), lab.api(lab.colleague)
    assert [api.get("/api/v1/jobs/").status_code for api in (one, one, one, other)] == [
        200,
        200,
        429,
        200,
    ]
    assert one.get("/api/v1/jobs/").json()["errors"][0]["code"] == "throttled"
    replies = [lab.browser().get("/verify/unknown/") for _try in range(3)]
    assert [reply.status_code for reply in replies] == [404, 404, 429] and int(
        replies[-1]["Retry-After"]
    ) > 0


def test_check_deploy_is_clean(tmp_path):
    output = subprocess.check_output(
        nonio("check", "--deploy", "--fail-level", "WARNING"), env=environment(tmp_path)
    )
    assert b"no issues (0 silenced)" in output
