"""Small files like those that labs keep. Each is made up, and stands for a kind of fault."""

from tests.support.processes import ROOT

FILES = ROOT / "tests" / "files"


def content(source):
    """Gives the bytes of a file of that folder, of a text, or the bytes themselves."""
    if isinstance(source, bytes):
        return source
    return source.encode() if "\n" in source else (FILES / source).read_bytes()
