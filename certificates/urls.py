"""These are the addresses of the pages for certificates, histories and impact analyses."""

from django.urls import path

from certificates.history import views as history_views
from certificates.impact import views as impact
from certificates.issuing import views as issuing_views
from certificates.verification import views as verification_views

app_name = "certificates"
urlpatterns = [
    path("certificates/", issuing_views.certificates, name="certificates"),
    path("certificates/zip/", issuing_views.archive, name="archive"),
    path("certificates/<int:pk>/", issuing_views.certificate, name="certificate"),
    path("certificates/<int:pk>/pdf/", issuing_views.pdf, name="pdf"),
    path("certificates/<int:pk>/dcc/", issuing_views.dcc, name="dcc"),
    path("certificates/<int:pk>/label/", issuing_views.label, name="label"),
    path("certificates/<int:pk>/amend/", issuing_views.amend, name="amend"),
    path("certificates/<int:pk>/withdraw/", issuing_views.withdraw, name="withdraw"),
    path("calibrations/<int:pk>/preview.pdf", issuing_views.preview, name="preview"),
    path("instruments/<int:pk>/history/", history_views.history, name="instrument_history"),
    path(
        "instruments/<int:pk>/history/<int:point>.svg",
        history_views.chart,
        name="instrument_chart",
    ),
    path("instruments/<int:pk>/interval/", history_views.interval, name="instrument_interval"),
    path("standards/impact/", impact.analyses, name="analyses"),
    path("standards/impact/start/", impact.start, name="analyse"),
    path("standards/impact/<int:pk>/", impact.analysis, name="analysis"),
    path("standards/impact/<int:pk>/progress/", impact.progress, name="analysis_progress"),
    path("standards/impact/<int:pk>/report.pdf", impact.pdf, name="analysis_pdf"),
    path("verify/<slug:token>/", verification_views.status, name="status"),
    path("verify/keys/<slug:fingerprint>.pem", verification_views.signing_key, name="public_key"),
]
