"""These are the addresses of the pages for logging in, people and the lab's settings."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from laboratory.audit import views as audit_views
from laboratory.background import views as background_views
from laboratory.people import account_views, login_views
from laboratory.people import views as people_views
from laboratory.profile import views as profile_views

app_name = "laboratory"
urlpatterns = [
    path("login/", login_views.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", account_views.choose_language, name="language"),
    path("setup/", login_views.set_up, name="set_up"),
    path("laboratory/", profile_views.profile, name="profile"),
    path("laboratory/certificates/", profile_views.certificates, name="certificates"),
    path("laboratory/pictures/<slug:sha256>.png", profile_views.picture, name="picture"),
    path("laboratory/scope/", profile_views.accredited_scope, name="scope"),
    path("laboratory/methods/", profile_views.methods, name="method_settings"),
    path("laboratory/key/", profile_views.signing_key, name="signing_key"),
    path(
        "laboratory/key/certificate.pem",
        profile_views.signing_certificate,
        name="signing_certificate",
    ),
    path("laboratory/audit/", audit_views.trail, name="trail"),
    path("laboratory/mail/", background_views.outbox, name="mail"),
    path("laboratory/webhooks/", background_views.all_webhooks, name="webhooks"),
    path("laboratory/webhooks/<int:pk>/", background_views.webhook, name="webhook"),
    path("laboratory/deliveries/<int:pk>/redeliver/", background_views.redeliver, name="redeliver"),
    path("laboratory/tasks/", background_views.tasks, name="tasks"),
    path("laboratory/tasks/<int:pk>/retry/", background_views.retry, name="retry"),
    path("login/code/", login_views.code, name="code"),
    path("password/", login_views.reset_password, name="reset_password"),
    path("password/<int:pk>/<slug:token>/", login_views.choose_password, name="choose_password"),
    path("account/code/remove/", account_views.remove_second_factor, name="remove_second_factor"),
    path("people/<int:pk>/act/", people_views.act_on, name="act_on_person"),
    path("people/", people_views.people, name="people"),
    path("people/new/", people_views.person, name="add_person"),
    path("people/<int:pk>/", people_views.person, name="person"),
    path("account/", account_views.account, name="account"),
    path("account/password/", account_views.change_password, name="change_password"),
    path("account/tokens/<int:pk>/revoke/", account_views.revoke_token, name="revoke_token"),
]
