"""Every route, as each role, as another customer and as no one.

A page says who may open it with `allow`. An API route is for staff unless it is listed here.
"""

import json
import re

import pytest
from django.core.management import call_command
from django.db import transaction
from django.urls import URLResolver, get_resolver

from calibration.consents import services as consents
from calibration.software_validation import services as software_validation
from instruments.jobs import services as jobs
from laboratory.background import services as operations
from laboratory.models import AuditEvent, Delivery, Mail, Task
from laboratory.people.services import create_token
from laboratory.profile.services import update_laboratory
from standards.checks import services as checks
from tests.support.certificates import picture

PUBLIC_PAGES = {
    "health/",
    "manual/",
    "manual/<path:address>",
    "login/",
    "logout/",
    "setup/",
    "language/",
    "verify/<slug:token>/",
    "verify/keys/<slug:fingerprint>.pem",
    "password/",
    "password/<int:pk>/<slug:token>/",
}
PUBLIC_API = {"schema", "docs", None}  # the last is the 404 for any other address
# Of a customer's own records.
CUSTOMERS_READ = re.compile(
    r"(customers|instruments|jobs|certificates|consents)/\{id\}/(history/|receipt/|attachments/.*|pdf/|dcc/|traceability/)?"
)
CUSTOMERS_WRITE = {"jobs/", "consents/{id}/answer/", "evaluate/"}
OPEN_TO_ALL = {"procedures/", "procedures/{id}/", "search/", "evaluate/"}
MANAGERS_ONLY = ("people/", "mail/", "webhooks/", "deliveries/", "tasks/")
SECRETS = ("Owner Ltd", "11111111", "owner@")
INTERNAL = "Pays late"


def routes(patterns=None, prefix=""):
    for pattern in patterns or get_resolver().url_patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, f"{prefix}{pattern.pattern}")
        else:
            yield f"{prefix}{pattern.pattern}", pattern


def named_routes():
    apps = (each for each in get_resolver().url_patterns if isinstance(each, URLResolver))
    return {f"{app.namespace}:{each.name}" for app in apps for _route, each in routes([app])}


def pages():
    return [(route, each.callback) for route, each in routes() if not route.startswith("api/")]


@pytest.fixture
def ids(lab):
    """One record of each kind, all of them the owner's."""
    webhook = operations.set_webhook(lab.manager, url="https://lims.invalid/", events=["job"])
    job = jobs.update_job(lab.technician, lab.job(), notes=INTERNAL)
    operations.set_webhook(lab.manager, webhook, is_active=False)
    Task.objects.all().delete()  # nothing is delivered
    certificate, analysis = lab.analysis()
    validation, draft = software_validation.request(lab.manager), lab.opened()
    consent = consents.ask(lab.technician, draft, "May we?")
    attachment = jobs.attach(lab.technician, job, "photo.png", picture(), for_customer=True)
    plan = checks.plan_check(
        lab.manager, lab.gauge, name="Zero", unit="bar", expected="0", limit="1"
    )
    create_token(lab.owner, "Own")
    return {
        "people": lab.technician.pk,
        "account": lab.owner.tokens.get().pk,
        "customers": lab.customer.pk,
        "instruments": lab.instrument.pk,
        "jobs": job.pk,
        "standards": lab.gauge.pk,
        "checks": plan.pk,
        "check-plans": plan.pk,
        "check": checks.record_check(lab.technician, plan, "0").pk,
        "impact": analysis.pk,
        "impact-analyses": analysis.pk,
        "impact-effects": analysis.effects.first().pk,
        "calibrations": certificate.calibration_id,
        "consents": consent.pk,
        "certificates": certificate.pk,
        "methods": lab.own_method().pk,
        "validation": validation.pk,
        "validations": validation.pk,
        "procedures": "me-017",
        "audit-events": AuditEvent.objects.first().pk,
        "mail": Mail.objects.first().pk,
        "webhooks": webhook.pk,
        "deliveries": Delivery.objects.first().pk,
        "tasks": Task.objects.first().pk,
        "certificate": lab.gauge.certificates.first().pk,
        "fingerprint": certificate.signer.replace(":", "").lower(),
        "file": attachment.pk,
        "instrument": lab.instrument.pk,
        "sha256": update_laboratory(lab.manager, pictures={"logo": picture()}).logo,
        **{"position": 1, "run": "readings", "series": 0, "point": 0, "kind": "csv"},
    }


def address(route, ids):
    """A record's id is that of the last kind that is named before it."""

    def value(found):
        before = [part for part in route[: found.start()].split("/") if part in ids]
        return str(ids[before[-1] if (name := found[1] or found[2]) in ("pk", "id") else name])

    return "/" + re.sub(r"<\w+:(\w+)>|\{(\w+)\}", value, route)


def tried(client, method, url):
    """Whatever it changes is undone."""
    with transaction.atomic():
        response = client.generic(method, url)
        transaction.set_rollback(True)
    return response, b"".join(response).decode(
        errors="ignore"
    ) if response.streaming else response.content.decode(errors="ignore")


def test_every_route_has_an_access_rule():
    assert {route for route, view in pages() if not hasattr(view, "roles")} == PUBLIC_PAGES
    api = [each for route, each in routes() if route.startswith("api/")]
    assert {
        each.name for each in api if not hasattr(each.callback, "cls") or each.name == "schema"
    } == PUBLIC_API


def test_every_page_opens_for_its_roles_and_for_no_others(lab, ids):
    browsers = {
        user: lab.browser(user)
        for user in (lab.colleague, lab.reviewer, lab.manager, lab.owner, lab.outsider)
    }
    for route, view in pages():
        if route in PUBLIC_PAGES:
            continue
        url = address(route, ids)
        for method in ("GET", "POST"):
            assert tried(lab.browser(), method, url)[0].url.startswith("/login/"), url
            for user, browser in browsers.items():
                response, text = tried(browser, method, url)
                where = (method, url, user.username, response.status_code)
                if user.role not in view.roles:
                    assert response.status_code == (403 if user.is_staff else 404), where
                elif user == lab.outsider:
                    assert response.status_code in (404, 405) or "<" not in route, where
                    assert not any(secret in text for secret in SECRETS), where
                else:
                    assert response.status_code < 500, where
                    assert user.is_staff or INTERNAL not in text, where


def test_every_api_route_serves_its_roles_and_no_others(lab, ids):
    users = (lab.colleague, lab.reviewer, lab.manager, lab.owner, lab.outsider)
    clients, reader = {user: lab.api(user) for user in users}, lab.api(lab.manager, scope="read")
    schema = json.loads(lab.browser().get("/api/v1/schema/").content)
    for path, operations_ in schema["paths"].items():
        route, url = (
            path.removeprefix("/api/v1/"),
            address(path[1:], ids | {"checks": ids["check"]}),
        )
        for method in map(str.upper, operations_):
            assert tried(lab.browser(), method, url)[0].status_code == 401, (method, url)
            assert (
                method == "GET"
                or route == "evaluate/"
                or tried(reader, method, url)[0].status_code == 403
            ), (method, url)
            for user, client in clients.items():
                response, text = tried(client, method, url)
                status, where = (
                    response.status_code,
                    (method, url, user.username, response.status_code),
                )
                assert status < 500, where
                if user.is_staff:
                    assert (
                        user.is_manager
                        or not route.startswith(MANAGERS_ONLY)
                        or status in (403, 404)
                    ), where
                    continue
                assert INTERNAL not in text and (
                    user == lab.owner or not any(s in text for s in SECRETS)
                ), where
                if route in OPEN_TO_ALL or (
                    method != "GET"
                    and route in CUSTOMERS_WRITE
                    and (user == lab.owner or "{" not in route)
                ):
                    continue
                if method == "GET" and "{" not in route and status in (200, 400):  # a list
                    assert (
                        "results" not in text
                        or not json.loads(text)["results"]
                        or CUSTOMERS_READ.fullmatch(route + "{id}/")
                    ), where
                elif method == "GET" and user == lab.owner and CUSTOMERS_READ.fullmatch(route):
                    assert status == 200, where
                else:
                    assert status in (403, 404), where


def test_the_openapi_schema_is_valid(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/calibrations/{id}/approve/" in (tmp_path / "schema.yml").read_text()


@pytest.mark.django_db
def test_the_models_and_the_migrations_agree(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_every_list_that_offers_an_export_gives_it(lab, ids):
    exports = []
    for user in (lab.manager, lab.owner):
        browser = lab.browser(user)
        for url in [
            address(route, ids)
            for route, view in pages()
            if "<" not in route and user.role in getattr(view, "roles", ())
        ]:
            if "export=csv" in tried(browser, "GET", url)[1]:
                exports += [
                    tried(browser, "GET", f"{url}?export={kind}") for kind in ("csv", "xlsx")
                ]
    assert len(exports) >= 2 * 15
    assert all(
        response["Content-Disposition"].startswith("attachment") for response, _text in exports
    )
