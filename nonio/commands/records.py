"""Holds the commands for a lab's records: audit, backup, restore and remove-second-factor."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from django.db import Error as DatabaseError
from django.utils.module_loading import import_string

from metrology.messages import _, refusal, say
from nonio.backup import archive
from nonio.commands.servers import set_up_django
from nonio.environment import data_dir
from nonio.upgrading import check_database


def _has_own_lab() -> bool:
    return bool(os.environ.get("DATABASE_URL")) or (data_dir() / "nonio.sqlite3").exists()


def _has_demo() -> bool:
    return (data_dir() / "demo" / "nonio.sqlite3").exists()


def _open_lab(demo: bool) -> None:
    """Sets Django up for the lab, or for the demo if that is asked for or is the only one."""
    if (demo := demo or not _has_own_lab()) and not _has_demo():
        raise refusal(
            "no_lab",
            _("No lab was found in {folder}. Check NONIO_DATA_DIR."),
            folder=str(data_dir()),
        )
    if demo:
        print(say(_("This is the demo lab.")))
    set_up_django(demo)
    check_database()


@contextmanager
def _plain_failures() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise refusal(
            "no_database", _("The database cannot be used: {cause}"), cause=str(error)
        ) from None
    except OSError as error:
        raise refusal(
            "unusable",
            "{file}: {cause}",
            file=str(error.filename or ""),
            cause=error.strerror or str(error),
        ) from None


@_plain_failures()
def audit(options: Namespace) -> int:
    _open_lab(options.demo)
    return _audit(options.head)


def _audit(known_head: str = "") -> int:
    """Checks the audit trail and the stored records. The exit status is 1 at the first break."""
    from laboratory.audit import chain as events

    count, head = events.head()
    records = import_string("certificates.verification.integrity.breaks")
    if first := next(chain(events.breaks(known_head), records()), None):
        print(say(_("BROKEN. {problem}"), problem=first))
        return 1
    print(
        say(
            _("The chain of {count} events is whole, and the stored records match it."),
            count=count,
        )
    )
    print(say(_("Its head is {head}"), head=head))
    return 0


@_plain_failures()
def backup(options: Namespace) -> int:
    """Writes a backup. The exit status is 1 if the storage has lost a file."""
    _open_lab(options.demo)
    lost = import_string("nonio.backup.taking.take")(Path(options.file))
    print(
        say(_("The backup is in {file}. It holds the lab's keys: keep it safe."), file=options.file)
    )
    for name in lost:
        print(
            say(
                _(
                    "The backup does not include {file}, because that file is missing from the "
                    "storage."
                ),
                file=name,
            )
        )
    return int(bool(lost))


@_plain_failures()
def restore(options: Namespace) -> int:
    from nonio.backup import restoring

    manifest = archive.checked(path := Path(options.file))
    if manifest.is_demo and _has_demo() and not _has_own_lab():
        raise restoring.not_empty()
    set_up_django()
    check_database()
    count = restoring.restore(path, manifest)
    print(
        say(
            _("Restored {count} records and {files} files, as of {moment}."),
            count=count,
            files=len(manifest.files),
            moment=manifest.taken_at,
        )
    )
    return _audit()


@_plain_failures()
def remove_second_factor(options: Namespace) -> None:
    _open_lab(demo=False)
    from laboratory.models import User
    from laboratory.people import services as people

    if (user := User.objects.filter(username=options.username).first()) is None:
        raise refusal("unknown_user", _("Nobody has the username “{name}”."), name=options.username)
    people.remove_second_factor(None, user)
