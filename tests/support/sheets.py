"""Example sheets with changes, and their results."""

import json
from pathlib import Path

import pytest

from metrology import engine
from metrology.examples import EXAMPLES
from metrology.messages import InputError


def example(name="me-017", /, **changes):
    return changed(EXAMPLES[name](), **changes)


def changed(sheet, /, **changes):
    """`conditions__height="5"` sets a field; None removes it."""
    for path, value in changes.items():
        *branches, leaf = (int(part) if part.isdigit() else part for part in path.split("__"))
        node = sheet
        for branch in branches:
            node = node[branch] if isinstance(branch, int) else node.setdefault(branch, {})
        if value is None:
            del node[leaf]
        else:
            node[leaf] = value
    return sheet


def evaluated(sheet):
    return engine.evaluate(engine.load_sheet(sheet))


def problems(work, *arguments, **options):
    with pytest.raises(InputError) as caught:
        work(*arguments, **options)
    return caught.value.problems


def refused(work, *arguments, **options):
    """The one cause of a refusal."""
    (problem,) = problems(work, *arguments, **options)
    return problem


def codes(notices):
    return [each.code for each in notices]


def printed(sheet):
    return [(p.reported.value, p.reported.expanded_uncertainty) for p in evaluated(sheet).points]


def warning(result, code):
    (found,) = (each.message for each in result.warnings if each.code == code)
    return found


def expected(name):
    """The example's results as GTC gave them, computed apart from Nonio."""
    path = Path(__file__).parents[1] / "metrology" / "procedures" / "expected" / f"{name}.json"
    return json.loads(path.read_text())


def assert_matches(points, name, relative=1e-5):
    wanted = expected(name)
    assert len(points) == len(wanted["rows"])
    for point, row in zip(points, wanted["rows"], strict=True):
        figures = point if isinstance(point, dict) else point.model_dump()
        got = [figures[column] for column in wanted["columns"]]
        assert got == pytest.approx(row, rel=relative, abs=1e-15)


FAULTS = Path(__file__).parents[1] / "errata" / "sheets"


def fault(name, /, **changes):
    """A sheet that release 0.1.0 got wrong, with changes as for `example`."""
    return changed(json.loads((FAULTS / f"{name}.json").read_text()), **changes)
