"""Looks up the weights of a sheet, and reads loads that are written with their markings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.decimals import excerpt
from metrology.messages import _, figure, refusal
from metrology.physics.units import convert
from metrology.standards.certificate import Certificate, CertifiedWeight
from metrology.standards.drift import Drift
from metrology.standards.kinds.weights import Piece, WeightSet, counted, key_of
from metrology.standards.reading_warnings import Caution, cautions
from metrology.standards.standard import Standard
from metrology.standards.weight_values import deviation_of, row_of


@dataclass(frozen=True, eq=False)
class Weight:
    """Holds one weight of a set, with what its certificates say of it. Masses are in mg."""

    name: str
    """This is the weight's marking, preceded by its set's code if another set has that marking."""
    standard: Standard
    piece: Piece
    certified: CertifiedWeight | None
    at_nominal: bool

    @property
    def is_usable(self) -> bool:
        return self.certified is not None or self.standard.certificate.conforming

    @property
    def deviation(self) -> Decimal:
        return deviation_of(self.certified, self.piece) if self.certified else Decimal(0)

    @property
    def found_later(self) -> CertifiedWeight | None:
        later = self.standard.later
        return row_of(later.certificate, self.piece) if later else None

    @property
    def mass(self) -> Decimal:
        mass = self.piece.milligrams + (0 if self.at_nominal else self.deviation)
        if self.standard.later and (row := self.found_later):
            mass += self.standard.later.share * (deviation_of(row, self.piece) - self.deviation)
        return mass

    @property
    def standard_uncertainty(self) -> Decimal:
        if self.at_nominal or self.certified is None:
            return self.piece.mpe / Decimal(3).sqrt()
        return max(
            (row.expanded_uncertainty or 0) / (row.coverage_factor or certificate.coverage_factor)
            for row, certificate in self._stated
        )

    @property
    def dof(self) -> float:
        if self.at_nominal or self.certified is None:
            return math.inf
        return min(certificate.dof_of(row) for row, certificate in self._stated)

    @property
    def _stated(self) -> list[tuple[CertifiedWeight, Certificate]]:
        """Gives the weight's row on the certificate then in force, and on a later one if any."""
        stated = [(self.certified, self.standard.certificate)] if self.certified else []
        if self.standard.later and (later := self.found_later):
            stated.append((later, self.standard.later.certificate))
        return stated

    @property
    def _drift(self) -> Drift | None:
        mine = (
            d for d in self.standard.drift if key_of(d.piece or "") == key_of(self.piece.marking)
        )
        return next(mine, None)

    @property
    def drift(self) -> Decimal | None:
        if (drift := self._drift) is None:
            return None
        fixed = convert(drift.absolute, drift.unit or "mg", "mg")
        return fixed + drift.percent * self.piece.milligrams / 100

    @property
    def cautions(self) -> list[Caution]:
        name = f"{self.standard.code} ({self.piece.marking})"
        return cautions(name, self._drift) if self._drift else []


class Weights:
    def __init__(self, standards: Sequence[Standard], at_nominal: bool = False) -> None:
        pieces = [(s, piece) for s in standards for piece in s.specified(WeightSet).pieces]
        keys = [key_of(piece.marking) for _standard, piece in pieces]
        self.all = [
            Weight(
                piece.marking if keys.count(key) == 1 else f"{standard.code}: {piece.marking}",
                standard,
                piece,
                certified := row_of(standard.certificate, piece),
                at_nominal or certified is None,
            )
            for (standard, piece), key in zip(pieces, keys, strict=True)
        ]

    def of_load(self, text: str) -> list[Weight]:
        """Gives the weights named by a text such as "100 g + 50 g", "5 × 1000 kg" or
        "SET-2: 50 g".
        """
        load: list[Weight] = []
        for part in filter(str.strip, text.split("+")):
            for weight in self._named(part.strip(), load):
                if weight in load:
                    template = _("The weight {name} is used twice in one load.")
                    raise refusal("weight_twice", template, name=weight.name)
                _check_usable(weight)
                load.append(weight)
        return load

    def _named(self, text: str, used: Sequence[Weight]) -> list[Weight]:
        code, _colon, marking = text.rpartition(":")
        among = [w for w in self.all if not code or key_of(w.standard.code) == key_of(code)]
        marked = [w for w in among if key_of(w.piece.marking) == key_of(marking)]
        if len(marked) == 1:
            return marked
        count, alike = 1, marked
        if not marked and (amount := counted(marking)):
            count, milligrams = amount[0], convert(amount[1], amount[2], "mg")
            alike = [w for w in among if w.piece.milligrams == milligrams and w not in used]
            if 0 < len(alike) < count:
                template = _("Too few weights of {nominal}: the sets have only {count}.")
                nominal = figure(amount[1], amount[2])
                raise refusal("too_few_weights", template, count=len(alike), nominal=nominal)
        if not alike or not count:
            raise refusal(
                "unknown_weight", _("The chosen sets have no weight “{name}”."), name=excerpt(text)
            )
        # The text may leave open which of several like weights was used only if that changes no
        # result.
        if len(alike) > count and not interchangeable(alike):
            names = ", ".join(weight.name for weight in alike)
            raise refusal("which_weight", _("Say which of these were used: {names}."), names=names)
        return alike[:count]


def interchangeable(weights: Sequence[Weight]) -> bool:
    figures = {
        (
            w.standard.code,
            w.mass,
            w.standard_uncertainty,
            w.dof,
            w.drift,
            w.piece.mpe,
            w.piece.known_density,
        )
        for w in weights
    }
    return len(figures) == 1


def _check_usable(weight: Weight) -> None:
    if not weight.is_usable:
        template = _("The weight {name} is not on the certificate of {standard}.")
    elif weight.standard.later and not weight.found_later:
        template = _("The later certificate of {standard} has no result as found for {name}.")
    elif weight.drift is None:
        template = _("The weight {name} of {standard} has no drift limit. Take it from the mpe.")
    else:
        return
    raise refusal("unusable_weight", template, name=weight.name, standard=weight.standard.code)
