"""These services run `nonio validate` in a worker for a manager, and keep each report."""

import hashlib

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from calibration.models import SoftwareValidation
from formats.software_validation import report
from laboratory import audit, background, records
from laboratory.files.stored import store
from laboratory.models import MANAGERS, Laboratory, User
from metrology.messages import _

VALIDATE = "calibration.validate"
REQUESTED = audit.action("validation.requested", _("Software validation requested"))
FINISHED = audit.action("validation.finished", _("Software validation finished"))


@transaction.atomic
def request(actor: User) -> SoftwareValidation:
    records.require(actor, MANAGERS)
    validation = SoftwareValidation.objects.create(requested_by=actor.full_name)
    audit.record(actor, REQUESTED, validation)
    background.request(VALIDATE, validation.pk)
    return validation


def run(validation_id: int) -> None:
    validation, lab = SoftwareValidation.objects.get(pk=validation_id), Laboratory.current()
    if validation.sha256:
        return
    outcomes, now = report.run_cases(), timezone.now().astimezone(lab.zone)
    facts = {_("Laboratory"): lab.name, _("Requested by"): validation.requested_by}
    document = report.report(outcomes, settings.VERSION, now, **facts)
    stored = store(f"validations/{validation_id}.pdf", document)
    figures, mismatches = report.totals(outcomes)
    found = {"version": settings.VERSION, "figures": figures, "mismatches": mismatches}
    found["sha256"] = hashlib.sha256(document).hexdigest()
    with transaction.atomic():
        audit.lock()
        owed = SoftwareValidation.objects.filter(pk=validation_id, sha256="")
        if first := owed.update(report=stored, **found):
            audit.record(None, FINISHED, validation, after=found)
    if not first:
        default_storage.delete(stored)
