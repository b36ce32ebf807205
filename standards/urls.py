"""Maps URLs to the pages of standards, their certificates and their checks."""

from django.urls import include, path

from laboratory.imports.views import import_page
from standards.checks import views as checks_views
from standards.imports import STANDARDS
from standards.views import certificates, standards

app_name = "standards"
_of_one = [
    path("", standards.standard, name="standard"),
    path("edit/", standards.edit_standard, name="edit_standard"),
    path("service/", standards.service, name="service"),
    path("interval/", standards.interval, name="interval"),
    path("calibrate/", standards.calibrate_here, name="calibrate_here"),
    path("history/<int:point>.svg", standards.chart, name="chart"),
    path("certificates/new/", certificates.add, name="add_certificate"),
    path("certificates/read/", certificates.read, name="read_certificate"),
    path("certificates/confirm/", certificates.confirm, name="confirm_certificate"),
    path("certificates/<int:certificate>/", certificates.correct, name="correct_certificate"),
    path("certificates/<int:certificate>/attach/", certificates.attach, name="attach_original"),
    path("certificates/<int:certificate>/original/", certificates.original, name="original"),
    path("checks/new/", checks_views.new_plan, name="new_check_plan"),
]
urlpatterns = [
    path("standards/", standards.standards, name="standards"),
    path("standards/import/", import_page(STANDARDS), name="import_standards"),
    path("standards/new/", standards.new_standard, name="new_standard"),
    path("standards/<int:pk>/", include(_of_one)),
    path("checks/<int:pk>/", checks_views.plan, name="check_plan"),
    path("checks/<int:pk>/edit/", checks_views.edit_plan, name="edit_check_plan"),
    path("checks/<int:pk>/chart.svg", checks_views.chart, name="control_chart"),
    path("checks/<int:pk>/<int:check>/void/", checks_views.void, name="void_check"),
]
