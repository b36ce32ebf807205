"""These are the addresses of the pages for calibrations and methods."""

from django.urls import path

from calibration.consents import views as consents_views
from calibration.data_sheets import views as data_sheets_views
from calibration.methods import calculator_views, editor_views
from calibration.methods import views as methods
from calibration.readings import views as readings_views
from calibration.review import list_views, monte_carlo_views
from calibration.review import views as review_views
from calibration.software_validation import views as software_validation_views

app_name = "calibration"
urlpatterns = [
    path("calibrations/", list_views.calibrations, name="calibrations"),
    path("review/", list_views.queue, name="queue"),
    path("instruments/<int:instrument>/calibrate/", data_sheets_views.start, name="start"),
    path("calibrations/<int:pk>/", review_views.calibration, name="calibration"),
    path("calibrations/<int:pk>/live/", data_sheets_views.live, name="live"),
    path("calibrations/<int:pk>/files/new/", readings_views.read_file, name="read_file"),
    path("calibrations/<int:pk>/files/confirm/", readings_views.confirm_file, name="confirm_file"),
    path("calibrations/<int:pk>/files/<int:file>/", readings_views.source, name="source_file"),
    path("calibrations/<int:pk>/template.<slug:kind>", readings_views.template, name="template"),
    path("calibrations/<int:pk>/adjust/", data_sheets_views.adjust, name="adjust"),
    path("calibrations/<int:pk>/consent/", consents_views.ask, name="ask_consent"),
    path("calibrations/<int:pk>/review/", review_views.review, name="review"),
    path("calibrations/<int:pk>/cancel/", review_views.cancel, name="cancel"),
    path("calibrations/<int:pk>/retry/", review_views.retry, name="retry"),
    path("calibrations/<int:pk>/progress/", review_views.progress, name="progress"),
    path("calibrations/<int:pk>/sheet.json", review_views.sheet, name="sheet"),
    path(
        "calibrations/<int:pk>/chart/<slug:run>/<int:series>.svg", review_views.chart, name="chart"
    ),
    path("calibrations/<int:pk>/monte-carlo/", monte_carlo_views.monte_carlo, name="monte_carlo"),
    path(
        "calibrations/<int:pk>/monte-carlo/<slug:run>/<int:point>.svg",
        monte_carlo_views.histogram,
        name="histogram",
    ),
    path("methods/", methods.methods, name="methods"),
    path("methods/new/", methods.new_method, name="new_method"),
    path("methods/<int:pk>/", methods.method, name="method"),
    path("methods/<int:pk>/edit/", editor_views.edit, name="edit_method"),
    path("methods/<int:pk>/try/", editor_views.try_out, name="try_method"),
    path("methods/<int:pk>/review/", methods.review, name="review_method"),
    path("methods/<int:pk>/change/", methods.change, name="change_method"),
    path("methods/<int:pk>/method.json", methods.export, name="export_method"),
    path("methods/calculator/", calculator_views.calculator, name="calculator"),
    path("methods/validation/", software_validation_views.validations, name="validations"),
    path("methods/validation/start/", software_validation_views.start, name="validate"),
    path(
        "methods/validation/<int:pk>.pdf",
        software_validation_views.report,
        name="validation_report",
    ),
]
