"""Writes the software validation report (ISO/IEC 17025 7.11), for a lab's assessor."""

import math
import platform
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from html import escape
from importlib.metadata import version

from formats.layout.style import Style
from formats.pdf.rendering import to_pdf
from formats.software_validation import printed_case
from metrology.errata import ERRATA
from metrology.messages import _, say
from metrology.published import CASES
from metrology.published.case import Case, Comparison, Wording
from metrology.results.rounding import place_of, significant, to_place, trimmed

_LIBRARIES = ("numpy", "scipy", "pydantic", "pint", "django", "weasyprint", "matplotlib")
_STYLE = Style()
_STYLESHEET = """
@page { size: A4; margin: 20mm;
  @bottom-right { content: counter(page) " / " counter(pages); font-size: 8pt } }
html { font: 9pt/1.35 "Liberation Sans", Arial, Helvetica, "DejaVu Sans", sans-serif; color: #111 }
h1 { font-size: 20pt; font-weight: normal; color: #16304f; margin: 0 0 4mm }
h2 { font-size: 10.5pt; color: #16304f; margin: 6mm 0 1mm; break-after: avoid }
p { margin: 1.5mm 0 }
.verdict { font-size: 12pt; font-weight: bold; color: #1d6b3a }
.mismatch { color: #a3211a; font-weight: bold }
.note { color: #4a5462; font-size: 8pt; break-before: avoid }
section, tr { break-inside: avoid }
table { width: 100%; table-layout: fixed; border-spacing: 0; margin: 1.5mm 0;
  border-bottom: 0.5pt solid #16304f }
th { border-bottom: 0.5pt solid #16304f; font-size: 8pt }
th, td { padding: 0.5mm 1.5mm; text-align: left; vertical-align: top }
tbody tr:nth-child(even) { background: #f3f5f8 }
.figures :is(th, td) + :is(th, td) { text-align: right }
.figures th:first-child, .cases th:first-child { width: 52mm }
.facts th:first-child { width: 28mm }
.cases th:nth-child(2) { width: 75mm }
.errata th:first-child { width: 18mm }
.errata th:nth-child(2) { width: 42mm }
.figures th:nth-child(n+4) { width: 19mm }
"""


@dataclass(frozen=True)
class Outcome:
    case: Case
    comparisons: list[Comparison | Wording]
    failure: str = ""

    @property
    def mismatches(self) -> int:
        return bool(self.failure) + sum(not each.matches for each in self.comparisons)


def run_cases() -> list[Outcome]:
    def run(case: Case) -> Outcome:
        try:
            return Outcome(case, list(case.compare()))
        except Exception as error:  # whatever is broken belongs in the report
            return Outcome(case, [], f"{type(error).__name__}: {error}")

    return [run(case) for case in (*CASES, printed_case.CASE)]


def totals(outcomes: Sequence[Outcome]) -> tuple[int, int]:
    """Counts the figures and the mismatches. An example that could not be run is one of each."""
    figures = sum(len(each.comparisons) or 1 for each in outcomes)
    return figures, sum(each.mismatches for each in outcomes)


def conclusion(outcomes: Sequence[Outcome]) -> str:
    figures, mismatches = totals(outcomes)
    template = (
        _("Not validated. Figures that do not match: {mismatches} of {figures}.")
        if mismatches
        else _("All {figures} figures of {cases} examples match.")
    )
    return str(say(template, figures=figures, mismatches=mismatches, cases=len(outcomes)))


def shown(each: Comparison | Wording) -> tuple[str, str, str, str, str]:
    """Gives a comparison's row: quantity, expected value, Nonio's value, tolerance and verdict.

    Nonio's value has two digits more than the expected one, unless the two must be exactly equal.
    """
    if isinstance(each, Wording):
        expected, printed = (
            x.replace("_", " ").replace("None", "not judged") for x in (each.expected, each.found)
        )
        return each.quantity, expected, printed, _("exact"), _verdict(each.matches)
    found = str(each.found)
    if math.isfinite(each.found):
        exact = each.tolerance == 0
        found = _STYLE.number(
            to_place(Decimal(each.found), place_of(each.expected) - 2 * (not exact))
        )
    tolerance = "±" + _STYLE.number(trimmed(significant(each.tolerance, 2)))
    return each.quantity, _STYLE.number(each.expected), found, tolerance, _verdict(each.matches)


def _verdict(matches: bool) -> str:
    return _("Match") if matches else _("MISMATCH")


def report(outcomes: Sequence[Outcome], release: str, at: datetime, **facts: str) -> bytes:
    """Gives the report as a PDF.

    `facts` are further lines for its opening table, by their label.
    """
    return to_pdf("".join(_html(outcomes, release, at, facts)), _STYLESHEET)


def _tag(name: str, text: str, kind: str = "") -> str:
    return f'<{name} class="{kind}">{escape(text)}</{name}>'


def _table(kind: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(row: Sequence[str]) -> str:
        marked = "mismatch" if row[-1] == _verdict(False) else ""
        return "<tr>" + "".join(_tag("td", cell, marked) for cell in row) + "</tr>"

    head = "".join(_tag("th", heading) for heading in headings)
    body = "".join(map(line, rows))
    return f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _html(
    outcomes: Sequence[Outcome], release: str, at: datetime, facts: dict[str, str]
) -> Iterator[str]:
    title = _("Software validation report")
    yield f'<html lang="en"><meta charset="utf-8"><title>{title}</title>' + _tag("h1", title)
    yield _tag("p", conclusion(outcomes), "verdict mismatch" if totals(outcomes)[1] else "verdict")
    head = {
        **facts,
        _("Run at"): at.isoformat(" ", "seconds"),
        _("System"): f"Python {platform.python_version()}, {platform.platform()}",
        _("Libraries"): ", ".join(f"{name} {version(name)}" for name in _LIBRARIES),
    }
    yield _table("facts", (_("Software"), f"Nonio {release}"), head.items())
    yield _tag(
        "p",
        _(
            "Evidence for ISO/IEC 17025, 7.11.2. Each example was computed just now, from its "
            "inputs, by the code that computes certificates. The tolerance is half the last "
            "published digit, unless a note gives a reason for more. Where a publication has no "
            "usable result, the figures were computed apart from Nonio with the GTC library, and "
            "must be met within 0.1 %. The last examples cover the rules that no publication "
            "exercises, and what is printed. Their inputs are constructed, so that a reader can "
            "work the figures out from their notes."
        ),
    )
    yield _tag(
        "p",
        _(
            "It does not cover access, the audit trail or backups, nor the methods that the lab "
            "has written: each of those has its own trial and approval. In the tables, y is the "
            "result, u and U are its standard and expanded uncertainty, k is the coverage factor "
            "and ν the degrees of freedom."
        ),
    )
    rows = [(o.case.source, o.case.subject, _verdict(not o.mismatches)) for o in outcomes]
    yield _table("cases", (_("Source"), _("Example"), _("Verdict")), rows)
    for outcome in outcomes:
        case = outcome.case
        against = _("Published") if case.published else _("By GTC")
        against = _("Worked out") if case.worked_out else against
        headings = (_("Quantity"), against, "Nonio", _("Tolerance"), _("Verdict"))
        yield "<section>" + _tag("h2", f"{case.source}: {case.subject}")
        yield _tag("p", outcome.failure, "mismatch") if outcome.failure else ""
        yield _table("figures", headings, map(shown, outcome.comparisons))
        yield "".join(_tag("p", note, "note") for note in case.notes) + "</section>"
    yield _tag("h2", _("Errata: results of earlier releases that this one corrects"))
    listed = [(", ".join(each.releases), each.code, each.statement) for each in ERRATA]
    yield _table("errata", (_("Releases"), _("Erratum"), _("What was wrong")), listed)
