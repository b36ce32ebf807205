"""Gives the demo lab an invented accreditation, with its scope, logo and mark."""

import io

from laboratory.models import Laboratory
from laboratory.profile import services as profile
from metrology.procedures import PROCEDURES
from nonio.demo.lab import DemoLab

_COLUMNS = (
    "quantity",
    "unit",
    "low",
    "high",
    "percent",
    "absolute",
    "frequency_low",
    "frequency_high",
)
# The multimeter's capabilities raise one point's U to the CMC, and leave one point out of scope.
_SCOPE = {
    "me-017": ["Gauge pressure, bar, 0, 100, 0.005, 0.002"],
    "el-024": [
        "AC voltage, V, 0.1, 1000, 0.001, 0, 10, 100000",
        "AC current, A, 0.01, 20, 0.005, 0, 10, 10000",
    ],
    "me-001": ["Absolute pressure, Pa, 0.0001, 100, 0.8, 0"],
    "pt100": ["Temperature, °C, -10, 250, 0, 0.05"],
    "cg-18": ["Conventional mass, kg, 0, 60000, 0.0001, 0"],
    "lab-caliper": ["Length, mm, 0, 300, 0, 0.02"],
    "lab-multimeter-dc-voltage": ["DC voltage, V, 0.1, 300, 0.01, 0.002"],
    "lab-dial-pressure-gauge": ["Gauge pressure, bar, 0, 20, 0.02, 0.005"],
}


def add_to(lab: DemoLab) -> None:
    profile.update_laboratory(
        lab.manager,
        pictures={
            "logo": _picture("DCL", "#16304f"),
            "accreditation_mark": _picture("DEMO", "#1d6b3a"),
        },
        accreditation="Example Accreditation Body, LC\u00a00000",
        wording_en="This is a demonstration. The laboratory and its accreditation are invented.",
        wording_es="Esto es una demostración. El laboratorio y su acreditación son ficticios.",
    )
    codes = [{"procedure": name, "code": f"DCL-P{n:02}"} for n, name in enumerate(PROCEDURES, 1)]
    profile.set_method_settings(lab.manager, {"methods": codes})
    extend(lab, *(name for name in _SCOPE if not name.startswith("lab-")))


def extend(lab: DemoLab, *procedures: str) -> None:
    """Adds the capabilities of these procedures to the accredited scope."""
    rows = [
        {
            "procedure": name,
            "since": "2020-01-01",
            **dict(zip(_COLUMNS, row.split(", "), strict=False)),
        }
        for name in procedures
        for row in _SCOPE[name]
    ]
    profile.set_scope(lab.manager, {"capabilities": Laboratory.current().scope + rows})


def _picture(text: str, colour: str) -> bytes:
    from PIL import Image, ImageDraw

    picture, output = Image.new("RGB", (480, 240), "white"), io.BytesIO()
    pen = ImageDraw.Draw(picture)
    pen.rounded_rectangle((8, 8, 472, 232), 36, outline=colour, width=14)
    pen.text((240, 120), text, colour, anchor="mm", font_size=130, stroke_width=2)
    picture.save(output, "PNG")
    return output.getvalue()
