"""Reads the text of a PDF's pages with PDFium, and checks that a reader can really see it."""

import ctypes
import unicodedata
from bisect import bisect_right
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from metrology.messages import _, refusal

MAX_PAGES = 5000
_MM = 72 / 25.4
_A4 = (210 * _MM, 297 * _MM)
# Running heads and feet lie within this of the top and the bottom.
_MARGIN = 16.5 * _MM
_SCALE = 2
# A word that is broken at a hyphen comes back with one of the last two in its place.
_HYPHENS = "-\u00ad\u2010\x02\ufffe"

Span = tuple[int, int]


def squeezed(text: str) -> str:
    """Drops spaces and hyphens and splits ligatures, since those depend on the text's layout."""
    plain = unicodedata.normalize("NFKC", "".join(c for c in text if c not in _HYPHENS))
    return "".join(plain.split())


@dataclass(frozen=True)
class Page:
    margins: str
    lines: list[str]
    """This holds every line, with those of charts and of anything that is laid over the page."""


class PdfText:
    """This holds the flow of text through all pages, without their margins and charts."""

    def __init__(self, document: bytes) -> None:
        import pypdfium2

        self._document = pypdfium2.PdfDocument(document)
        if len(self._document) > MAX_PAGES:
            raise refusal("altered", _("It has more pages than any certificate."))
        self.pages: list[Page] = []
        self._characters: list[int] = []
        """This holds, for each character of the flow, its index on its page."""
        self._before: list[str] = []
        """This holds what comes before each character: a space, a line break or nothing."""
        self._starts: list[int] = []
        self.flow = "".join([self._read(page) for page in self._document])
        self._before.append("\n")

    def _read(self, page: Any) -> str:
        from pypdfium2 import raw

        if page.get_rotation() or not np.allclose(page.get_bbox(), (0, 0, *_A4), atol=1):
            raise refusal("altered", _("One of its pages is not a whole, upright A4 page."))
        in_body = {
            _address(each.raw): _MARGIN < each.get_bounds()[1] < _A4[1] - _MARGIN
            for each in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], max_depth=1)
        }
        text, gap = page.get_textpage(), "\n"
        self._starts.append(len(self._characters))
        flow, margins, whole = [], [], []
        for index in range(text.count_chars()):
            whole.append(character := chr(min(raw.FPDFText_GetUnicode(text, index), 0x10FFFF)))
            if not (kept := squeezed(character)):
                gap = "\n" if "\n" in (gap, character) else " "
                continue
            place = in_body.get(_address(raw.FPDFText_GetTextObject(text, index)))
            if place:
                flow.append(kept)
                self._characters += [index] * len(kept)
                self._before += [gap, *[""] * (len(kept) - 1)]
                gap = ""
            elif place is False:
                margins.append(kept)
        self.pages.append(Page("".join(margins), "".join(whole).splitlines()))
        page.close()
        return "".join(flow)

    def find(self, text: str, start: int, whole_line: bool = False) -> Span | None:
        """Finds the next place where the text stands alone, not in a longer figure or word."""
        wanted = squeezed(text)
        while (start := self.flow.find(wanted, start)) >= 0:
            end = start + len(wanted)
            if whole_line:
                if self._before[start] == self._before[end] == "\n":
                    return start, end
            elif not self._runs_on(start, start - 1) and not self._runs_on(end, end):
                return start, end
            start += 1
        return None

    def _runs_on(self, boundary: int, neighbour: int) -> bool:
        if self._before[boundary]:
            return False
        character, beyond = self.flow[neighbour], neighbour + (1 if neighbour == boundary else -1)
        is_decimal_mark = character in ".," and self.flow[beyond : beyond + 1].isdigit()
        return (
            character.isalnum()
            or character == "−"
            or (is_decimal_mark and not self._before[max(neighbour, beyond)])
        )

    def hidden(self, spans: Iterable[Span], headings: Container[Span] = ()) -> list[int]:
        """Gives the numbers of the pages on which any of this text is invisible or covered.

        Release 0.1.0 let a wide table run off the page, so `headings` may begin beyond its edge.
        """
        by_page: dict[int, list[tuple[int, bool]]] = {}
        for start, end in spans:
            for place in range(start, end):
                if self.flow[place].isalnum() or self.flow[place] == "−":
                    is_first = place == start and (start, end) not in headings
                    page = bisect_right(self._starts, place) - 1
                    by_page.setdefault(page, []).append((self._characters[place], is_first))
        return [
            page + 1 for page, wanted in sorted(by_page.items()) if not self._shows(page, wanted)
        ]

    def _shows(self, number: int, characters: list[tuple[int, bool]]) -> bool:
        """Compares the page as it is drawn with the same page that has only its text left."""
        from pypdfium2 import raw

        page = self._document[number]
        text = page.get_textpage()
        boxes = [(text.get_charbox(index), is_first) for index, is_first in characters]
        text.close()
        drawn = _grey(page, draw_annots=True)
        for each in page.get_objects(max_depth=1):
            if each.type != raw.FPDF_PAGEOBJ_TEXT:
                raw.FPDFPageObj_SetIsActive(each, False)
        alone = _grey(page, draw_annots=False)
        page.close()
        for (left, bottom, right, top), is_first in boxes:
            if right > _A4[0] and not is_first:  # a table can be wider than the page
                continue
            rows = slice(
                *(
                    max(round((_A4[1] - y) * _SCALE) + more, 0)
                    for y, more in ((top, -1), (bottom, 1))
                )
            )
            columns = slice(max(round(left * _SCALE), 0), max(round(right * _SCALE) + 1, 0))
            ink, seen = alone[rows, columns], drawn[rows, columns]
            if (
                max(top - bottom, right - left) < 1.5
                or not (ink < 190).any()
                or (abs(ink - seen) > 60).mean() > 0.1
            ):
                return False
        return True


def _address(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


def _grey(page: Any, draw_annots: bool) -> Any:
    bitmap = page.render(_SCALE, grayscale=True, draw_annots=draw_annots, may_draw_forms=False)
    return np.squeeze(bitmap.to_numpy()).astype(np.int16)
