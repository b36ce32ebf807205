"""Labels in each of Nonio's languages, for reading files that were headed in any of them."""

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
    """A wheel carries the catalogue inside its main package; a checkout has it at its root."""
    packed = _ROOT / "nonio" / "assets" / "locale"
    return gettext.translation("django", packed if packed.is_dir() else _ROOT / "locale", ["es"])


def style_of(language: str) -> Style:
    """How a certificate in that language writes its figures, for a reader with no Django."""
    return Style(_spanish().gettext, ",", date_format="%d/%m/%Y") if language == "es" else Style()


def in_every_language(label: Message | str) -> tuple[str, str]:
    message = say(label) if isinstance(label, str) else label
    return message.render(), message.render(lambda text: text and _spanish().gettext(text))


def key_of(words: str) -> str:
    """Without case, accents, spaces or signs."""
    words = re.sub(r"\b([Nn])\.? ?°", r"\1º", words)  # a degree sign is often typed for º
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", words)).casefold()


def plain_words(text: str) -> str:
    """Gives the words of a text in lower case, without accents, figures or signs."""
    plain = unicodedata.normalize("NFKD", text[:300]).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall("[a-z]+", plain))
