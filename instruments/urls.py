"""Routes the pages of customers, jobs and instruments."""

from django.urls import path

from instruments import imports, views
from instruments.jobs import views as jobs
from laboratory.imports.views import import_page

app_name = "instruments"
urlpatterns = [
    path("customers/", views.customers, name="customers"),
    path("customers/import/", import_page(imports.CUSTOMERS), name="import_customers"),
    path("instruments/import/", import_page(imports.INSTRUMENTS), name="import_instruments"),
    path("customers/new/", views.edit_customer, name="new_customer"),
    path("customers/logins/new/", views.add_contact, name="add_contact"),
    path("customers/<int:pk>/", views.customer, name="customer"),
    path("customers/<int:pk>/edit/", views.edit_customer, name="edit_customer"),
    path("jobs/", jobs.jobs, name="jobs"),
    path("jobs/new/", jobs.receive, name="receive"),
    path("jobs/<int:pk>/", jobs.job, name="job"),
    path("jobs/<int:pk>/edit/", jobs.edit, name="edit_job"),
    path("jobs/<int:pk>/cancel/", jobs.cancel, name="cancel_job"),
    path("jobs/<int:pk>/receipt.pdf", jobs.receipt, name="receipt"),
    path("jobs/<int:pk>/labels.pdf", jobs.labels, name="labels"),
    path("jobs/<int:pk>/items/new/", jobs.add_items, name="add_items"),
    path("jobs/<int:pk>/items/<int:position>/", jobs.item, name="job_item"),
    path("jobs/<int:pk>/files/new/", jobs.attach, name="attach"),
    path("jobs/<int:pk>/files/<int:file>/", jobs.attachment, name="attachment"),
    path("jobs/<int:pk>/files/<int:file>/remove/", jobs.detach, name="detach"),
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/new/", views.new_instrument, name="new_instrument"),
    path("instruments/<int:pk>/", views.instrument, name="instrument"),
    path("instruments/<int:pk>/edit/", views.edit_instrument, name="edit_instrument"),
]
