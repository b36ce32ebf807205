"""Reads what a certificate of weights says about each piece. All figures are in mg."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from metrology.messages import InputError, Notice, _, figure, refusal, refuse_any
from metrology.physics.units import convert
from metrology.results.rounding import place_of
from metrology.standards.certificate import Certificate, CertificateResults, CertifiedWeight
from metrology.standards.kinds.weights import Piece, WeightSet, key_of


def row_of(results: CertificateResults, piece: Piece) -> CertifiedWeight | None:
    rows = (row for row in results.weights if key_of(row.piece) == key_of(piece.marking))
    return next((row for row in rows if row.expanded_uncertainty is not None), None)


def deviation_of(row: CertifiedWeight, piece: Piece) -> Decimal:
    """Gives the conventional mass less the nominal value."""
    if row.deviation is not None or row.conventional_mass is None:
        return row.deviation or Decimal(0)
    return convert(row.conventional_mass, row.unit or piece.unit, "mg") - piece.milligrams


def checked_weights(results: CertificateResults, weights: WeightSet) -> CertificateResults:
    """Checks a certificate's weights against the set.

    Rows that only name their piece are dropped, since a certificate may leave pieces out.
    """
    problems: list[Notice] = []
    kept: dict[str, CertifiedWeight] = {}
    for index, row in enumerate(results.weights):
        try:
            piece = _check_row(row, weights, results.adjusted)
            if row.expanded_uncertainty is None:
                continue
            if piece.marking in kept:
                raise refusal("duplicate_point", _("This piece is listed twice."), "piece")
            kept[piece.marking] = row.model_copy(update={"unit": row.unit or piece.unit})
        except InputError as error:
            problems += error.under(f"weights.{index}").problems
    refuse_any(problems)
    if not kept and not results.conforming:
        template = _(
            "Enter the masses, or tick that the certificate states conformity to the class."
        )
        raise refusal("missing", template, "weights")
    return results.model_copy(update={"weights": list(kept.values())})


def _check_row(row: CertifiedWeight, weights: WeightSet, adjusted: bool) -> Piece:
    if (piece := weights.piece(row.piece)) is None:
        raise refusal("unknown_piece", _("The set has no piece “{name}”."), "piece", name=row.piece)
    if row.as_found_deviation is not None and not adjusted:
        raise refusal(
            "unused",
            _("Enter results as found only if the standard was adjusted or repaired."),
            "as_found_deviation",
        )
    deviation, unit = deviation_of(row, piece), row.unit or piece.unit
    if row.conventional_mass is not None:
        stated = convert(row.conventional_mass, unit, "mg") - piece.milligrams
        slack = convert(Decimal("0.5").scaleb(place_of(row.conventional_mass)), unit, "mg")
        if abs(stated - deviation) > slack + Decimal("0.5").scaleb(place_of(deviation)):
            template = _("The conventional mass deviates by {stated}, not by {deviation}.")
            figures = {"stated": figure(stated, "mg"), "deviation": figure(deviation, "mg")}
            raise refusal("row_disagrees", template, "deviation", **figures)
    if 0 < (row.expanded_uncertainty or 0) < piece.mpe / 500:
        template = _("This is far too small for the class. U is in mg.")
        raise refusal("out_of_range", template, "expanded_uncertainty")
    # No weight is this far out; a unit has been mistaken.
    if (
        abs(deviation) > max(100 * piece.mpe, piece.milligrams / 1000)
        or abs(deviation) > piece.milligrams / 2
    ):
        template = _("This is {deviation} from the nominal value. Check the figure and its unit.")
        column = "deviation" if row.conventional_mass is None else "conventional_mass"
        raise refusal("out_of_range", template, column, deviation=figure(deviation, "mg"))
    return piece


def changes_of(piece: Piece, history: Sequence[Certificate]) -> Iterator[tuple[Decimal, list[str]]]:
    """Yields the size of a piece's change between consecutive certificates, and their numbers.

    The earlier value as left is compared with the later one as found.
    """
    rows = [(certificate, row) for certificate in history if (row := row_of(certificate, piece))]
    for (earlier, left), (later, row) in pairwise(rows):
        # In an adjusted set, a piece without a value as found was not adjusted.
        found = row.as_found_deviation
        if (
            found is None
            and later.adjusted
            and all(r.as_found_deviation is None for r in later.weights)
        ):
            continue
        found = deviation_of(row, piece) if found is None else found
        yield abs(found - deviation_of(left, piece)), [earlier.number, later.number]
