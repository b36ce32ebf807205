"""`nonio read-certificate` prints what Nonio reads from a certificate. It needs no database."""

import json
import logging
from argparse import Namespace
from collections.abc import Sequence

from formats.layout.terminal import aligned
from formats.reading.received import read_certificate
from formats.reading.received.summary import as_json, points_of
from metrology.messages import _, placed, say
from metrology.sheets.fields import check_choice
from metrology.standards.received.tables import Table, roles_for, with_roles
from nonio.commands.files import read_with_sheet
from nonio.commands.terminal import show


def print_certificate(options: Namespace) -> None:
    logging.disable(logging.ERROR)  # pyHanko logs what it also reports
    with placed(options.file):
        content, sheet = read_with_sheet(options.file)
        received = read_certificate(content, sheet=sheet, decimal_mark=options.decimal_mark)
        if options.roles:
            received.tables = _with_roles(received.tables, options.roles)
        points, warnings = points_of(received)
    if options.json:
        document = {
            **received.heading,
            **({"sheet": received.sheet} if received.sheet else {}),
            "points": [
                {n: x if n == "unit" else float(x or 0) for n, x in p.items()} for p in points
            ],
            "warnings": [{"code": each.code, "message": each.message} for each in warnings],
            "tables": as_json(received.tables),
        }
        print(json.dumps(document, indent=2, ensure_ascii=False))
        return
    show(*[f"sheet: {received.sheet}"][: bool(received.sheet)])
    show(*(f"{name}: {value}" for name, value in received.heading.items()))
    if points:
        names = [*dict.fromkeys(name for point in points for name in point)]
        show(
            "", *aligned([names, *([point.get(name) or "" for name in names] for point in points)])
        )
    for number, table in enumerate(() if points else received.tables, 1):
        cells = [[c.name, c.unit, *c.shown] for c in table.columns]
        show("", f"{number}. {table.title}", *aligned(list(zip(*cells, strict=True))))
    show(*[""][: len(warnings)], *(say(_("Warning: {text}"), text=each) for each in warnings))


def _with_roles(tables: Sequence[Table], arguments: Sequence[str]) -> list[Table]:
    """Applies each argument `[TABLE=]ROLE,ROLE,…`, in which an empty role leaves its column out."""
    given: dict[str, list[str]] = {str(number + 1): [] for number in range(len(tables))}
    for argument in arguments:
        number, _equals, listed = argument.rpartition("=")
        check_choice(number or "1", given)
        given[number or "1"] = roles = [role.strip() for role in listed.split(",")]
        for role in filter(None, roles):
            check_choice(role, roles_for(None))
    return with_roles(tables, list(given.values()))
