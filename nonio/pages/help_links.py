"""Says which section of the manual explains each page."""

from django.http import HttpRequest
from django.urls import reverse

# Each section, with the names of its routes. A name that ends in a colon stands for a whole app.
SECTIONS = {
    "first-certificate": "laboratory:set_up",
    "how-to/setting-up#the-laboratory": "laboratory:profile laboratory:certificates "
    "laboratory:method_settings",
    "how-to/setting-up#people": "laboratory:people laboratory:add_person laboratory:person "
    "instruments:add_contact",
    "how-to/setting-up#the-accredited-scope": "laboratory:scope",
    "how-to/setting-up#your-account": "laboratory:",
    "how-to/jobs#customers": "instruments:customers instruments:customer instruments:new_customer "
    "instruments:edit_customer",
    "how-to/jobs#instruments": "instruments:instruments instruments:instrument "
    "instruments:new_instrument instruments:edit_instrument",
    "how-to/jobs#receive-a-job": "instruments:",
    "how-to/jobs#ask-for-consent": "calibration:ask_consent",
    "how-to/jobs#due-dates-and-mail": "laboratory:mail",
    "how-to/calibrating#open-a-data-sheet": "calibration:calibrations calibration:start",
    "how-to/calibrating#enter-the-readings": "calibration:",
    "how-to/calibrating#adjust": "calibration:adjust",
    "how-to/reviewing": "calibration:queue calibration:review calibration:cancel",
    "how-to/files#readings-from-a-file": "calibration:read_file",
    "how-to/files#match-the-columns": "calibration:confirm_file",
    "how-to/files#import-your-records": "instruments:import_customers "
    "instruments:import_instruments standards:import_standards",
    "how-to/standards#register-a-standard": "standards:",
    "how-to/standards#enter-a-certificate": "standards:add_certificate standards:read_certificate "
    "standards:confirm_certificate standards:correct_certificate standards:attach_original",
    "how-to/standards#set-the-interval": "standards:interval certificates:instrument_history "
    "certificates:instrument_interval",
    "how-to/standards#intermediate-checks": "standards:new_check_plan standards:check_plan "
    "standards:edit_check_plan standards:void_check",
    "how-to/standards#take-a-standard-out-of-service": "standards:service",
    "how-to/standards#calibrate-a-working-standard": "standards:calibrate_here",
    "how-to/impact-analysis": "certificates:analyses certificates:analyse certificates:analysis",
    "how-to/certificates#find-and-download": "certificates:",
    "how-to/certificates#amend": "certificates:amend",
    "how-to/certificates#withdraw": "certificates:withdraw",
    "how-to/certificates#verify": "certificates:status",
    "how-to/certificates#the-signing-key": "laboratory:signing_key",
    "how-to/certificates#the-audit-trail": "laboratory:trail",
    "how-to/own-methods#write-a-method": "calibration:methods calibration:new_method "
    "calibration:edit_method calibration:change_method",
    "how-to/own-methods#try-it-and-have-it-approved": "calibration:method calibration:try_method "
    "calibration:review_method",
    "how-to/own-methods#the-uncertainty-calculator": "calibration:calculator",
    "how-to/lims#webhooks": "laboratory:webhooks laboratory:webhook",
    "how-to/running#watching-it": "laboratory:tasks",
    "how-to/running#software-validation": "calibration:validations",
    "how-to/portal": "portal:",
}
_BY_ROUTE = {name: section for section, names in SECTIONS.items() for name in names.split()}


def help_link(request: HttpRequest) -> str:
    """Gives the address of the page's section. A customer always gets the customers' page."""
    match, user = request.resolver_match, getattr(request, "user", None)
    names = (match.view_name, f"{match.namespace}:") if match else ()
    if user and user.is_authenticated and not user.is_staff:
        names = ("portal:", "")
    return reverse("manual") + next((_BY_ROUTE[name] for name in names if name in _BY_ROUTE), "")
