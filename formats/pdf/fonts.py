"""Whether this machine's fonts can print a text."""

import shutil
import subprocess
from functools import cache

# Latin, Greek and Cyrillic, which the certificate's own fonts have.
_ALWAYS_THERE = 0x500
_MOST_ASKED = 50


def unprintable(text: str) -> str:
    """The characters that would come out as empty boxes."""
    rare = dict.fromkeys(c for c in text if ord(c) >= _ALWAYS_THERE and c.isprintable())
    return "".join(c for c in list(rare)[:_MOST_ASKED] if not _has_glyph(c))


@cache
def _has_glyph(character: str) -> bool:
    if (lister := shutil.which("fc-list")) is None:
        return True  # there is no telling
    query = [lister, "--quiet", f":charset={ord(character):x}"]
    return subprocess.run(query, check=False).returncode == 0
