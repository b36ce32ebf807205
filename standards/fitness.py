"""Tells whether a standard could be used on a day, and why not. All pages and services ask here."""

import datetime
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass

from metrology.messages import Message, Notice, _, notice
from metrology.sheets.fields import Declared
from metrology.standards.range_coverage import shortfall
from standards.models import CheckPlan, Standard, StandardCertificate

DUE_SOON = datetime.timedelta(days=30)
LABELS = {
    "out_of_service": _("Out of service"),
    "uncalibrated": _("No certificate"),
    "expired": _("Expired"),
    "repaired": _("Repaired since its certificate"),
    "failed_check": _("Failed its check"),
    "due": _("Due soon"),
    "valid": _("Valid"),
}


@dataclass(frozen=True)
class Fitness:
    standard: Standard
    day: datetime.date
    certificate: StandardCertificate | None
    plans: Sequence[CheckPlan]
    reasons: Sequence[Notice]
    """These say why it cannot be used. Its range is checked only when a sheet is evaluated."""

    @property
    def is_fit(self) -> bool:
        return not self.reasons

    @property
    def code(self) -> str:
        if self.reasons or self.certificate is None:
            return self.reasons[0].code.removeprefix("standard_")
        return "due" if self.certificate.valid_until - self.day <= DUE_SOON else "valid"

    @property
    def label(self) -> str:
        return LABELS[self.code]

    def short_of(self, instrument: Declared) -> Message | None:
        """Gives the certified range in words, if it does not cover that instrument's range."""
        if self.certificate is None:
            return None
        return shortfall(self.standard.specified, self.certificate.contents, instrument)


def fitness_of(
    standards: Iterable[Standard], day: datetime.date, used: Container[int] = ()
) -> list[Fitness]:
    """Gives each standard's fitness on a day, in one query if they were fetched `with_history`.

    `used` has the ids of certificates that were in use that day. One that replaced them on the same
    day came after the work, and does not count.
    """
    standards = list(standards)
    plans: dict[int, list[CheckPlan]] = {standard.pk: [] for standard in standards}
    for plan in CheckPlan.objects.filter(standard__in=list(plans)).as_of(day).order_by("pk"):
        plans[plan.standard_id].append(plan)

    def judged(standard: Standard) -> Fitness:
        history = standard.certificates_up_to(day)
        if len(history) > 1 and history[-1].calibrated_on == day and history[-2].pk in used:
            history.pop()
        certificate = next(reversed(history), None)
        reasons = list(_reasons(standard, day, certificate, plans[standard.pk]))
        return Fitness(standard, day, certificate, plans[standard.pk], reasons)

    return list(map(judged, standards))


def fitness_on(standard: Standard, day: datetime.date) -> Fitness:
    return fitness_of([standard], day)[0]


def _reasons(
    standard: Standard,
    day: datetime.date,
    certificate: StandardCertificate | None,
    plans: Sequence[CheckPlan],
) -> Iterator[Notice]:
    def reason(code: str, template: str, **params: str | datetime.date) -> Notice:
        return notice(code, template, "", standard=standard.code, day=day, **params)

    if outage := next((each for each in standard.outages.all() if each.covers(day)), None):
        template = _("{standard} was out of service on {day}, since {since}.")
        yield reason("out_of_service", template, since=outage.since)
    if certificate is None:
        yield reason("uncalibrated", _("{standard} had no certificate on {day}."))
        return
    if certificate.valid_until < day:
        template = _(
            "{standard} had expired on {day}: its certificate {number} was valid until {until}."
        )
        yield reason(
            "standard_expired", template, number=certificate.number, until=certificate.valid_until
        )
    if any(certificate.calibrated_on < each <= day for each in standard.breaks):
        template = _(
            "{standard} was repaired or adjusted after its certificate {number}, and needs a new "
            "one."
        )
        yield reason("repaired", template, number=certificate.number)
    for plan in plans:
        if (
            plan.last_day
            and "action" in (plan.last_alarms or ())
            and plan.last_day >= certificate.calibrated_on
        ):
            template = _(
                "{standard} failed its check “{name}” on {failed}, and had not passed it by {day}."
            )
            yield reason("failed_check", template, name=plan.name, failed=plan.last_day)
