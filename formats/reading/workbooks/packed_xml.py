"""Reads the XML inside an XLSX or ODS file as a stream, so that its size costs no memory.

The libraries for these formats expand every empty or repeated cell before a limit can apply.
"""

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

from lxml import etree

from metrology.messages import InputError, _, refusal

MAX_UNPACKED_BYTES = 150_000_000  # sheets may have a million empty rows that are only formatted
MAX_OTHER_BYTES = 20_000_000
MAX_ELEMENTS = 3_000_000
_MOST_IN_A_CELL = 10_000


def too_large(what: str, limit: int) -> InputError:
    """Builds the refusal of a workbook that is too large. `what` is a template with `{limit}`."""
    return refusal("too_large", what, limit=f"{limit:,}".replace(",", " "))


class Package:
    """This is a ZIP archive of XML parts. All that is read from it counts towards one limit."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.names = set(self._archive.namelist())
        self._bytes = self._elements = 0
        members = self._archive.infolist()
        others = (m for m in members if not re.search("sheets?/|^content.xml", m.filename))
        if sum(member.file_size for member in others) > MAX_OTHER_BYTES:
            template = _(
                "The workbook is too large: its texts, styles and pictures may take {limit} MB "
                "unpacked."
            )
            raise too_large(template, MAX_OTHER_BYTES // 10**6)

    def elements(self, part: str, whole: Collection[str] = ()) -> Iterator[tuple[str, Any]]:
        """Yields each element by its local name: at its start, or complete if it is in `whole`."""
        self._measure(part)
        kept, inside = None, 0
        with self._archive.open(part) as file:
            for event, element in etree.iterparse(
                file,
                ("start", "end"),
                resolve_entities=False,
                remove_comments=True,
                remove_pis=True,
            ):
                if kept is not None and element is not kept:
                    if (inside := inside + 1 + len(element.attrib)) > _MOST_IN_A_CELL:
                        raise ValueError("no spreadsheet program writes such a cell")
                    continue
                name = element.tag.rpartition("}")[2]
                if event == "start" and name in whole:
                    kept, inside = element, 0
                elif event == "start":
                    yield name, element
                else:
                    if kept is not None:
                        yield name, element
                    kept = None
                    element.clear()
                    while element.getprevious() is not None:
                        del element.getparent()[0]

    def _measure(self, part: str) -> None:
        """Counts a part's bytes and elements, and refuses it if they pass the limits.

        Counting is a hundred times quicker than parsing, so a refusal comes at once.
        """
        # zipfile unpacks no more of a member than the size that it declares.
        self._bytes += self._archive.getinfo(part).file_size
        if self._bytes > MAX_UNPACKED_BYTES:
            template = _("The workbook is too large: its sheets may take {limit} MB unpacked.")
            raise too_large(template, MAX_UNPACKED_BYTES // 10**6)
        with self._archive.open(part) as file:
            while block := file.read(1 << 20):
                self._elements += block.count(b"<") - block.count(b"</")
                if b"<!ENTITY" in block:
                    raise ValueError("no spreadsheet program declares entities")
        if self._elements > MAX_ELEMENTS:
            template = _(
                "The workbook is too large: the limit is {limit} XML elements. Copy the table "
                "into a new workbook."
            )
            raise too_large(template, MAX_ELEMENTS)
