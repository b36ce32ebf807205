"""A mail server and a receiver of webhooks, on loopback."""

import email
import email.policy
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.processes import free_port


@contextmanager
def smtp_server(port=None, password=None):
    inbox = SimpleNamespace(port=port or free_port(), messages=[])

    async def handle(_server, _session, envelope):
        inbox.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"

    server = Controller(
        SimpleNamespace(handle_DATA=handle),
        "127.0.0.1",
        inbox.port,
        ready_timeout=30,
        server_hostname="localhost",
        auth_require_tls=False,
        authenticator=lambda *given: AuthResult(
            success=given[-1].password.decode() == password, handled=False
        ),
    )
    server.start()
    try:
        yield inbox
    finally:
        server.stop()


@contextmanager
def receiver(*statuses):
    """It answers with these, and then with 204."""
    seen, replies = SimpleNamespace(requests=[]), list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            seen.requests.append(
                (self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"])))
            )
            self.send_response(replies.pop(0) if replies else 204)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_details):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        seen.url = f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield seen
        server.shutdown()
