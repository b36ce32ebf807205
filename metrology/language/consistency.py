"""Checks that the parts of a method fit together. The checks need no readings."""

import re
from collections.abc import Collection, Iterator

from metrology.language.definition import Definition
from metrology.language.expressions import parse
from metrology.language.expressions.parser import MAX_LENGTH
from metrology.language.instrument import Item, JudgedItem
from metrology.language.names import OF_CONDITIONS, names_of_bench, names_of_standards
from metrology.messages import InputError, Notice, _, notice, placed, refusal, refuse_any
from metrology.procedures.shared.ambient_conditions import Room
from metrology.uncertainty import Correlation, Model, floats, normal

# A method's expressions are limited in total, as they are evaluated for every row at every
# keystroke.
MAX_TOTAL_LENGTH = 5000


def check_method(method: Definition) -> None:
    texts = [*method.model_parts.values(), method.digit]
    texts += [text for x in method.inputs for text in (x.estimate, x.size, x.dof)]
    texts += [text for role in method.roles for text in (role.read_at, role.frequency)]
    lengths = [len(text or "") for text in texts]
    if sum(lengths) > MAX_TOTAL_LENGTH and max(lengths) <= MAX_LENGTH:
        template = _("Its expressions together have more than {limit} characters.")
        raise refusal("expression_too_long", template, "inputs", limit=MAX_TOTAL_LENGTH)
    refuse_any([*_clashes(method), *_unreadable(method)])
    refuse_any([*_unused(method), *_misstated(method)])
    with placed("correlations"):
        inputs = [normal(x.name, x.label, standard_uncertainty=1) for x in method.inputs]
        pairs = [Correlation(c.first, c.second, c.coefficient) for c in method.correlations]
        Model(lambda _x: floats(0), inputs, pairs).coefficients()


def _taken(name: str, path: str) -> Notice:
    return notice("duplicate", _("The name “{name}” is taken."), f"{path}.name", name=name)


def _clashes(method: Definition) -> Iterator[Notice]:
    """Finds names that are used twice, and a first column that has repeats.

    Columns and contributions share one namespace in the model. A standard's figures and the
    parameters are written after a dot, so a standard may have the name of a contribution.
    """
    seen, headings = {"instrument", "conditions"}, set()
    repeated = "|".join(_heading(c.name) for c in method.columns if c.repeats)
    for index, column in enumerate(method.columns):
        heading = _heading(column.name)
        if (
            column.name in seen
            or heading in headings
            or re.fullmatch(f"({repeated})[0-9]+", heading)
        ):
            yield _taken(column.name, f"columns.{index}")
        seen.add(column.name)
        headings.add(heading)
    for table in ("roles", "inputs"):
        names = set(seen)
        for index, row in enumerate(getattr(method, table)):
            if row.name in names:
                yield _taken(row.name, f"{table}.{index}")
            names.add(row.name)
    own = {*JudgedItem.model_fields, *Room.model_fields, *dir(Item), *dir(Room), *OF_CONDITIONS}
    for index, parameter in enumerate(method.parameters):
        if parameter.name in own or parameter.name.startswith("model_"):
            yield _taken(parameter.name, f"parameters.{index}")
        own.add(parameter.name)
    if method.columns[0].repeats:
        yield notice(
            "invalid",
            _("The first column names the point, so it cannot repeat."),
            "columns.0.repeats",
        )


def _heading(name: str) -> str:
    """Normalises a name, as files may head their columns in any case and without underscores."""
    return name.replace("_", "").casefold()


def _unreadable(method: Definition) -> Iterator[Notice]:
    def problems(text: str | None, known: Collection[str], path: str) -> list[Notice]:
        try:
            if text is not None:
                parse(text).check_names(known)
        except InputError as error:
            return error.under(path).problems
        return []

    bench = names_of_bench(method.columns, method.parameters)
    known = bench | names_of_standards(method.roles)
    for index, role in enumerate(method.roles):
        for name in ("read_at", "frequency"):
            yield from problems(getattr(role, name), bench, f"roles.{index}.{name}")
    repeated = [column.name for column in method.columns if column.repeats]
    for index, x in enumerate(method.inputs):
        if x.distribution == "observed" and x.estimate not in repeated:
            template = _("Give the name of a column that has repeats.")
            yield notice("invalid", template, f"inputs.{index}.estimate")
            continue
        for name in ("estimate", "size", "dof"):
            yield from problems(getattr(x, name), known, f"inputs.{index}.{name}")
    yield from problems(method.digit, known, "digit")
    for name, text in method.model_parts.items():
        yield from problems(text, known | {x.name for x in method.inputs}, name)


def _unused(method: Definition) -> Iterator[Notice]:
    """Finds contributions, read columns and standards that never reach the result.

    Each of them would silently leave a reading or an uncertainty out.
    """
    in_model = method.names_in(*method.model_parts.values())
    for index, x in enumerate(method.inputs):
        if x.name not in in_model:
            template = _("“{name}” is not in the model, so it counts for nothing.")
            yield notice("unused_input", template, f"inputs.{index}.name", name=x.name)
    in_result = in_model | method.names_in(
        *(text for x in method.inputs for text in (x.estimate, x.size))
    )
    for index, column in enumerate(method.columns):
        if column.entry == "read" and column.name not in {
            name.partition(".")[0] for name in in_result
        }:
            template = _(
                "“{name}” is read, but never reaches the result. "
                "If it is only for the record, mark it as set."
            )
            yield notice("unused_column", template, f"columns.{index}.name", name=column.name)
    in_sizes = method.names_in(*(x.size for x in method.inputs))
    for index, role in enumerate(method.roles):
        if not in_sizes & names_of_standards([role]):
            template = _("No contribution takes its size from this standard, as with {name}.u.")
            yield notice("unused_standard", template, f"roles.{index}.name", name=role.name)


def _misstated(method: Definition) -> Iterator[Notice]:
    only = method.unit_choices[0] if len(method.unit_choices) == 1 else None
    units = {f"{p.of}.{p.name}": p.unit for p in method.parameters}
    units |= {f"{r.name}.{n}": r.unit for r in method.roles for n in ("u", "drift", "resolution")}
    for index, x in enumerate(method.inputs):
        if x.size in units and (units[x.size] or only) != (x.unit or only):
            template = _("This is not the unit of {name}, which is its size.")
            yield notice("units_do_not_fit", template, f"inputs.{index}.unit", name=x.size or "")
        if x.size in units and x.size.endswith(".u") and x.distribution != "normal":
            template = _("{name} is a standard uncertainty, not a half-width. Choose Normal.")
            yield notice("invalid", template, f"inputs.{index}.distribution", name=x.size)
    for index, parameter in enumerate(method.parameters):
        if parameter.default and not (parameter.unit or only):
            template = _("One default cannot suit several units. Leave it empty, or name its unit.")
            yield notice("units_do_not_fit", template, f"parameters.{index}.default")
