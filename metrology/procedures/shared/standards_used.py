"""Works out which standard, and which of its ranges, a reading was taken with."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from metrology.messages import _, placed, refusal
from metrology.sheets.fields import FieldSpec
from metrology.sheets.readings import Row, column
from metrology.sheets.sheet import CalibrationSheet
from metrology.standards.interpolation import USUAL
from metrology.standards.standard import Scale, Standard, scale_for


def code_column(name: str, role: str, label: str) -> FieldSpec:
    """Makes a column for the code of a row's standard, which is shown once the role has several."""
    when: dict[str, list[str]] = {f"standards.{role}.1": []}
    return column(name, label, kind="text", required=False, setpoint=True, when=when)


def standard_used(
    chosen: Sequence[Standard], covering: Sequence[Standard], rows: Sequence[Row], name: str
) -> Standard | None:
    """Gives the standard that a point's rows name, or else the only one that covers the point.

    If several cover it and none is named, it refuses rather than guess.
    """
    by_code = {standard.code.casefold(): standard for standard in chosen}
    named: Standard | None = None
    for row in rows:
        if (code := row.texts.get(name)) is None:
            continue
        if (standard := by_code.get(code.casefold())) is None:
            template = _("“{code}” is not among the standards chosen: {codes}.")
            raise refusal(
                "unknown_standard", template, row.cell(name), code=code, codes=_codes(chosen)
            )
        if named not in (None, standard):
            template = _("The rows of one point must all use the same standard.")
            raise refusal("which_standard", template, row.cell(name))
        named = standard
    if named is None and len(covering) > 1:
        template = _("Several standards cover this point. Say which was used: {codes}.")
        raise refusal("which_standard", template, rows[0].cell(name), codes=_codes(covering))
    return named or next(iter(covering), None)


def _codes(standards: Sequence[Standard]) -> str:
    return ", ".join(standard.code for standard in standards)


def scale_of_rows(scales: Sequence[Scale], rows: Sequence[Row], reading: Decimal) -> Scale:
    """Gives the scale of the standard that a point's rows were measured with.

    If no certificate covers the reading, it gives the likeliest scale, so that the refusal which
    follows names a sensible range.
    """
    covering = [scale.standard for scale in scales if scale.covers([reading])]
    used = standard_used([scale.standard for scale in scales], covering, rows, "standard")
    return next((s for s in scales if s.standard is used), None) or scale_for(
        sorted(scales, key=lambda scale: scale.full_scale), [reading]
    )


def multimeter_of_run(
    sheet: CalibrationSheet[Any, Any, Any], function: str, unit: str, outputs: Sequence[Decimal]
) -> Scale:
    """Gives the one range of the multimeter that reads an instrument's output throughout a run."""
    with placed("standards.multimeter", unknown_range="settings.multimeter_range"):
        if not sheet.standards.get("multimeter"):
            raise refusal("missing", _("Choose a standard."))
        scales = sheet.standards["multimeter"][0].scales(unit, function)
        scale = scale_for(scales, outputs or [Decimal(0)], sheet.settings.multimeter_range)
        scale.standard.drift_of(scale.range)
    return scale


def check_covered(
    scale: Scale, row: Row, cells: Mapping[str, Decimal], frequency: Decimal | None = None
) -> None:
    """Refuses the first cell whose reading is beyond the standard's certificate.

    Each reading must be covered, not only their mean.
    """
    if not scale.covers(list(cells.values()), frequency):
        for name, reading in cells.items():
            with placed(row.cell(name), frequency=row.cell("frequency")):
                scale.read(reading, USUAL, frequency)
