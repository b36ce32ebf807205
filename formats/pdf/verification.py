"""Verifies a certificate from its PDF alone: the signature, what it shows, and its results."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cryptography import x509

from formats.dcc.check import dcc_differences
from formats.dcc.writer import dcc
from formats.documents import digest, flattened, load_json
from formats.languages import style_of
from formats.pdf.page_check import page_differences
from formats.pdf.signing import DCC, RECORD, SHEET, check
from formats.pdf.signing.keys import fingerprint
from metrology import engine
from metrology.decimals import excerpt
from metrology.errata import Erratum, errata_for
from metrology.errata import recompute as recomputed
from metrology.messages import InputError, Message, Notice, _, refusal, say
from metrology.results.differences import Difference
from metrology.results.evaluation import Evaluation

MAX_PDF_BYTES = 50 * 10**6

# These fields of each point are compared. The pages and the DCC have their own checks.
_STATED: dict[str, Any] = dict.fromkeys(
    (
        *("reference", "indication", "value", "standard_uncertainty", "effective_dof", "nominal"),
        *("coverage_factor", "uncorrected_bias", "expanded_uncertainty", "guard_band"),
        *("lower_limit", "upper_limit", "unit", "conformity", "scope", "reported"),
    ),
    True,
) | {"budget": {"__all__": {"estimate", "standard_uncertainty", "sensitivity", "contribution"}}}
_OF_TRIALS = ("standard_uncertainty", "coverage_factor", "expanded_uncertainty", "guard_band")


@dataclass(frozen=True)
class Verified:
    signed: check.Signed
    content: Mapping[str, Any]
    points: int
    differences: list[Message]
    """This holds the differences in the pages, the DCC or the results that no erratum explains."""
    errata: list[Erratum] = field(default_factory=list)
    corrections: list[Difference] = field(default_factory=list)
    problem: Notice | None = None
    """This says why the present release, with those errata corrected, refuses the sheet."""

    @property
    def status(self) -> str:
        return "altered" if self.differences else "erratum" if self.errata else "intact"


def verify(
    document: bytes, trusted: x509.Certificate | None = None, recompute: bool = True
) -> Verified:
    """Checks the signature and, with `recompute`, the pages, the DCC and the results.

    It raises an InputError if the file was altered after signing, is unsigned, or is no certificate
    of Nonio's.
    """
    signed = check.check(document, trusted)
    try:
        record, sheet = json.loads(signed.attachments[RECORD]), load_json(signed.attachments[SHEET])
        content, stated = record["content"], Evaluation.model_validate(record["evaluation"])
        seen = {"sheet": sheet, **{name: record[name] for name in ("particulars", "evaluation")}}
        approved, chain = content["approval"]["digest"], sorted(record["signer"])
    except (KeyError, TypeError, ValueError, RecursionError):
        raise refusal(
            "no_sheet", _("The file is signed, but has no sheet and record of Nonio's.")
        ) from None
    if chain != sorted(map(fingerprint, signed.chain)):
        raise check.altered()
    if digest(seen) != approved:
        raise refusal("not_approved", _("Its sheet and results are not those that were approved."))
    points = len(stated.points) + len(stated.as_found.points if stated.as_found else ())
    if not recompute:
        return Verified(signed, content, points, [])
    try:
        shown = list(_shown(document, signed, record, sheet, stated))
    except InputError:
        raise
    except Exception as error:  # whoever signed it again could have left anything in it
        template = _("Its pages and its record do not fit together ({kind}).")
        raise refusal("altered", template, kind=type(error).__name__) from None
    loaded = engine.load_calibration_sheet(sheet)
    errata = errata_for(loaded, stated, str(content["release"]))
    result = recomputed(loaded, stated, errata, bool(content["budgets"]))
    unexplained = [each.in_words for each in result.unexplained]
    if result.problem and not result.errata:
        unexplained.append(say(_("Its sheet gives no results. {problem}"), problem=result.problem))
    # An erratum that moves U may do so in digits that are not printed.
    if result.found and not any("uncertainty" in erratum.changes for erratum in errata):
        further = any("further" in erratum.changes for erratum in errata)
        unexplained = [*differences(stated, result.found, not further), *unexplained]
    return Verified(
        signed,
        content,
        points,
        shown + unexplained,
        result.errata,
        result.corrections,
        result.problem,
    )


def _shown(
    document: bytes,
    signed: check.Signed,
    record: Mapping[str, Any],
    sheet: Mapping[str, Any],
    stated: Evaluation,
) -> Iterator[Message]:
    """Compares the pages and the DCC with the results that were approved."""
    content = record["content"]
    if any(content.get(name) != value for name, value in record["particulars"].items()):
        yield say(_("The particulars that it prints are not those that were approved."))
    for name in signed.attachments.keys() - {DCC, RECORD, SHEET}:
        yield say(_("It has an attachment that Nonio does not make: {name}"), name=excerpt(name))
    yield from page_differences(document, content, stated)
    styles = {language: style_of(language) for language in content["language"].split("+")}
    yield from dcc_differences(
        signed.attachments.get(DCC, b""), dcc(content, sheet, stated, styles)
    )


def differences(stated: Evaluation, found: Evaluation, further: bool = True) -> Iterator[Message]:
    """Compares unrounded figures; with `further`, also those of results that are not points."""
    old, new = _figures(stated, further), _figures(found, further)
    # Another version of numpy may draw other trials.
    sampled = any(point.coverage_rule == "monte_carlo" for point in stated.points)
    for path, value in old.items():
        name = path.rpartition(".")[2]
        if value is None or (sampled and ".reported." in path):
            continue
        tolerance = 0.02 if sampled and name in _OF_TRIALS else 1e-7
        if not _is_close(value, new.get(path), tolerance):
            template = _("{place}: the certificate has {stated}, and the sheet gives {found}.")
            yield say(template, place=path, stated=str(value), found=str(new.get(path)))


def _figures(evaluation: Evaluation, further: bool) -> dict[str, Any]:
    runs = {"readings": evaluation} | (
        {"as_found": evaluation.as_found} if evaluation.as_found else {}
    )
    return flattened(
        {
            name: {
                "count": len(run.points),
                "point": {n: p.model_dump(include=_STATED) for n, p in enumerate(run.points, 1)},
                "results": run.results if further else {},
                "quantities": [
                    [[float(x) for x in (*q.values, q.standard_uncertainty or 0)] for q in each]
                    for section in (run.sections if further else ())
                    for each in section.quantities
                ],
            }
            for name, run in runs.items()
        }
    )


def _is_close(stated: object, found: object, tolerance: float) -> bool:
    if isinstance(stated, int | float) and isinstance(found, int | float):
        return math.isclose(stated, found, rel_tol=tolerance)
    return stated == found
