"""This module checks codes from an authenticator app (TOTP).

django-otp refuses a repeated code, and slows down guessing.
"""

from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from laboratory import audit, records
from laboratory.models import User
from metrology.messages import _, refusal

ADDED = audit.action("person.second_factor_added", _("Authenticator app added"))


@transaction.atomic
def device_of(user: User) -> TOTPDevice:
    """Gives the user's TOTP device, creating it if needed.

    It counts once a code has confirmed it.
    """
    audit.lock()
    return TOTPDevice.objects.get_or_create(
        user=user, defaults={"name": "App", "confirmed": False}
    )[0]


def check_code(user: User, code: str) -> None:
    with transaction.atomic():
        device = device_of(user)
        may_try = device.verify_is_allowed()[0]
        if is_right := device.verify_token("".join(code.split())):
            TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
            records.save(user, ADDED, user, {"has_second_factor": True})
    if not is_right:
        template = (
            _("This code is wrong, or has been used.")
            if may_try
            else _("Wait a little before you try again.")
        )
        raise refusal("wrong_code", template, "code")
