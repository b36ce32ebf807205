"""What a LIMS relies on in every part of the API."""

import pytest
from django.utils import timezone

from instruments.models import Customer
from laboratory.models import ApiToken

CUSTOMERS = "/api/v1/customers/"


def found(api, kind, **filters):
    return [each["id"] for each in api.get(f"/api/v1/{kind}/", filters).json()["results"]]


def test_a_creation_that_is_sent_again_is_done_once(lab):
    api, key = lab.api(lab.technician), {"Idempotency-Key": "order-7"}
    assert (
        api.post(CUSTOMERS, {"name": ""}, headers=key).status_code == 400
    )  # which does not use the key up
    first, again = (api.post(CUSTOMERS, {"name": "New"}, headers=key) for _time in range(2))
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (
        201,
        first.json(),
        "true",
    )
    assert (
        api.post(CUSTOMERS, {"name": "Other"}, headers=key).json()["errors"][0]["code"]
        == "key_reused"
    )
    assert Customer.objects.count() == 3


@pytest.mark.parametrize("kind", ["customers", "instruments", "jobs", "standards", "calibrations"])
def test_identifiers_versions_and_changes(lab, kind):
    lab.job(), lab.opened()
    api, since = lab.api(lab.manager), timezone.now().isoformat()
    url = f"/api/v1/{kind}/{(pk := found(api, kind)[0])}/"
    seen = api.get(url)
    assert found(api, kind, changed_since=since) == []
    assert (
        api.patch(url, {"external_id": "L-1"}, headers={"If-Match": seen["ETag"]}).status_code
        == 200
    )
    for stale in (
        api.patch(url, {"external_id": "L-2"}, headers={"If-Match": seen["ETag"]}),
        api.patch(url, {"external_id": "L-2", "version": seen.json()["version"]}),
    ):
        assert (stale.status_code, stale.json()["errors"][0]["field"]) == (409, "version")
    assert found(api, kind, changed_since=since) == found(api, kind, external_id="L-1") == [pk]


def test_an_identifier_names_one_record(lab):
    replies = [
        lab.api(lab.technician).post(CUSTOMERS, {"name": name, "external_id": "7"}) for name in "AB"
    ]
    assert [reply.status_code for reply in replies] == [201, 409]


@pytest.mark.parametrize(
    ("kind", "status", "other"),
    [
        ("jobs", "ready", "open"),
        ("calibrations", "issued", "draft"),
        ("certificates", "valid", "withdrawn"),
    ],
)
def test_filters(lab, kind, status, other):
    lab.job(), lab.issued()
    api, fitting = (
        lab.api(lab.technician),
        {"status": status, "customer": lab.customer.pk, "serial_number": "11111111"},
    )
    assert len(found(api, kind, **fitting)) == 1
    for name, value in {
        "status": other,
        "customer": lab.other_customer.pk,
        "serial_number": "1",
    }.items():
        assert found(api, kind, **fitting | {name: value}) == []
    for name, value in {"changed_since": "yesterday", "custommer": "1"}.items():
        assert api.get(f"/api/v1/{kind}/", {name: value}).json()["errors"][0]["field"] == name


def test_paging_misses_nothing_while_records_are_added(lab):
    api, url, seen = lab.api(lab.technician), f"{CUSTOMERS}?page_size=1", []
    while url:
        page = api.get(url).json()
        seen, url = seen + [each["name"] for each in page["results"]], page["next"]
        api.post(CUSTOMERS, {"name": "Added"})
    assert seen == ["Owner Ltd", "Outsider Ltd", "Added"]


def test_an_error_names_a_nested_field(lab):
    items = [{"instrument": lab.instrument.pk}, {"consent": "perhaps"}]
    reply = lab.api(lab.technician).post(
        "/api/v1/jobs/", {"customer": lab.customer.pk, "items": items}
    )
    assert [each["field"] for each in reply.json()["errors"]] == ["items.1.consent"]


def test_a_token_works_through_its_last_day(lab):
    api = lab.api(lab.technician, expires_on=lab.today)
    assert api.get(CUSTOMERS).status_code == 200
    ApiToken.objects.update(expires_on=lab.days(-1))
    assert api.get(CUSTOMERS).status_code == 401


def test_a_manager_adds_people(lab):
    api, person = (
        lab.api(lab.manager),
        {"username": "ana", "full_name": "Ana", "email": "ana@example.org", "role": "customer"},
    )
    assert api.post("/api/v1/people/", person).json()["errors"][0]["field"] == "customer"
    assert (
        api.post("/api/v1/people/", person | {"customer": lab.customer.pk}).json()["customer"]
        == lab.customer.pk
    )
    assert [(mail["to"], mail["body"]) for mail in api.get("/api/v1/mail/").json()["results"]] == [
        ("ana@example.org", "")
    ]


def test_a_moment_may_have_any_offset(lab):
    assert (
        len(found(lab.api(lab.manager), "customers", changed_since="2000-01-01T19:40:23-21:55"))
        == 2
    )
