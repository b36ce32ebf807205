from django.urls import path

from certificates import instrument_history, public, views
from certificates.impact import views as impact

app_name = "certificates"
urlpatterns = [
    path("certificates/", views.certificates, name="certificates"),
    path("certificates/zip/", views.archive, name="archive"),
    path("certificates/<int:pk>/", views.certificate, name="certificate"),
    path("certificates/<int:pk>/pdf/", views.pdf, name="pdf"),
    path("certificates/<int:pk>/dcc/", views.dcc, name="dcc"),
    path("certificates/<int:pk>/label/", views.label, name="label"),
    path("certificates/<int:pk>/amend/", views.amend, name="amend"),
    path("certificates/<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("calibrations/<int:pk>/preview.pdf", views.preview, name="preview"),
    path("instruments/<int:pk>/history/", instrument_history.history, name="instrument_history"),
    path(
        "instruments/<int:pk>/history/<int:point>.svg",
        instrument_history.chart,
        name="instrument_chart",
    ),
    path("instruments/<int:pk>/interval/", instrument_history.interval, name="instrument_interval"),
    path("standards/impact/", impact.analyses, name="analyses"),
    path("standards/impact/start/", impact.start, name="analyse"),
    path("standards/impact/<int:pk>/", impact.analysis, name="analysis"),
    path("standards/impact/<int:pk>/progress/", impact.progress, name="analysis_progress"),
    path("standards/impact/<int:pk>/report.pdf", impact.pdf, name="analysis_pdf"),
    path("verify/<slug:token>/", public.status, name="status"),
    path("verify/keys/<slug:fingerprint>.pem", public.signing_key, name="public_key"),
]
