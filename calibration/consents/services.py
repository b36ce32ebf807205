"""These services ask the customer whether an instrument may be adjusted, and record the answer."""

from django.db import transaction
from django.utils import timezone

from calibration import job_items
from calibration.data_sheets.amendments import no_adjustment_in_an_amendment
from calibration.data_sheets.assembly import assemble
from calibration.models import Calibration, Consent
from calibration.states import at_the_bench
from laboratory import audit, records
from laboratory.background import mail
from laboratory.models import EVERYONE, User
from laboratory.records import Conflict
from metrology.messages import _, notice, refusal

ASKED = audit.action("calibration.consent_asked", _("Consent to adjust asked for"))
ANSWERED = audit.action("calibration.consent_answered", _("Consent to adjust answered"))


@transaction.atomic
def ask(actor: User, calibration: Calibration, message: str) -> Consent:
    """Asks the customer for consent to adjust, and shows them the results as they are now."""
    current, message = at_the_bench(actor, calibration), records.required_text(message, "message")
    if "as_found" in current.draft:
        raise Conflict(notice("already_adjusted", _("An adjustment is already recorded.")))
    if current.amends:
        raise no_adjustment_in_an_amendment()
    if job_items.consents_of(current).waiting().exists():
        raise job_items.answer_awaited()
    if (assembly := assemble(current)).problems or assembly.evaluation is None:
        raise refusal(
            "incomplete", _("Complete the data sheet first: the customer decides on its results.")
        )
    customer = current.instrument.customer
    consent = current.consents.create(
        customer=customer, message=message, evaluation=assembly.evaluation.model_dump(mode="json")
    )
    count = mail.write(f"consent {consent.pk}", customer.recipients, "consent", consent=consent)
    audit.record(actor, ASKED, current, after={"mails": count}, reason=message)
    job_items.follow(actor, current)
    return consent


@transaction.atomic
def answer(actor: User, consent: Consent, given: bool, comment: str = "") -> Consent:
    """Records the customer's answer.

    Staff may enter one that came another way, with a comment that says who gave it and how.
    """
    records.require(
        actor, EVERYONE if Consent.objects.visible_to(actor).filter(pk=consent.pk).exists() else ()
    )
    if not (current := records.locked(consent)).is_waiting:
        raise Conflict(notice("not_waiting", _("This question is no longer open.")))
    current.comment = (
        records.required_text(comment, "comment") if actor.is_staff or comment.strip() else ""
    )
    current.given, current.answered_at = given, timezone.now()
    current.answered_by, current.by_customer = actor.full_name, not actor.is_staff
    current.save()
    audit.record(
        actor, ANSWERED, current.calibration, after={"given": given}, reason=current.comment
    )
    job_items.follow(actor, current.calibration)
    technician = current.calibration.technician
    if current.by_customer:
        mail.write(
            f"answer {current.pk}",
            [mail.Recipient(technician.email, technician.language)],
            "answer",
            consent=current,
        )
    return current
