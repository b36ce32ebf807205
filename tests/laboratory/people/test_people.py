import pytest
from django.core.exceptions import PermissionDenied

from laboratory.models import ApiToken, AuditEvent, Laboratory, User
from laboratory.people import services as people
from laboratory.profile import first_start
from tests.support.lab import PASSWORD
from tests.support.sheets import refused

FIRST = {"name": "Lab", "address": "Street", "time_zone": "Europe/Madrid", "full_name": "First"}
FIRST |= {"username": "first", "password": PASSWORD, "password_again": PASSWORD}


@pytest.mark.django_db
def test_the_first_start_leads_to_creating_the_manager(client, monkeypatch):
    monkeypatch.setattr(first_start, "listens_on_loopback", True)
    local = {"headers": {"Host": "127.0.0.1:8000"}}
    assert client.get("/", follow=True, **local).request["PATH_INFO"] == "/setup/"
    assert client.post("/setup/", FIRST, **local).url == "/"
    assert User.objects.get().is_manager
    client.post("/setup/", FIRST | {"username": "second"}, **local)
    assert User.objects.count() == 1


@pytest.mark.django_db
@pytest.mark.parametrize(("loopback", "headers"), [(False, {}), (True, {"X-Forwarded-For": "::2"})])
def test_from_elsewhere_the_first_start_needs_the_key(client, monkeypatch, loopback, headers):
    monkeypatch.setattr(first_start, "listens_on_loopback", loopback)
    headers = {"Host": "localhost", **headers}
    assert client.post("/setup/?key=guess", FIRST, headers=headers).status_code == 403
    assert client.post(f"/setup/?key={first_start.setup_key()}", FIRST, headers=headers).url == "/"


def test_only_a_manager_adds_people(lab):
    with pytest.raises(PermissionDenied):
        people.add_person(
            lab.reviewer, username="x", full_name="X", role="manager", password=PASSWORD
        )


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"password": "short"}, "password"), ({"username": "reviewer"}, "username")],
)
def test_a_weak_password_or_a_taken_name_is_refused_at_its_field(lab, changes, field):
    values = {"username": "new", "full_name": "Kept Name", "role": "reviewer", "password": PASSWORD}
    response = lab.browser(lab.manager).post("/people/new/", values | changes)
    assert list(response.context["form"].errors) == [field]
    assert b"Kept Name" in response.content


@pytest.mark.parametrize("changes", [{"role": "reviewer"}, {"is_active": False}])
def test_a_manager_cannot_leave_the_lab_without_one(lab, changes):
    assert refused(people.update_person, lab.manager, lab.manager, **changes).code == "last_manager"
    assert User.objects.filter(role="manager", is_active=True).exists()


def test_a_customer_s_login_cannot_become_staff(lab):
    assert refused(people.update_person, lab.manager, lab.owner, role="reviewer").path == "role"


def test_people_change_their_own_password(lab):
    browser, new = lab.browser(lab.owner), "another long phrase"
    browser.post(
        "/account/password/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    )
    assert lab.browser().post("/login/", {"username": "owner", "password": new}).status_code == 302
    assert "md5" not in str(list(AuditEvent.objects.values_list("before", "after")))


def test_a_token_is_shown_once_and_works_until_it_is_revoked(lab):
    browser = lab.browser(lab.technician)
    secret = browser.post("/account/", {"name": "LIMS", "scope": "write"}).context["secret"]
    token = ApiToken.objects.get()
    assert secret not in str(vars(token)) + browser.get("/account/").text
    assert people.token_of(secret, lab.today).user == lab.technician
    assert lab.browser(lab.colleague).post(f"/account/tokens/{token.pk}/revoke/").status_code == 404
    browser.post(f"/account/tokens/{token.pk}/revoke/")
    assert people.token_of(secret, lab.today) is None


def test_a_token_stops_with_its_user(lab):
    api = lab.api(lab.technician)
    people.update_person(lab.manager, lab.technician, is_active=False)
    assert api.get("/api/v1/customers/").status_code == 401


def test_the_lab_s_site_serves_each_data_sheet(lab):
    profile = {
        "name": "Lab",
        "address": "Street",
        "time_zone": "UTC",
        "public_address": "https://a.b",
    }
    browser, certificates = (
        lab.browser(lab.manager),
        {"number_pattern": "{number}", "language": "en"},
    )
    browser.post("/laboratory/", profile | {"latitude": "40,5", "altitude": "700"})
    browser.post("/laboratory/certificates/", certificates | {"rounding": "up"})
    assert Laboratory.current().rounding == "up"
    sheet = lab.submitted().submission.sheet
    assert (sheet["rounding"], sheet["settings"]["site"]["latitude"]) == ("up", "40.5")
