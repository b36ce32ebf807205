"""`nonio example` prints a sheet, and `nonio evaluate` computes one. Neither needs a database."""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from formats.documents import load_json
from formats.layout.terminal import report
from formats.reading.tables.grid import in_file, on_sheet
from formats.reading.tables.readings import find_readings, readings_in
from formats.reading.typed_documents import unit_of
from metrology import engine
from metrology.examples import EXAMPLES
from metrology.messages import InputError, Notice, _, refusal, say
from metrology.sheets.fields import FieldSpec, check_choice
from nonio.commands.files import read, read_with_sheet

Sources = dict[str, tuple[str, str, list[int]]]
"""This holds, for each table that a file replaced, the file, its sheet and each row's line."""


def example(options: Namespace) -> None:
    if options.name is None:
        print("\n".join(EXAMPLES))
        return
    check_choice(options.name, EXAMPLES)
    _print_json(engine.load_sheet(EXAMPLES[options.name]()).document())


def evaluate(options: Namespace) -> None:
    with _in(options.sheet):
        document = engine.load_sheet(load_json(read(options.sheet))).document()
    roles = {}
    for argument in options.roles:
        run, table, listed = _target(argument, document, "--roles")
        roles[f"{run}.{table.name}"] = [role.strip() for role in listed.split(",")]
    sources: Sources = {}
    warnings = []
    for argument in options.readings:
        run, table, name = _target(argument, document, "--readings")
        path = f"{run}.{table.name}"
        if path in sources:
            raise refusal("invalid", _("Two files are given for the table {name}."), name=path)
        with _in(name):
            content, sheet = read_with_sheet(name)
            found = readings_in(
                grid := find_readings(content, table, sheet),
                table,
                lambda column: unit_of(column, column.name, document),
                roles.pop(path, ()),
                options.decimal_mark,
                run == "as_found",
            )
        document.setdefault(run, {})[table.name] = found.rows
        sources[path] = (name, grid.named_sheet, found.lines)
        for warning in found.warnings:
            warnings.append(on_sheet(warning, grid.named_sheet).at(path))
            print(f"nonio: {name}: {warnings[-1]}", file=sys.stderr)
    if roles:
        raise refusal("missing", _("Give the file too, with --readings."), "--roles")
    try:
        evaluation = engine.evaluate(engine.load_sheet(document), monte_carlo=options.monte_carlo)
    except InputError as error:
        raise InputError(*(_located(p, options.sheet, sources) for p in error.problems)) from None
    if options.json:
        evaluation.warnings.extend(warnings)
        _print_json(evaluation.model_dump(mode="json"))
    else:
        print(report(evaluation), end="")


def _print_json(document: object) -> None:
    print(json.dumps(document, indent=2, ensure_ascii=False))


@contextmanager
def _in(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(_located(problem, name, {}) for problem in error.problems)) from None


def _target(argument: str, document: dict[str, Any], flag: str) -> tuple[str, FieldSpec, str]:
    """Gives the run, the table and the file that an argument `[TABLE=]FILE` names."""
    if "readings" not in document:
        raise refusal("unknown_table", _("This sheet has no tables of readings."), flag)
    tables = engine.procedure_of(engine.load_calibration_sheet(document)).tables
    targets = {table.name: ("readings", table) for table in tables}
    targets |= {f"as_found.{table.name}": ("as_found", table) for table in tables}
    main = [table for table in tables if table.required]
    if len(main) == 1:
        targets |= {"readings": ("readings", main[0]), "as_found": ("as_found", main[0])}
    key, equals, name = argument.partition("=")
    if not equals or (key not in targets and Path(argument).exists()):
        key, name = "readings", argument
    if key not in targets:
        template = _("Say which table the file is for, as TABLE=FILE. The tables are: {names}.")
        raise refusal("unknown_table", template, flag, names=", ".join(targets))
    return *targets[key], name


def _located(problem: Notice, sheet: str, sources: Sources) -> Notice:
    """Gives the problem with its file and its place there. Rows count from 1, as people count."""
    found = re.fullmatch(r"((?:readings|as_found)\.\w+)(?:\.([0-9]+)(?:\.(.+))?)?", problem.path)
    if found and found[1] in sources:
        name, tab, lines = sources[found[1]]
        problem = in_file(problem, lines[int(found[2])], found[3] or "") if found[2] else problem
        return on_sheet(problem, tab).at(name)
    place = re.sub(
        r"\.([0-9]+)(\.|$)",
        lambda m: f", {say(_('row {number}'), number=int(m[1]) + 1)}{m[2] and ', '}",
        problem.path,
    )
    return problem.at(f"{sheet}: {place}" if place else sheet)
