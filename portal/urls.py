"""Routes the pages of the customer portal."""

from django.urls import path

from portal import views

app_name = "portal"
urlpatterns = [
    path("portal/", views.home, name="home"),
    path("portal/instruments/", views.instruments, name="instruments"),
    path("portal/jobs/", views.jobs, name="jobs"),
    path("portal/jobs/new/", views.request_calibration, name="request"),
    path("portal/jobs/<int:pk>/", views.job, name="job"),
    path("portal/certificates/", views.certificates, name="certificates"),
    path("portal/consents/<int:pk>/", views.consent, name="consent"),
]
