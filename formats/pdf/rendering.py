"""Renders HTML as a PDF/A-3, with WeasyPrint."""

import io
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Attachment:
    name: str
    description: str
    content: bytes
    relationship: str
    """It is the file's relation to the pages, as PDF/A-3 names it: Source, Data or Alternative."""


# PDF/A forbids /Interpolate, which WeasyPrint sets on a picture unless it is told this.
_FOR_PDF_A = "img { image-rendering: crisp-edges; }"
_NEARLY_EMPTY = 0.3
_MOST_PAGES_TWICE = 20  # laying out a longer document again would take too long


def to_pdf(
    html: str, stylesheet: str, attachments: Sequence[Attachment] = (), remedies: Sequence[str] = ()
) -> bytes:
    """Renders the HTML, and embeds the attachments.

    `remedies` are further CSS rules, which are tried in turn while a page is nearly empty.
    """
    import weasyprint  # takes half a second

    # Pictures come inline, so nothing that a user typed can make it open a file or an address.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)

    def laid_out(rules: str) -> Any:
        sheets = [weasyprint.CSS(string=_FOR_PDF_A + rules, url_fetcher=fetcher)]
        source = weasyprint.HTML(string=html, url_fetcher=fetcher)
        return source.render(stylesheets=sheets, pdf_variant="pdf/a-3b")

    pages = laid_out(stylesheet)
    for rules in remedies if len(pages.pages) <= _MOST_PAGES_TWICE else ():
        if sparse := _nearly_empty(pages):
            other = laid_out(stylesheet + rules)
            pages = other if _nearly_empty(other) < sparse else pages
    document: bytes = pages.write_pdf(
        attachments=[
            weasyprint.Attachment(
                string=each.content,
                name=each.name,
                description=each.description,
                relationship=each.relationship,
            )
            # A PDF's tree of names must be sorted, and WeasyPrint keeps the order that it is given.
            for each in sorted(attachments, key=lambda each: each.name)
        ],
        pdf_variant="pdf/a-3b",
        finisher=_list_each_attachment_once,
    )
    return document


def _nearly_empty(document: Any) -> int:
    """Counts the nearly empty pages. WeasyPrint has no public way to measure what is on a page."""
    boxes = (page._page_box for page in document.pages)
    return sum(box.children[0].margin_height() < _NEARLY_EMPTY * box.height for box in boxes)


def _list_each_attachment_once(_document: object, pdf: Any) -> None:
    """Removes duplicates, since WeasyPrint lists each attachment twice among associated files."""
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])


@cache
def can_render() -> bool:
    """Tells whether WeasyPrint can be imported, which fails if it does not find Pango.

    Importing is the test because WeasyPrint looks for Pango in different places on each system.
    """
    try:
        with redirect_stdout(io.StringIO()):  # where it prints its advice
            import_module("weasyprint")
    except (OSError, ImportError):
        return False
    return True
