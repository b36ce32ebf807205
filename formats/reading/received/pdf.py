"""Reads the PDF of a certificate that Nonio issued, in this lab or in another."""

import json

from formats.documents import load_json
from formats.pdf.signing import RECORD, SHEET
from formats.pdf.signing.keys import fingerprint, name_of
from formats.pdf.verification import verify
from formats.reading.received.certificate import Received, of_nonio
from metrology.messages import InputError, _, notice, refusal
from metrology.results.evaluation import Evaluation
from metrology.standards.kinds.base import Specification


def read_pdf(data: bytes, specification: Specification | None) -> Received:
    """Takes the attached results as stated, without recomputing them.

    An altered file is refused.
    """
    if b"/ByteRange" not in data:
        raise _not_ours()
    try:
        signed = verify(data, recompute=False).signed
    except InputError as error:
        raise _not_ours() if error.problems[0].code in ("unsigned", "no_sheet") else error from None
    record, sheet = json.loads(signed.attachments[RECORD]), load_json(signed.attachments[SHEET])
    try:
        evaluation = Evaluation.model_validate(record["evaluation"])
        found = of_nonio(record["content"], sheet, evaluation, specification)
    except (LookupError, TypeError, AttributeError, ArithmeticError):
        raise _not_ours() from None
    template = _(
        "The PDF is signed by {name}. To confirm that it is genuine, ask the signer "
        "whether their key's fingerprint is {fingerprint}."
    )
    signer = {"name": name_of(signed.signer), "fingerprint": fingerprint(signed.signer)}
    found.warnings.append(notice("signer", template, "", **signer))
    return found


def _not_ours() -> InputError:
    template = _("This PDF carries no results that can be read. Paste or type its table instead.")
    return refusal("no_results", template)
