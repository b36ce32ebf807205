"""Checks that the pages of a certificate show the results that are attached to it.

The pages of every release must pass, so this looks for figures in their order, and for no wording
but the few words of the tables of results.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

from formats.documents import flattened
from formats.languages import style_of
from formats.layout.budgets import budget_rows, budget_totals
from formats.layout.results import SeriesTable, result_table, runs_of, series_tables
from formats.layout.style import Style
from formats.pdf.page_text import PdfText, Span, squeezed
from metrology.messages import Figure, Message, _, say
from metrology.results.conformity import VERDICTS
from metrology.results.evaluation import Evaluation, Place, RunResult

# Other scripts may be reordered on the page, or have had no font.
_COMPARABLE = re.compile(
    r"[\s!-~\u00a0-\u017f\u0391-\u03c9\u2010-\u2027\u2070-\u209c\u2212\u2264\u2265]+"
)
_NUMBER = re.compile(r"−?[0-9]+(?:[.,][0-9]+)?")


@dataclass(frozen=True)
class _Passage:
    texts: list[str]
    """These texts must come after the previous passage, in any order among themselves."""
    is_row: bool = False
    is_heading: bool = False


def page_differences(
    document: bytes, content: Mapping[str, Any], stated: Evaluation
) -> Iterator[Message]:
    pages = PdfText(document)
    for number, page in enumerate(pages.pages, 1):
        foot = rf"{re.escape(squeezed(content['number']))}\D+{number}\D+{len(pages.pages)}(?![0-9])"
        if _COMPARABLE.fullmatch(content["number"]) and not re.search(foot, page.margins):
            template = _("Page {number} is not page {number} of {count} of this certificate.")
            yield say(template, number=number, count=len(pages.pages))
    styles = {language: style_of(language) for language in content["language"].split("+")}
    spans: list[Span] = []
    headings: set[Span] = set()
    position = 0
    for language, style in styles.items():
        for passage in _passages(content, stated, style, is_worded=language == "en"):
            start = position
            for text in filter(_COMPARABLE.fullmatch, filter(squeezed, passage.texts)):
                if span := pages.find(text, start, passage.is_row):
                    spans.append(span)
                    headings |= {span} if passage.is_heading else set()
                    position = max(position, span[1])
                else:
                    yield say(_("The pages do not show “{text}”."), text=" ".join(text.split()))
    yield from _further_rows(pages, content, stated, list(styles.values()))
    for number in pages.hidden(spans, headings):
        yield say(_("On page {number}, results are hidden or covered."), number=number)


def _passages(
    content: Mapping[str, Any], stated: Evaluation, style: Style, is_worded: bool
) -> Iterator[_Passage]:
    """Yields what the pages must show, in order.

    Sentences are compared whole only if `is_worded`: an evaluation carries its English wording, but
    the Spanish may have been reworded since.
    """

    def said(message: Message) -> _Passage:
        return _Passage(
            [style.text(message)] if is_worded else list(map(style.figure, _figures(message)))
        )

    def sections(run: RunResult, place: Place) -> Iterator[_Passage]:
        for section in (each for each in run.sections if each.place == place):
            yield from map(said, [*section.paragraphs, *(fact.value for fact in section.facts)])
            for row in section.table.rows if section.table else ():
                for cell in row:
                    yield (
                        _Passage([style.number(cell, False)])
                        if isinstance(cell, str)
                        else said(cell)
                    )

    item = content["item"]
    cover = [item["description"], item["serial_number"], content["customer"]["name"]]
    yield _Passage([content["number"], *cover, content["date"]])
    yield from sections(stated, "conditions")
    for _name, _title, run in runs_of(stated):
        for table in series_tables(run, style):
            yield from _of_table(table)
        yield from sections(run, "results")
    if stated.decision_rule:
        yield said(stated.decision_rule)
    yield from sections(stated, "annex")
    for point in (p for *_names, run in runs_of(stated) for p in run.points if content["budgets"]):
        for row in budget_rows(point, style):
            yield _Passage([f"{row.estimate} {row.standard_uncertainty.text}"])
            yield _Passage([f"{row.dof} {row.sensitivity} {row.contribution.text} {row.share}"])
        yield from (_Passage([value]) for _label, value in budget_totals(point, style))


def _figures(message: Message) -> Iterator[Figure]:
    for param in (x for name, x in message.params.items() if f"{{{name}}}" in message.template):
        if isinstance(param, Message):
            yield from _figures(param)
        elif isinstance(param, Figure):
            yield param


def _of_table(table: SeriesTable) -> Iterator[_Passage]:
    value = next(column for column in table.columns if column.main)
    for column in table.columns:
        heading = f"{column.label} {column.unit}" if column is value else column.unit
        yield _Passage([heading], is_heading=True)
    for row in table.rows:
        yield _Passage([" ".join([*(cell.text for cell in row.cells), row.verdict])], is_row=True)
    # Release 0.1.0 counted only the points that were judged.
    if all(row.verdict for row in table.rows):
        yield _Passage([table.conformity])


def _further_rows(
    pages: PdfText, content: Mapping[str, Any], stated: Evaluation, styles: list[Style]
) -> Iterator[Message]:
    """Finds lines that look like a row of results, and are none of this certificate's."""
    runs = [run for _name, _title, run in runs_of(stated)]
    known, verdicts, fewest = set(), [], 100
    for style in styles:
        verdicts += [squeezed(style.text(word)) for word in VERDICTS.values()]
        for run in runs:
            for row in (row for table in series_tables(run, style) for row in table.rows):
                cells = [cell.text for cell in row.cells]
                known.add(squeezed("".join(cells) + row.verdict))
                fewest = min(fewest, len(_NUMBER.findall(" ".join(cells))))
            tables = (result_table(each.table, style) for each in run.sections if each.table)
            known |= {squeezed("".join(c.text for c in row)) for t in tables for row in t.rows}
    typed = squeezed(" ".join(map(str, flattened(dict(content)).values())))
    nominals = {Decimal(point.nominal) for run in runs for point in run.points if point.nominal}
    row_like = re.compile(rf"[0-9.,−×±<>≤≥†*]+({'|'.join(map(re.escape, verdicts))})?")
    for number, page in enumerate(pages.pages, 1):
        for line in page.lines:
            text = squeezed(line)
            if not row_like.fullmatch(text) or text in known or text in typed:
                continue
            values = [Decimal(x.replace("−", "-").replace(",", ".")) for x in _NUMBER.findall(line)]
            is_axis = len({b - a for a, b in pairwise(values)}) == 1 or set(values) <= nominals
            if (
                len(values) >= fewest
                and re.search(r"\s[0-9]+[.,][0-9]{2}(\s|$)", line)
                and not is_axis
            ):
                template = _("Page {number} has a row that is not among the results: {text}")
                yield say(template, number=number, text=" ".join(line.split()))
