"""The settings that take more than a line to read from the environment."""

import os
import re
import secrets
from email.headerregistry import Address
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from laboratory.files.private import write_private


def data_dir() -> Path:
    chosen = os.environ.get("NONIO_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("nonio")


def secret_key(directory: Path) -> str:
    path = directory / "secret-key"
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50), replace=False)
    return path.read_text(encoding="utf-8").strip()


def mail_server() -> dict[str, Any]:
    """Reads NONIO_SMTP_URL. Its password may hold any sign, and NONIO_SMTP_PASSWORD replaces it."""
    if not (url := os.environ.get("NONIO_SMTP_URL", "").strip()):
        return {}
    scheme, _separator, rest = url.partition("://")
    login, _at, address = rest.rpartition("@")
    user, _colon, password = login.partition(":")
    try:
        found: dict[str, Any] = environ.Env.email_url_config(f"{scheme}://{address}")
    except (ValueError, ImproperlyConfigured):  # their messages could quote the password
        raise ImproperlyConfigured(
            "NONIO_SMTP_URL must look like smtp+tls://user:password@host:587."
        ) from None
    password = os.environ.get("NONIO_SMTP_PASSWORD") or unquote(password)
    return found | {"EMAIL_HOST_USER": unquote(user), "EMAIL_HOST_PASSWORD": password}


def mail_sender() -> str:
    """Reads NONIO_MAIL_FROM, which is an address with or without a name before it."""
    text = " ".join(os.environ.get("NONIO_MAIL_FROM", "").split())
    parts = re.fullmatch(r"(?:(.*?) ?<(?=.*>$))?([^\s<>@]+@[^\s<>@]+)>?", text)
    if text and not parts:
        raise ImproperlyConfigured("NONIO_MAIL_FROM must look like: My Lab <lab@example.org>.")
    return str(Address((parts[1] or "").strip('"'), *parts[2].split("@"))) if parts else ""
