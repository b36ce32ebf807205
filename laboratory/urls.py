from django.contrib.auth.views import LogoutView
from django.urls import path

from laboratory.views import account, login, operations, people, settings, trail

app_name = "laboratory"
urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", account.choose_language, name="language"),
    path("setup/", login.set_up, name="set_up"),
    path("laboratory/", settings.profile, name="profile"),
    path("laboratory/certificates/", settings.certificates, name="certificates"),
    path("laboratory/pictures/<slug:sha256>.png", settings.picture, name="picture"),
    path("laboratory/scope/", settings.accredited_scope, name="scope"),
    path("laboratory/methods/", settings.methods, name="method_settings"),
    path("laboratory/key/", settings.signing_key, name="signing_key"),
    path(
        "laboratory/key/certificate.pem", settings.signing_certificate, name="signing_certificate"
    ),
    path("laboratory/audit/", trail.trail, name="trail"),
    path("laboratory/mail/", operations.outbox, name="mail"),
    path("laboratory/webhooks/", operations.all_webhooks, name="webhooks"),
    path("laboratory/webhooks/<int:pk>/", operations.webhook, name="webhook"),
    path("laboratory/deliveries/<int:pk>/redeliver/", operations.redeliver, name="redeliver"),
    path("laboratory/tasks/", operations.tasks, name="tasks"),
    path("laboratory/tasks/<int:pk>/retry/", operations.retry, name="retry"),
    path("login/code/", login.code, name="code"),
    path("password/", login.reset_password, name="reset_password"),
    path("password/<int:pk>/<slug:token>/", login.choose_password, name="choose_password"),
    path("account/code/remove/", account.remove_second_factor, name="remove_second_factor"),
    path("people/<int:pk>/act/", people.act_on, name="act_on_person"),
    path("people/", people.people, name="people"),
    path("people/new/", people.person, name="add_person"),
    path("people/<int:pk>/", people.person, name="person"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="change_password"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
]
