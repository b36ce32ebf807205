"""Holds the commands that run a lab: serve, demo, worker, beat and Django's own commands."""

import json
import os
import shutil
import signal
import socket
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands
from django.db import OperationalError, connection
from django.utils.module_loading import import_string

from formats.reading.text import MAX_ATTACHMENT_BYTES, MAX_FILE_BYTES
from laboratory.files.private import write_private
from metrology.messages import _, refusal, say
from nonio import upgrading
from nonio.environment import data_dir
from nonio.system import check_system
from nonio.upgrading import check_database

_WITHOUT_RECORDS = ("help", "check", "diffsettings", "makemigrations", "showmigrations")


def serve(options: Namespace) -> None:
    listener = _listen(options.host, options.port)
    check_system()
    set_up_django()
    _migrate()

    from laboratory.profile import first_start
    from laboratory.profile import services as profile

    first_start.listens_on_loopback = options.host in first_start.LOOPBACK
    address = _address(listener)
    print(
        say(
            _("Nonio is at {address}, with its data in {folder}"),
            address=address,
            folder=str(settings.DATA_DIR),
        )
    )
    if not profile.is_set_up():
        link = f"{address}setup/?key={first_start.setup_key()}"
        print(say(_("Create the manager's account at {link}"), link=link))
    _run(listener)


def demo(options: Namespace) -> None:
    listener = _listen("127.0.0.1", options.port)
    check_system()
    folder, logins_file = data_dir() / "demo", data_dir() / "demo-logins.json"
    # The logins are written last, so without them the demo was never finished.
    fresh = options.reset or not (logins_file.exists() and (folder / "nonio.sqlite3").exists())
    if fresh:
        print(say(_("Making the demo lab…")))
        _clear_demo(folder, logins_file)
    set_up_django(demo=True)
    _migrate()
    if fresh:
        logins = import_string("nonio.demo.make_demo")(_address(listener))
        write_private(logins_file, json.dumps(logins, indent=2) + "\n")

    print(f"\n{say(_('The demo lab is at {address}'), address=_address(listener))}\n")
    for role, login in json.loads(logins_file.read_text(encoding="utf-8")).items():
        print(f"  {role:15} {login['username']:15} {login['password']}")
    print(f"\n{say(_('These logins, with API tokens, are in {file}'), file=str(logins_file))}")
    _run(listener)


def _clear_demo(folder: Path, logins_file: Path) -> None:
    """Empties the demo's folder, and refuses to delete one that a demo did not make."""
    marker = folder / "made-by-nonio-demo"
    try:
        if marker.exists():
            shutil.rmtree(folder)
        if folder.exists() and any(folder.iterdir()):
            template = _("{folder} holds other files. Move it, or set NONIO_DATA_DIR.")
            raise refusal("not_a_demo", template, folder=str(folder))
        logins_file.unlink(missing_ok=True)
        write_private(marker, "")
    except OSError as error:
        raise refusal("cannot_start", _("Nonio cannot start: {cause}"), cause=str(error)) from None


def worker(options: Namespace) -> None:
    check_system()
    own = f"--concurrency={options.concurrency}", f"--queues={options.queues}"
    _celery("worker", *own, "--without-mingle", "--without-gossip")


def beat(options: Namespace) -> None:
    _celery("beat", f"--schedule={data_dir() / 'beat-schedule'}")


def manage(arguments: Sequence[str]) -> None:
    set_up_django()
    if arguments[0] not in (*get_commands(), "help"):
        template = _("There is no command “{name}”. See nonio --help.")
        raise refusal("unknown_command", template, name=arguments[0])
    if arguments[0] not in _WITHOUT_RECORDS:
        check_database()
    if arguments[0] == "migrate" and not {"--plan", "--check", "--help", "-h"} & set(arguments):
        upgrading.back_up_before_migrating()
    execute_from_command_line(["nonio", *arguments])


def _celery(*arguments: str) -> None:
    set_up_django()
    if not settings.REDIS_URL:
        raise refusal(
            "no_broker",
            _(
                "This command needs REDIS_URL, which is not set. Without Redis, you do not "
                "need this command: `nonio serve` runs the tasks itself."
            ),
        )
    check_database()
    import_string("nonio.celery.app").start([*arguments, "--loglevel=INFO"])


def set_up_django(demo: bool = False) -> None:
    if demo:
        os.environ["NONIO_DEMO"] = "true"
    try:
        django.setup()
    except (OSError, ImproperlyConfigured) as error:
        raise refusal("cannot_start", _("Nonio cannot start: {cause}"), cause=str(error)) from None


def _migrate() -> None:
    try:
        upgrading.migrate()
    except (OperationalError, ImproperlyConfigured) as error:
        raise refusal(
            "no_database", _("The database cannot be used: {cause}"), cause=str(error)
        ) from None
    connection.close()


def _listen(host: str, port: int) -> socket.socket:
    """Opens the port. It is called first, so that a second start fails before it touches data."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        template = _("Cannot listen on {host}, port {port}: {cause}. Try another --port.")
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        raise refusal("cannot_listen", template, host=host, port=port, cause=cause) from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "localhost", "::": "localhost", "::1": "[::1]"}.get(host, host)
    return f"http://{host}:{port}/"


def _run(listener: socket.socket) -> None:
    import waitress

    from certificates.impact.services.errata import apply_errata
    from nonio import embedded, wsgi

    if not settings.REDIS_URL:
        embedded.start()
    apply_errata()
    connection.close()
    signal.signal(signal.SIGTERM, lambda _signal, _frame: sys.exit(0))
    waitress.serve(
        wsgi.application,
        sockets=[listener],
        threads=8,
        connection_limit=1000,
        asyncore_use_poll=True,
        ident="nonio",
        max_request_body_size=MAX_ATTACHMENT_BYTES + MAX_FILE_BYTES,
        # The settings say which of these headers count.
        clear_untrusted_proxy_headers=False,
    )
