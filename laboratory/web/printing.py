"""Every printed page uses these helpers for its stylesheet, QR code and PDF."""

from typing import Any

import segno
from django.conf import settings
from django.template.loader import render_to_string

from formats.pdf.rendering import to_pdf


def stylesheet(name: str = "certificate") -> str:
    return str((settings.ASSETS / "static" / f"{name}.css").read_text(encoding="utf-8"))


def qr_code(text: str) -> str:
    return segno.make(text, error="m", micro=False).svg_data_uri(border=2)


def printed(template: str, context: dict[str, Any], style: str) -> bytes:
    return to_pdf(render_to_string(template, context), stylesheet(style))
