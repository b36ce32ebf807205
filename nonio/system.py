"""The system libraries that PDFs need. Run as a module, it prints the missing Debian packages."""

import ctypes
import shutil
import subprocess
import sys

_LIBRARIES = {
    "libpango-1.0-0": "libpango-1.0.so.0",
    "libpangoft2-1.0-0": "libpangoft2-1.0.so.0",
    "libharfbuzz-subset0": "libharfbuzz-subset.so.0",
}
_FONTS = ["fonts-liberation", "fonts-dejavu-core"]
_REMEDIES = {
    "darwin": "Run: brew install pango",
    "win32": "Install MSYS2, run “pacman -S mingw-w64-x86_64-pango” in it, and set "
    "WEASYPRINT_DLL_DIRECTORIES to its folder mingw64\\bin.",
}


def missing_packages() -> list[str]:
    if sys.platform != "linux":  # elsewhere the libraries have other names, and come together
        from formats.pdf.rendering import can_render

        return [] if can_render() else list(_LIBRARIES)
    missing = [package for package, library in _LIBRARIES.items() if not _loads(library)]
    return missing + (_FONTS if missing or not _has_fonts() else [])


def check_system() -> None:
    """Refuses to start without the libraries, which is better than failing at the first PDF."""
    from metrology.messages import _, refusal  # as a module, this runs before they are installed

    if missing := missing_packages():
        template = _("No certificate can be issued, since libraries for PDFs are missing. {remedy}")
        on_debian = f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(missing)}"
        raise refusal("no_libraries", template, remedy=_REMEDIES.get(sys.platform, on_debian))


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_fonts() -> bool:
    """Assumes that there are fonts if fontconfig's tools are not there to list them."""
    lister = shutil.which("fc-list")
    return not lister or bool(subprocess.run([lister], capture_output=True, check=False).stdout)


if __name__ == "__main__":
    print(*missing_packages())
