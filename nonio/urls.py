"""The routes of the API, and those of every app's pages."""

from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from calibration.api.procedures import Evaluate, Procedures
from calibration.consents.api import Consents
from calibration.methods.api import Methods
from calibration.software_validation.api import Validations
from certificates.impact.api import Analyses, Effects
from certificates.issuing.api import CalibrationsWithPreview, Certificates, InstrumentsWithHistory
from instruments.api import Customers
from instruments.jobs.api import Jobs
from instruments.people_api import People
from laboratory.audit import api as audit_api
from laboratory.background import api as background_api
from laboratory.profile import api as profile_api
from nonio.pages import home, manual, search, views
from standards.api.standards import Standards
from standards.checks.api import CheckPlans, Checks

router = SimpleRouter()
router.register("customers", Customers)
router.register("instruments", InstrumentsWithHistory)
router.register("jobs", Jobs)
router.register("standards", Standards)
router.register("check-plans", CheckPlans)
router.register("checks", Checks)
router.register("impact-analyses", Analyses)
router.register("impact-effects", Effects)
router.register("calibrations", CalibrationsWithPreview)
router.register("consents", Consents)
router.register("certificates", Certificates)
router.register("methods", Methods)
router.register("procedures", Procedures, basename="procedure")
router.register("validations", Validations)
router.register("people", People)
router.register("audit-events", audit_api.AuditEvents)
router.register("mail", background_api.Mails)
router.register("webhooks", background_api.Webhooks)
router.register("deliveries", background_api.Deliveries)
router.register("tasks", background_api.Tasks)

api = [
    *router.urls,
    path("evaluate/", Evaluate.as_view(), name="evaluate"),
    path("laboratory/", profile_api.Profile.as_view(), name="laboratory"),
    path("search/", search.Search.as_view(), name="search"),
    path("schema/", views.SchemaView.as_view(), name="schema"),
    path("docs/", views.api_docs, name="docs"),
    re_path("", views.no_such_route),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("manual/", manual.manual, name="manual"),
    path("manual/<path:address>", manual.manual, name="manual"),
    path("health/", views.health, name="health"),
    path("api/v1/", include((api, "api"))),
    path("", include("laboratory.urls")),
    path("", include("instruments.urls")),
    path("", include("standards.urls")),
    path("", include("calibration.urls")),
    path("", include("certificates.urls")),
    path("", include("portal.urls")),
]
handler500 = views.server_error
