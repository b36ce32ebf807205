"""On this page staff ask a customer for consent to an adjustment."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.utils.translation import gettext as _

from calibration.consents import services
from calibration.consents.forms import AskForm
from calibration.data_sheets.views import calibration_for
from laboratory.models import STAFF
from laboratory.web.access import Request, allow
from laboratory.web.forms import form_page, posted


@allow(STAFF)
def ask(request: Request, pk: int) -> HttpResponse:
    calibration = calibration_for(request, pk)

    def save(values: dict[str, Any]) -> str:
        consent = services.ask(request.user, calibration, **values)
        if not any(each.address for each in consent.customer.recipients):
            messages.warning(
                request,
                _(
                    "This customer has no email address, so no mail was sent. Contact the "
                    "customer another way."
                ),
            )
        return calibration.get_absolute_url()

    return form_page(
        request,
        AskForm(posted(request)),
        save,
        title=_("Ask for consent to adjust"),
        intro=_(
            "The customer gets a mail, and sees the results as found, without budgets or warnings."
        ),
        button=_("Ask the customer"),
        back=calibration.get_absolute_url(),
    )
