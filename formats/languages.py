"""Gives labels and number styles in each of Nonio's languages, without Django.

The readers of files use it to recognise headings in any of those languages.
"""

import gettext
import re
import unicodedata
from functools import cache
from pathlib import Path

from formats.layout.style import Style
from metrology.messages import Message, say

_ROOT = Path(__file__).resolve().parents[1]


@cache
def _spanish() -> gettext.NullTranslations:
    """Loads the Spanish catalogue, which is inside `nonio` in a wheel and at a checkout's root."""
    packed = _ROOT / "nonio" / "assets" / "locale"
    return gettext.translation("django", packed if packed.is_dir() else _ROOT / "locale", ["es"])


def style_of(language: str) -> Style:
    """Gives the style in which a certificate in that language writes its words and figures."""
    return Style(_spanish().gettext, ",", date_format="%d/%m/%Y") if language == "es" else Style()


def in_every_language(label: Message | str) -> tuple[str, str]:
    message = say(label) if isinstance(label, str) else label
    return message.render(), message.render(lambda text: text and _spanish().gettext(text))


def key_of(words: str) -> str:
    """Reduces words to a key for comparing them, without case, accents, spaces or signs."""
    words = re.sub(r"\b([Nn])\.? ?°", r"\1º", words)  # a degree sign is often typed for º
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", words)).casefold()


def plain_words(text: str) -> str:
    """Gives the words of a text in lower case, without accents, figures or signs."""
    plain = unicodedata.normalize("NFKD", text[:300]).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall("[a-z]+", plain))
