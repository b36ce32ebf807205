"""Checks whether the installed fonts can print a text."""

import shutil
import subprocess
from functools import cache

# Latin, Greek and Cyrillic lie below this code point, and the certificate's own fonts have them.
_ALWAYS_THERE = 0x500
_MOST_ASKED = 50


def unprintable(text: str) -> str:
    """Gives the characters of a text that would be printed as empty boxes."""
    rare = dict.fromkeys(c for c in text if ord(c) >= _ALWAYS_THERE and c.isprintable())
    return "".join(c for c in list(rare)[:_MOST_ASKED] if not _has_glyph(c))


@cache
def _has_glyph(character: str) -> bool:
    if (lister := shutil.which("fc-list")) is None:
        return True  # without fontconfig, this cannot be checked
    query = [lister, "--quiet", f":charset={ord(character):x}"]
    return subprocess.run(query, check=False).returncode == 0
