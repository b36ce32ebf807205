"""The project's own modules."""

from tests.support.processes import ROOT

PACKAGES = (
    *("nonio", "portal", "certificates", "calibration", "standards", "instruments"),
    *("laboratory", "formats", "metrology"),
)


def modules():
    """Yields the name and the path of each, apart from the migrations."""
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = path.relative_to(ROOT).with_suffix("").parts
            if "migrations" not in parts:
                yield ".".join(parts).removesuffix(".__init__"), path
