"""Programs written against an earlier release keep working, and Nonio's own code needs no alias."""

import ast
import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

from metrology.aliases.table import MODULES, NAMES
from tests.support.processes import ROOT, environment
from tests.support.shared import SHARED, needs
from tests.support.source import PACKAGES, modules

OF_0_1_0 = """
import pickle, sys
import metrology.lab_methods.definition
from metrology import engine, rounding, units
from metrology.procedure import Role
from metrology.validation import *
from formats.tables.grid import heading_of
from formats.pdf import to_pdf
from laboratory.private import write_private
assert "django" not in sys.modules
print(rounding.plain(units.convert(1, "bar", "Pa")), Role("gauge", "Gauge", ()).name)
print(missing("date").path, *heading_of("U (bar)"))
print(metrology.lab_methods.definition.Method.__name__)
"""


def test_an_old_program_runs_without_django(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", OF_0_1_0], env=environment(tmp_path))
    assert printed.split() == b"100000 gauge date u bar Method".split()


def test_an_old_name_is_the_very_thing_that_has_the_new_one():
    old, sheets, review = (
        import_module(f"calibration.{name}services") for name in ("", "data_sheets.", "review.")
    )
    assert (old.open_calibration, old.approve) == (sheets.open_calibration, review.approve)
    assert pkgutil.resolve_name("laboratory.files:read_checked").__module__.endswith("stored")
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        _ = old.nothing


def test_every_alias_leads_to_something():
    for former in MODULES:
        assert isinstance(getattr(import_module(former), "__all__", []), list)
    for former, today in NAMES.items():
        found = getattr(import_module(former.rpartition(".")[0]), former.rpartition(".")[2])
        assert getattr(found, "__name__", today) == today


@needs("released")
def test_all_that_each_release_offered_is_still_there(tmp_path):
    for surface in (SHARED / "released").glob("*/surface.json"):
        command = [sys.executable, SHARED / "released" / "surface.py", "check", surface]
        done = subprocess.run(command, env=environment(tmp_path), capture_output=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr


def test_the_project_s_own_code_uses_no_alias():
    real, used = dict(modules()), []
    for name, path in real.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in PACKAGES:
                own = vars(import_module(node.module)) if node.module in real else {}
                wanted = (each.name for each in node.names if each.name not in own)
                used += [(name, each) for each in wanted if f"{node.module}.{each}" not in real]
    assert used == []


@pytest.mark.parametrize("package", [name for name in PACKAGES if name != "portal"])
def test_each_package_exports_what_the_manual_lists(package):
    manual, module = (ROOT / "docs/reference/python-api.md").read_text(), import_module(package)
    assert [n for n in module.__all__ if not getattr(module, n) or f"`{n}`" not in manual] == []
