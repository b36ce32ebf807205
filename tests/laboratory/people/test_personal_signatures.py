"""Nobody approves their own work under another login, and nobody's password changes unseen."""

import pytest
from django.core.exceptions import PermissionDenied

from calibration.methods import services as methods
from calibration.review import services as reviewing
from laboratory.models import Mail
from laboratory.people import services as people
from tests.support.lab import PASSWORD
from tests.support.sheets import refused

NEW = "a password of my choice"


def approve(user, calibration, password):
    return reviewing.approve(user, calibration, calibration.submission.digest, password)


def add(lab, name):
    values = {"role": "reviewer", "authorised_for": ["*"], "password": NEW}
    return people.add_person(lab.manager, username="new", full_name=name, **values)


@pytest.mark.parametrize("is_new", [False, True])
def test_an_author_cannot_sign_with_a_password_that_they_set(lab, is_new):
    other = (
        add(lab, "A Puppet")
        if is_new
        else people.update_person(lab.manager, lab.reviewer, password=NEW)
    )
    own, another_s = lab.submitted(by=lab.manager), lab.submitted()
    with pytest.raises(PermissionDenied, match="also set your password"):
        approve(other, own, NEW)
    page = lab.browser(other)
    assert "Choose a password of your own" in page.get(own.get_absolute_url()).text
    assert "The Manager set your password on" in page.get("/").text
    assert approve(other, another_s, NEW).state == "approved"
    other = people.set_password(other, other, PASSWORD, NEW)
    assert "set your password" not in lab.browser(other).get("/").text
    assert approve(other, own, PASSWORD).state == "approved"


def test_nor_can_the_author_of_a_method(lab):
    lab.own_method()
    version = methods.submit(lab.manager, methods.start_version(lab.manager, "caliper"))
    other = people.update_person(lab.manager, lab.reviewer, password=NEW)
    with pytest.raises(PermissionDenied, match="also set your password"):
        methods.approve(other, version, version.digest)


@pytest.mark.parametrize("name", ["The Reviewer", "the  réviewer.", "Reviewer, The", "The Manager"])
def test_a_name_belongs_to_one_member_of_staff(lab, name):
    assert refused(add, lab, name).path == "full_name"
    assert (
        refused(people.update_person, lab.manager, lab.colleague, full_name=name).code
        == "duplicate"
    )


def test_a_former_name_stays_taken_but_its_bearer_can_have_it_back(lab):
    people.update_person(lab.manager, lab.reviewer, full_name="Someone Else", is_active=False)
    assert refused(add, lab, "The Reviewer").code == "duplicate"
    assert people.update_person(lab.manager, lab.reviewer, full_name="The Reviewer")


def test_a_person_is_told_even_if_their_address_is_changed_with_it(lab):
    people.update_person(lab.manager, lab.reviewer, email="own@example.org")
    people.update_person(lab.manager, lab.reviewer, password=NEW)
    people.update_person(lab.manager, lab.reviewer, email="mine@example.org", password=NEW)
    first, second = (m.body for m in Mail.objects.filter(to="own@example.org").order_by("pk"))
    assert "The Manager set the password of your login “reviewer”" in first
    assert "mine@example.org" in second and "Its password was set" in second
    assert NEW not in first + second


def test_one_s_own_password_takes_the_old_one(lab, settings):
    api, url = lab.api(lab.manager), f"/api/v1/people/{lab.manager.pk}/"

    def code(**old):
        reply = api.patch(url, {"password": NEW, **old})
        return reply.json()["errors"][0]["code"] if reply.status_code != 200 else "changed"

    assert [code(), code(old_password="x"), code(old_password=PASSWORD)] == [
        "missing",
        "wrong_password",
        "changed",
    ]
    assert [code(old_password="x") for _ in range(settings.AXES_FAILURE_LIMIT)][-1] == "locked"
    lab.manager.refresh_from_db()
    assert 'type="password"' not in lab.browser(lab.manager).get(f"/people/{lab.manager.pk}/").text
