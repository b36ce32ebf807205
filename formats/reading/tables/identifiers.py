"""Checks serial numbers and other texts from a spreadsheet, for placeholders and for damage."""

import re

from formats.languages import key_of
from formats.reading.dates import MONTHS
from formats.reading.workbooks.cells import Dated, Exact, Uncomputed
from metrology.decimals import excerpt
from metrology.messages import _, refusal

_NONE = re.compile(
    r"0*|x+|n[adn]|s[nd]|nsn|ns|nil|nan|null|none|tb[acd]|missing|unknown|i?llegible|ilegible"
    r"|ningun[oa]|desconocid[oa]|notiene|noaplica|nodisponible|noconsta|notapplicable|notavailable"
    r"|(?:no|sin)(?:sn|ns|id|tag|codigo|serial(?:no|number)?|n[o]?|numero|(?:n[o]?|numero)?(?:de)?serie)"
)
_MONTHS = "|".join(MONTHS)
_CHANGED = re.compile(
    r"[0-9](?:[.,][0-9]+)?E[+-][0-9]{2,3}|#{3,}|Err:[0-9]{3}|#N/[AD]|#[¡¿]?[A-ZÓ/0]{3,8}[!?]"
    rf"|(?i:[0-9]{{1,2}}-(?:{_MONTHS})\.?)"
)


def means_none(text: str) -> bool:
    """Tells whether this stands for "it has no serial number", as N/A, S/N and a dash do."""
    return _NONE.fullmatch(key_of(text)) is not None


def check_unchanged(text: str) -> None:
    """Refuses a ditto, and a text that a spreadsheet turned into a number, date or error."""
    if text in ('"', "''", "〃", "”", "»") or key_of(text) in ("idem", "ditto"):
        template = _("“{text}” stands for the row above. Write the value out.")
        raise refusal("ditto", template, text=text)
    # A spreadsheet keeps 15 digits of a number, and writes zeros for the rest.
    is_cut = isinstance(text, Exact) and sum(map(str.isdigit, text)) > 15
    if is_cut or isinstance(text, Dated | Uncomputed) or _CHANGED.fullmatch(text):
        template = _(
            "“{text}” looks like a text that a spreadsheet has changed. Format the column as "
            "text, and type it again."
        )
        raise refusal("changed_by_spreadsheet", template, text=excerpt(text))
