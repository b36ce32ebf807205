"""The `nonio` command. Bad input gives one line on standard error and exit status 2."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from metrology.messages import InputError, _, say
from nonio import __version__


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def port(text: str) -> int:
    if not 0 <= int(text) <= 65535:
        raise ValueError(text)
    return int(text)


def count(text: str) -> int:
    if not 1 <= int(text) <= 50:
        raise ValueError(text)
    return int(text)


def seconds(text: str) -> float:
    if not 0 <= float(text) <= 3600:
        raise ValueError(text)
    return float(text)


def baud_rate(text: str) -> int:
    if not 50 <= int(text) <= 4_000_000:
        raise ValueError(text)
    return int(text)


def line_end(text: str) -> str:
    """Takes a line ending by its name too, since a shell easily loses a backslash."""
    ends = {"lf": "\\n", "cr": "\\r", "crlf": "\\r\\n"}
    if (end := ends.get(text.lower(), text)) not in ends.values():
        raise ValueError(text)
    return end


def queues(text: str) -> str:
    if not set(text.split(",")) <= {"prompt", "slow", "outside"}:
        raise ValueError(text)
    return text


def parser() -> tuple[Parser, Sequence[str]]:
    """Declares the commands. It names their handlers, so that each loads only what it needs."""
    main = Parser(
        prog="nonio",
        description=_("A calibration laboratory management system."),
        epilog=_("Django's own commands work too, such as migrate, check and changepassword."),
    )
    main.add_argument("--version", action="version", version=f"nonio {__version__}")
    commands = main.add_subparsers(title=_("commands"), metavar="COMMAND", required=True)

    def command(name: str, handler: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(handler=handler)
        return added

    demo = command("demo", "servers:demo", _("Serve a demo lab, apart from real data."))
    demo.add_argument("--port", type=port, default=8000)
    demo.add_argument("--reset", action="store_true", help=_("start the demo lab afresh"))

    serve = command("serve", "servers:serve", _("Serve the lab."))
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=port, default=8000)

    worker = command("worker", "servers:worker", _("Run a Celery worker (needs REDIS_URL)."))
    worker.add_argument("--concurrency", type=int, default=2)
    worker.add_argument("--queues", type=queues, default="prompt,slow,outside")
    command("beat", "servers:beat", _("Run Celery's scheduler (needs REDIS_URL)."))

    example = command("example", "sheets:example", _("List the example sheets, or print one."))
    example.add_argument("name", nargs="?", metavar="NAME")

    evaluate = command("evaluate", "sheets:evaluate", _("Print a sheet's results and budgets."))
    evaluate.add_argument("sheet", metavar="SHEET", help=_("a JSON file, or - for standard input"))
    evaluate.add_argument(
        "--readings",
        action="append",
        default=[],
        metavar="[TABLE=]FILE",
        help=_("replace a table of readings with a CSV file or a workbook"),
    )
    evaluate.add_argument(
        "--roles",
        action="append",
        default=[],
        metavar="[TABLE=]COLUMN,…",
        help=_("name the columns of the --readings file in order; an empty name skips that column"),
    )
    evaluate.add_argument(
        "--monte-carlo", action="store_true", help=_("check each result by JCGM 101")
    )
    evaluate.add_argument("--json", action="store_true", help=_("print unrounded results as JSON"))

    read = command(
        "read-certificate",
        "read_certificate:print_certificate",
        _("Print what a standard's certificate states."),
    )
    read.add_argument(
        "file", metavar="FILE", help=_("a DCC, a PDF of Nonio's, a CSV file or a workbook")
    )
    read.add_argument(
        "--roles",
        action="append",
        default=[],
        metavar="[TABLE=]ROLE,…",
        help=_("say which column is which"),
    )
    read.add_argument("--json", action="store_true", help=_("print JSON"))
    for reader in (evaluate, read):
        reader.add_argument(
            "--decimal-mark",
            default="",
            choices=(".", ","),
            metavar="MARK",
            help=_("a point or a comma, for a file in which 1.000 could be a thousand"),
        )
    acquire = command("acquire", "acquire:acquire", _("Read a SCPI meter into an open data sheet."))
    acquire.add_argument(
        "calibration", metavar="CALIBRATION", help=_("its number, such as C-00012")
    )
    acquire.add_argument(
        "--resource", required=True, help=_("the meter's VISA address, such as GPIB0::22::INSTR")
    )
    acquire.add_argument("--url", default="http://127.0.0.1:8000", help=_("the lab's address"))
    acquire.add_argument("--token", help=_("an API token; better, put it in NONIO_TOKEN"))
    acquire.add_argument("--query", default="READ?", help=_("READ?, or VAL? for a Fluke 45"))
    acquire.add_argument("--function-query", default="CONF?", choices=("CONF?", "FUNC?", "FUNC1?"))
    acquire.add_argument(
        "--column", help=_("the column to fill; by default, every column in V, A or Ω")
    )
    acquire.add_argument(
        "--unit", default="", help=_("the unit of the meter's replies, if it is not V, A or Ω")
    )
    acquire.add_argument("--count", type=count, help=_("readings at each point"))
    acquire.add_argument(
        "--interval", type=seconds, default=0.0, help=_("seconds between readings")
    )
    acquire.add_argument(
        "--timeout", type=seconds, default=10.0, help=_("seconds to wait for the meter's reply")
    )
    acquire.add_argument(
        "--termination",
        type=line_end,
        default="lf",
        help=_("the line ending that the meter uses: lf, cr or crlf"),
    )
    serial = acquire.add_argument_group(_("a serial line, by default 9600 baud, 8 bits, no parity"))
    serial.add_argument("--baud-rate", type=baud_rate)
    serial.add_argument("--data-bits", type=int, choices=(7, 8))
    serial.add_argument("--parity", choices=("none", "even", "odd"))
    serial.add_argument("--stop-bits", type=int, choices=(1, 2))
    serial.add_argument("--flow-control", choices=("none", "xon_xoff", "rts_cts", "dtr_dsr"))
    serial.add_argument(
        "--remote", action="store_true", help=_("send SYST:REM first, and SYST:LOC at the end")
    )
    acquire.add_argument(
        "--visa-library", default="", help=_("the VISA library for PyVISA to use, such as @py")
    )
    acquire.add_argument(
        "--no-function-check",
        action="store_true",
        help=_("do not ask the meter which function it is set to"),
    )
    acquire.add_argument("--yes", action="store_true", help=_("do not wait before each point"))
    validate = command(
        "validate", "validation:validate", _("Run the published and worked examples.")
    )
    validate.add_argument(
        "--output",
        default="nonio-validation.pdf",
        metavar="FILE",
        help=_("where to write the report"),
    )

    verify = command("verify", "verify:verify", _("Check a certificate's signature and results."))
    verify.add_argument("pdf", metavar="CERTIFICATE.pdf")
    verify.add_argument(
        "--certificate", metavar="FILE", help=_("the signer's X.509 certificate, or its issuer's")
    )
    verify.add_argument("--json", action="store_true", help=_("print the findings as JSON"))

    audit = command("audit", "records:audit", _("Check the audit trail and the stored files."))
    audit.add_argument(
        "--head",
        default="",
        help=_(
            "a head (hash) printed by an earlier audit; check that the audit trail still "
            "contains it"
        ),
    )
    audit.add_argument("--demo", action="store_true", help=_("check the demo lab"))
    backup = command("backup", "records:backup", _("Save records, files and keys in one archive."))
    backup.add_argument("file", metavar="FILE")
    backup.add_argument("--demo", action="store_true", help=_("save the demo lab"))
    restore = command("restore", "records:restore", _("Restore a backup into an empty lab."))
    restore.add_argument("file", metavar="FILE")
    remove = command(
        "remove-second-factor",
        "records:remove_second_factor",
        _("Remove a user's authenticator app, as when a manager has lost theirs."),
    )
    remove.add_argument("username", metavar="USERNAME")
    return main, list(commands.choices)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nonio.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", line_buffering=True)
    own, names = parser()
    try:
        if arguments[0] not in names and not arguments[0].startswith("-"):
            import_module("nonio.commands.servers").manage(arguments)
            return 0
        options = own.parse_args(arguments)
        module, function = options.handler.split(":")
        return int(getattr(import_module(f"nonio.commands.{module}"), function)(options) or 0)
    except InputError as error:
        print(f"nonio: {one_line(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as with `nonio evaluate sheet.json | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def one_line(error: InputError) -> str:
    first, *others = error.problems
    text = f"{first.path}: {first}" if first.path else str(first)
    if others:
        text = str(say(_("{text} (and {count} more)"), text=text, count=len(others)))
    return " ".join(text.split())
