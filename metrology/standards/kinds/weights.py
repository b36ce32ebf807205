"""Weights and sets of weights."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, Self

from pydantic import model_validator

from metrology.decimals import Number, excerpt
from metrology.messages import InputError, _, figure, refusal
from metrology.physics import oiml_r111
from metrology.physics.units import convert, units_of
from metrology.results.rounding import plain, trimmed
from metrology.sheets.field_errors import missing, validate
from metrology.sheets.fields import Declared, field
from metrology.standards.kinds.base import Specification

MAX_PIECES = 100

_CLASSES = {name: name for name in oiml_r111.CLASSES}
_MATERIALS = {name: label for name, (label, *_density) in oiml_r111.MATERIALS.items()}
_AMOUNT = r"([0-9]{1,7}(?:\.[0-9]{1,6})?) ?(mg|g|kg|t)"
_COUNTED = re.compile(rf"(?:([0-9]{{1,3}}) ?[×xX*] ?)?{_AMOUNT}")
_SERIES = re.compile(rf"{_AMOUNT} ?(?:to|a|-|–|…|\.\.\.?) ?{_AMOUNT}")


def key_of(marking: str) -> str:
    """Gives a marking without its spaces or case, which is how markings are compared."""
    return "".join(marking.split()).casefold()


def counted(text: str) -> tuple[int, Decimal, str] | None:
    """Reads the count, nominal value and unit from a text such as "3 × 20 kg" or "20 kg"."""
    found = _COUNTED.fullmatch(" ".join(text.split()))
    return (int(found[1] or 1), Decimal(found[2]), found[3]) if found else None


class Piece(Declared):
    marking: str = field(_("Marking"), min_length=1, max_length=30)
    nominal: Number = field(_("Nominal"), gt=0)
    unit: str = field(_("Unit"), choices=units_of("mass"))
    accuracy_class: str = field(_("Class"), choices=_CLASSES)
    material: str | None = field(_("Material"), None, choices=_MATERIALS)
    density: Number | None = field(_("Or density"), None, unit="kg/m³", ge=1000, le=25000)
    density_uncertainty: Number | None = field(_("Its u"), None, unit="kg/m³", ge=0)

    @model_validator(mode="after")
    def _is_a_weight_of_its_class(self) -> Self:
        self.require_only({"density_uncertainty": self.density is not None})
        if re.search("[+:]", self.marking):
            raise refusal(
                "invalid",
                _(
                    "A marking cannot contain “+” or “:”, because these characters are used to "
                    "list the weights of a load."
                ),
                "marking",
            )
        if oiml_r111.mpe(self.accuracy_class, self.milligrams) is None:
            template = _("OIML R 111 has no weight of {nominal} in class {name}.")
            nominal = figure(self.nominal, self.unit)
            raise refusal(
                "no_such_weight", template, "nominal", nominal=nominal, name=self.accuracy_class
            )
        return self

    @property
    def milligrams(self) -> Decimal:
        return convert(self.nominal, self.unit, "mg")

    @property
    def mpe(self) -> Decimal:
        """Gives the maximum permissible error in mg."""
        return oiml_r111.mpe(self.accuracy_class, self.milligrams) or Decimal(0)

    @property
    def known_density(self) -> tuple[Decimal, Decimal] | None:
        """Gives the density and its u: the measured ones, or else those of its material."""
        if self.density is not None:
            return self.density, self.density_uncertainty or Decimal(0)
        if self.material is None:
            return None
        _label, density, uncertainty = oiml_r111.MATERIALS[self.material]
        return Decimal(density), Decimal(uncertainty)


class WeightSet(Specification):
    title = _("Weight or set of weights")
    certified = ("conforming", "air_density", "weights")

    nominals: str | None = field(
        _("Add pieces"),
        None,
        help=_("Such as “1 mg to 200 g” (1, 2, 2, 5 in each decade), or “10 kg, 3 × 20 kg”."),
    )
    nominals_class: str | None = field(_("Of class"), None, choices=_CLASSES)
    nominals_material: str | None = field(_("Made of"), None, choices=_MATERIALS)
    drift_basis: str = field(
        _("Drift limit"),
        "uncertainty",
        choices={
            "uncertainty": _("A multiple of the certificate's U"),
            "mpe": _("A share of the mpe"),
        },
    )
    drift_factor: Number = field(
        _("Factor for that drift"),
        Decimal(1),
        gt=0,
        le=3,
        help=_("Enter 1 to 3 for a multiple of U, or at most 1 for a share of the mpe."),
    )
    drift_history: bool = field(
        _("Use a piece's history instead, once it has two certificates"), True
    )
    pieces: list[Piece] = field(
        _("Pieces"), max_length=MAX_PIECES, help=_("Filled in from the values above when you save.")
    )

    @model_validator(mode="before")
    @classmethod
    def _nominals_become_pieces(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not isinstance(data.get("pieces", []), list):
            return data
        rest = {name: value for name, value in data.items() if not str(name).startswith("nominals")}
        if not data.get("nominals"):
            return rest
        if not data.get("nominals_class"):
            raise InputError(missing("nominals_class"))
        known = list(rest.get("pieces", []))
        taken = {key_of(str(row.get("marking"))) for row in known if isinstance(row, Mapping)}
        shared = {
            "accuracy_class": data["nominals_class"],
            "material": data.get("nominals_material"),
        }
        try:
            added = [
                validate(Piece, piece | shared) for piece in _pieces(str(data["nominals"]), taken)
            ]
        except InputError as error:
            raise InputError(error.problems[0].at("nominals")) from None
        return rest | {"pieces": known + added}

    @model_validator(mode="after")
    def _is_a_set(self) -> Self:
        if not self.pieces:
            raise refusal(
                "missing", _("Give its nominal values and class, or list its pieces."), "nominals"
            )
        keys = [key_of(piece.marking) for piece in self.pieces]
        for index, key in enumerate(keys):
            if key in keys[:index]:
                raise refusal(
                    "duplicate", _("Another piece has this marking."), f"pieces.{index}.marking"
                )
        if self.drift_factor < 1 if self.drift_basis == "uncertainty" else self.drift_factor > 1:
            raise refusal(
                "out_of_range",
                _("Enter 1 to 3 for a multiple of U, or at most 1 for a share of the mpe."),
                "drift_factor",
            )
        return self

    def piece(self, marking: str) -> Piece | None:
        return next((p for p in self.pieces if key_of(p.marking) == key_of(marking)), None)

    def first_results(self) -> dict[str, Any]:
        return {"weights": [{"piece": piece.marking, "unit": piece.unit} for piece in self.pieces]}


def _pieces(text: str, taken: set[str]) -> Iterator[dict[str, Any]]:
    """Yields the pieces that a text such as "1 mg to 200 g" stands for.

    Pieces of one nominal value are marked 20 g, 20 g*, 20 g**; four or more are numbered.
    """
    wanted: Counter[tuple[Decimal, str]] = Counter()
    for part in filter(None, (" ".join(each.split()) for each in re.split("[,;+]", text))):
        found = []
        if series := _SERIES.fullmatch(part):
            low, high = (convert(Decimal(series[i]), series[i + 1], "mg") for i in (1, 3))
            found = list(_series(low, high))
        elif one := counted(part):
            found = [(trimmed(one[1]), one[2])] * one[0]
        wanted.update(found)
        if not found:
            template = _("“{text}” is not a nominal value with its unit, such as 20 g.")
            raise refusal("invalid", template, text=excerpt(part))
    if wanted.total() > MAX_PIECES:
        raise refusal(
            "out_of_range", _("Too many entries: the limit is {limit}."), limit=MAX_PIECES
        )
    for (nominal, unit), count in wanted.items():
        name = f"{plain(nominal)} {unit}"
        numbered = [f"{name} #{number}" for number in range(1, 2 * MAX_PIECES)]
        starred = [name + "*" * stars for stars in range(3 if count <= 3 else 0)]
        free = [marking for marking in starred + numbered if key_of(marking) not in taken]
        yield from ({"marking": m, "nominal": nominal, "unit": unit} for m in free[:count])


def _series(low: Decimal, high: Decimal) -> Iterator[tuple[Decimal, str]]:
    for decade in range(10):
        unit = ("mg", "g", "kg")[min(decade // 3, 2)]
        for step in (1, 2, 2, 5):
            if low <= (milligrams := Decimal(step * 10**decade)) <= high:
                yield trimmed(convert(milligrams, "mg", unit)), unit
