"""Settings from the environment, the system's libraries, and the files for Docker."""

import sys
import tomllib

import pytest
from django.core.exceptions import ImproperlyConfigured

from formats.pdf.rendering import can_render
from nonio import system
from nonio.environment import mail_sender, mail_server
from nonio.pages import views as pages_views
from tests.support.processes import ROOT, environment
from tests.support.running import SERVICES, shell
from tests.support.sheets import refused


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *((text, text) for text in ("a+b", "p@ss/w#r?d:[x]", "$top", "100%", "añil")),
        ("a%40b", "a@b"),
    ],
)
def test_a_mail_password_may_hold_any_sign(monkeypatch, written, meant):
    monkeypatch.setenv("NONIO_SMTP_URL", f"smtp+tls://me@example.org:{written}@mail.example.org:25")
    found = [
        mail_server()[f"EMAIL_{name}"] for name in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT")
    ]
    assert found == ["me@example.org", meant, "mail.example.org", 25]
    monkeypatch.setenv("NONIO_SMTP_PASSWORD", written)
    assert mail_server()["EMAIL_HOST_PASSWORD"] == written


def test_smtp_over_ssl_has_the_port_of_rfc_8314(tmp_path):
    env = environment(tmp_path, NONIO_SMTP_URL="smtp+ssl://mail.example.org")
    assert shell("from django.conf import settings; print(settings.EMAIL_PORT)", env) == "465\n"


@pytest.mark.parametrize(
    ("name", "text", "read"),
    [
        ("NONIO_SMTP_URL", "smtp://a:secret@host:port", mail_server),
        ("NONIO_MAIL_FROM", "Lab", mail_sender),
    ],
)
def test_a_wrong_mail_setting_is_named_without_its_password(monkeypatch, name, text, read):
    monkeypatch.setenv(name, text)
    with pytest.raises(ImproperlyConfigured, match=f"^{name} must look like(?!.*secret)"):
        read()


@pytest.mark.parametrize(("platform", "remedy"), [("darwin", "brew"), ("win32", "MSYS2")])
def test_without_pango_no_system_starts_or_calls_itself_healthy(
    db, client, monkeypatch, platform, remedy
):
    """WeasyPrint is made to fail to import, as it does there."""
    client.get("/health/")  # what it imports must see the real platform
    with monkeypatch.context() as patch:
        patch.setattr(system, "sys", type("System", (), {"platform": platform}))
        patch.setitem(sys.modules, "weasyprint", None)
        patch.setattr("formats.pdf.rendering.can_render", can_render.__wrapped__)
        patch.setattr(pages_views, "_libraries", pages_views._libraries.__wrapped__)
        assert remedy in refused(system.check_system).message
        assert client.get("/health/").status_code == 503
    assert client.get("/health/").status_code == 200


def test_only_the_product_enters_an_image_and_every_setting_reaches_each_container():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"][
        "targets"
    ]["wheel"]
    _comment, everything, *rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert (everything, {rule[1:] for rule in rules if rule[0] == "!"}) == (
        "*",
        {
            *wheel["packages"],
            *wheel["force-include"],
            "LICENSE",
            "README.md",
            "pyproject.toml",
            "requirements.txt",
        },
    )
    assert [each.get("env_file") for each in SERVICES.values() if "build" in each] == [".env"] * 4
