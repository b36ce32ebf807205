"""Rules that hold across the source."""

import ast
import re
from graphlib import TopologicalSorter
from html.parser import HTMLParser

import grimp
import pytest

from metrology.procedures import PROCEDURES
from tests.support.processes import ROOT
from tests.support.source import PACKAGES, modules

TEMPLATES = sorted((ROOT / "templates").rglob("*.html"))
APPS = (
    "portal",
    "certificates",
    "calibration",
    "standards",
    "instruments",
    "laboratory",
    "formats",
)


class ShownText(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts = []

    def handle_data(self, data):
        self.texts.append(data)

    def handle_starttag(self, tag, attrs):
        self.texts += [
            v for name, v in attrs if name in ("title", "alt", "placeholder", "aria-label")
        ]


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_word_of_a_template_is_marked_for_translation(path):
    marked = r"\{% block width %\}.*?\{% endblock %\}|"  # a CSS class
    marked += r"\{% blocktranslate.*?endblocktranslate %\}|\{%.*?%\}|\{\{.*?\}\}|\{#.*?#\}"
    parser = ShownText()
    parser.feed(re.sub(marked, " ", path.read_text(), flags=re.S))
    assert set(re.findall(r"[A-Za-z]{2,}", " ".join(filter(None, parser.texts)))) <= {
        "Nonio",
        "CSV",
        "XLSX",
        "DCC",
    }


def test_nothing_outside_metrology_knows_a_method_by_name():
    files = [*TEMPLATES, *(ROOT / "static").glob("*.js")]
    files += [path for app in APPS for path in (ROOT / app).rglob("*.py")]
    names = re.compile("|".join(name.replace("-", "[-_]") for name in PROCEDURES), re.I)
    assert [path for path in files if names.search(path.read_text())] == []


def test_pages_api_and_tasks_change_state_only_through_services():
    writes = re.compile(
        r"\b(?:audit\.record|records\.save|(?<!serializer)\.(?:save|delete|bulk_create)|"
        r"(?:objects|\))\.(?:create|update|get_or_create|update_or_create))\("
    )
    thin = re.compile(r"(?:\.|_)(?:views|api|forms|tasks)(?:\.|$)")
    # The API's own bookkeeping, and the tidying of it, are not records.
    exempt = ("laboratory.api.idempotency", "laboratory.tasks")
    found = [n for n, path in modules() if thin.search(n) and writes.search(path.read_text())]
    assert [name for name in found if name not in exempt] == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count too. A package's `__init__` may gather its modules' names."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    order = TopologicalSorter(
        {name: graph.find_modules_directly_imported_by(name) for name, _path in modules()}
    )
    assert len(list(order.static_order())) > 400


def test_every_module_says_what_it_is_for():
    silent = [
        name for name, path in modules() if not ast.get_docstring(ast.parse(path.read_text()))
    ]
    assert silent == []
