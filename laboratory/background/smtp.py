"""This module extends Django's SMTP backend to log in with a password that is not ASCII."""

import base64
import smtplib

from django.core.mail.backends.smtp import EmailBackend


class Backend(EmailBackend):
    def open(self) -> bool | None:
        """Connects, and sends a non-ASCII login in UTF-8 (RFC 4616), which smtplib cannot do."""
        login, password = f"\0{self.username}\0{self.password}", self.password
        if self.connection or login.isascii():
            return super().open()
        self.password = ""
        try:
            is_new = super().open()
        finally:
            self.password = password
        assert self.connection
        self.connection.ehlo_or_helo_if_needed()
        code, text = self.connection.docmd(
            "AUTH", f"PLAIN {base64.b64encode(login.encode()).decode()}"
        )
        if code != 235:
            self.close()
            raise smtplib.SMTPAuthenticationError(code, text)
        return is_new
