"""Works out a shunt's resistance, in ohms, at a point's current and frequency (5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from metrology.messages import InputError, _, placed, refusal
from metrology.physics.units import convert
from metrology.procedures.shared.standards_used import standard_used
from metrology.sheets.readings import Row
from metrology.standards.certificate import Certificate
from metrology.standards.interpolation import Certified
from metrology.standards.kinds.electrical import Shunt
from metrology.standards.material_measures import (
    certified_frequencies,
    heated_by,
    value_at,
    warming,
)
from metrology.standards.reading_warnings import Caution, cautions
from metrology.standards.standard import Standard, about, not_as_found


@dataclass(frozen=True)
class ShuntInUse:
    standard: Standard
    specification: Shunt
    nominal: Decimal
    resistance: Decimal
    standard_uncertainty: Decimal
    dof: float
    drift: Decimal
    ac_dc_limit: Decimal
    """This limit of the AC-DC difference is zero if the certificate covers the frequency."""
    power: Decimal
    """This is the power in watts, less the power at which the value was certified."""
    curvature: Decimal = Decimal(0)
    later_change: Decimal = Decimal(0)
    """This is the part of the resistance that comes from a later certificate."""
    cautions: Sequence[Caution] = ()


def shunt_of_row(shunts: Sequence[Standard], row: Row, amperes: Decimal) -> ShuntInUse:
    if not shunts:
        template = _("A current that is read as a voltage needs a shunt. Choose one.")
        raise refusal("no_shunt", template, row.cell("reading_unit"))
    frequency = row["frequency"]
    covering = [shunt for shunt in shunts if _covers(shunt, amperes, frequency)]
    standard = standard_used(shunts, covering, [row], "shunt") or shunts[0]
    shunt = standard.specified(Shunt)
    with placed(row.cell("applied"), frequency=row.cell("frequency")), about(standard.code):
        used, ac_dc_percent = _certified(shunt, standard.certificate, amperes, frequency)
        by_dc = ac_dc_percent is not None
        heated = heated_by(shunt, standard.certificate, amperes, None if by_dc else frequency)

        def as_warm(results: Certificate) -> Certified:
            """Gives a certificate's value, corrected to the same heating as the value in use.

            Two certificates show a real change only when they are compared at the same current.
            """
            found, limit = _certified(shunt, results, amperes, frequency)
            own = heated_by(shunt, results, amperes, frequency if limit is None else None)
            return replace(found, correction=found.correction + warming(shunt, heated - own))

        certified = standard.revised(as_warm, used)
    (its_range,) = shunt.measuring_ranges()
    value, ohms = shunt.nominal + certified.correction, convert(Decimal(1), shunt.unit, "Ω")
    with placed("standards.shunt"):
        drift = standard.drift_at(its_range, value)
    return ShuntInUse(
        standard,
        shunt,
        nominal=shunt.nominal * ohms,
        resistance=value * ohms,
        standard_uncertainty=certified.standard_uncertainty * ohms,
        dof=certified.dof,
        drift=drift * ohms,
        ac_dc_limit=(ac_dc_percent or Decimal(0)) / 100 * value * ohms,
        power=(amperes**2 - heated) * value * ohms,
        curvature=certified.curvature * ohms,
        later_change=(certified.correction - used.correction) * ohms,
        cautions=cautions(standard.code, standard.drift_of(its_range), certified),
    )


def _covers(standard: Standard, amperes: Decimal, frequency: Decimal) -> bool:
    try:
        _certified(standard.specified(Shunt), standard.certificate, amperes, frequency)
    except InputError:
        return False
    return True


def _certified(
    shunt: Shunt, results: Certificate, amperes: Decimal, frequency: Decimal
) -> tuple[Certified, Decimal | None]:
    """Gives the certified AC value and None, or else the DC value and its AC-DC limit
    in per cent.
    """
    if not results.values:
        raise not_as_found()
    (nominal,) = shunt.measuring_ranges()
    has_dc = any(not row.frequency for row in results.values)
    dc_serves = has_dc and frequency <= (shunt.ac_dc_frequency or 0)
    if certified_frequencies(results):
        try:
            return value_at(results, nominal, amperes, frequency), None
        except InputError:
            if not dc_serves:
                raise
    if not dc_serves:
        template = _(
            "Its certificate has only a DC value, and no AC-DC limit covers this frequency."
        )
        raise refusal("beyond_certificate", template, "frequency")
    return value_at(results, nominal, amperes), shunt.ac_dc_limit or Decimal(0)
