"""`nonio verify` checks a certificate. It needs only the PDF."""

import json
import logging
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from formats.layout.terminal import aligned
from formats.pdf import verification
from formats.pdf.signing.keys import MAX_KEY_FILE_BYTES, fingerprint, name_of, read_certificate
from metrology.messages import InputError, Message, _, placed, refusal, say, verbatim
from metrology.results.differences import Difference
from nonio.commands.files import read
from nonio.commands.terminal import show

_MOST_LISTED = 10
_MOST_CORRECTIONS = 60
_CONCLUSIONS = {
    ("intact", True): _("Verified."),
    ("intact", None): _(
        "Intact and recomputed, but the signer was not checked: anyone can make a key in a "
        "laboratory's name."
    ),
    ("erratum", True): _(
        "AFFECTED BY AN ERRATUM. It is authentic, but Nonio {release} computed it wrongly. Ask "
        "the laboratory for an amendment."
    ),
    ("erratum", None): _(
        "AFFECTED BY AN ERRATUM. Nothing in it is altered, but Nonio {release} computed it "
        "wrongly. Ask the laboratory for an amendment. The signer was not checked."
    ),
}


def verify(options: Namespace) -> int:
    """Verifies a certificate, and prints what was found.

    The exit status is 0 only if it is intact, its recomputed results agree, and it is from the
    given signer, if one was given.
    """
    logging.disable(logging.ERROR)  # pyHanko logs what it also reports
    with placed(options.pdf):
        document = read(options.pdf, verification.MAX_PDF_BYTES)
        if len(document) > verification.MAX_PDF_BYTES:
            raise refusal("too_large", _("A certificate can have up to 50 MB."))
        if b"%PDF" not in document and b"%%EOF" not in document:
            raise refusal("not_a_pdf", _("This is not a PDF."))
    with placed(options.certificate or ""):
        given = options.certificate and read_certificate(
            read(options.certificate, MAX_KEY_FILE_BYTES)
        )
    try:
        found = verification.verify(document, given or None)
    except InputError as error:
        conclusion = say(_("NOT VERIFIED. {problem}"), problem=error.problems[0])
        lines, report = (
            [],
            _as_json(None, "altered", None) | {"differences": [str(error.problems[0])]},
        )
    else:
        trusted = found.signed.trusted if given else None
        status = "other_signer" if trusted is False and not found.differences else found.status
        conclusion = _conclusion(status, trusted, found)
        lines, report = list(_lines(found, options.certificate)), _as_json(found, status, trusted)
    if getattr(options, "json", False):
        print(json.dumps(report | {"message": str(conclusion)}, ensure_ascii=False, indent=2))
    else:
        for line in (*lines, conclusion):
            show(line)
    return int(report["status"] != "intact")


def _conclusion(status: str, trusted: bool | None, found: verification.Verified) -> Message:
    if status == "altered":
        return say(
            _("NOT VERIFIED. It has been altered, or its results do not follow from its sheet.")
        )
    if status == "other_signer":
        return say(_("NOT VERIFIED. It was signed with another key than the one that you gave."))
    return say(_CONCLUSIONS[status, trusted], release=found.content["release"])


def _as_json(
    found: verification.Verified | None, status: str, trusted: bool | None
) -> dict[str, Any]:
    signed, is_erratum = found and found.signed, found and found.status == "erratum"
    return {
        "status": status,
        "signer_checked": bool(trusted),
        "certificate": found and found.content["number"],
        "release": found and found.content["release"],
        "signer": signed
        and {
            "name": name_of(signed.signer),
            "fingerprint": fingerprint(signed.signer),
            "signed_at": signed.at.isoformat(),
        },
        "differences": [str(each) for each in found.differences] if found else [],
        "errata": [
            {"code": each.code, "statement": each.statement}
            for each in (found.errata if found and is_erratum else ())
        ],
        "corrections": [
            {name: str(value) for name, value in each if name != "section"}
            for each in (found.corrections if found and is_erratum else ())
        ],
        "problem": str(found.problem) if found and found.problem else None,
    }


def _lines(found: verification.Verified, given: str | None) -> Iterator[Message]:
    content, signed = found.content, found.signed
    yield say(
        _("Certificate {number} of {laboratory}, approved by {name}."),
        number=content["number"],
        laboratory=content["laboratory"]["name"],
        name=content["approval"]["name"],
    )
    yield say(
        _("The signature is intact. Signed by {name}, {at}."),
        name=name_of(signed.signer),
        at=signed.at,
    )
    if signed.stamped_at:
        yield say(_("Timestamp: {at}. Its authority is not checked."), at=signed.stamped_at)
    yield say(
        _("The signer's SHA-256 fingerprint: {fingerprint}"), fingerprint=fingerprint(signed.signer)
    )
    if not given:
        template = _(
            "The signer's identity was not checked. Ask the laboratory for its "
            "fingerprint and compare it with the one above, or give the laboratory's "
            "public certificate with --certificate."
        )
    elif signed.trusted:
        template = _("The signer is {name}, or is certified by it.")
    else:
        template = _("The signer is NOT {name}, and is not certified by it.")
    yield say(template, name=given or "")
    yield from _results(found)
    yield say(
        _("To see whether this certificate has been superseded or withdrawn, open {address}"),
        address=content["address"],
    )


def _results(found: verification.Verified) -> Iterator[Message]:
    release = found.content["release"]
    if found.status == "altered":
        yield say(
            _("The results DIFFER. They were computed with Nonio {release}."), release=release
        )
        yield from found.differences[:_MOST_LISTED]
        return
    yield say(_("The pages and the DCC show the results that were approved."))
    if found.status == "intact":
        template = _("Recomputed from the attached sheet, the results agree at all {count} points.")
        yield say(template, count=found.points)
        return
    for erratum in found.errata:
        template = _("Erratum {code}, in Nonio {release}: {statement}")
        yield say(template, code=erratum.code, release=release, statement=erratum.statement)
    if found.problem:
        yield say(
            _(
                "With the erratum corrected, the certificate's data sheet cannot be "
                "evaluated. {problem}"
            ),
            problem=found.problem,
        )
    else:
        yield from _corrections(found.corrections)


def _corrections(corrections: list[Difference]) -> Iterator[Message]:
    """Lists what the errata change.

    If the list must be cut, changed statements of conformity are kept first, so that a long list
    cannot hide one.
    """
    ordered = sorted(corrections, key=lambda each: each.outcome != "flipped")
    shown = [each for each in corrections if each in ordered[:_MOST_CORRECTIONS]]
    figures = [
        (_place(each), str(each.figure), str(each.printed), str(each.corrected))
        for each in shown
        if not each.section
    ]
    if figures:
        headings = (_("Point"), _("Figure"), _("Printed"), _("Corrected"))
        yield from (
            verbatim(f"  {line}".rstrip()) for line in aligned([headings, *figures], range(4))
        )
    for each in (each for each in shown if each.section):
        yield say(_("  {place}, printed: {text}"), place=_place(each), text=each.printed)
        yield say(_("  {place}, corrected: {text}"), place=_place(each), text=each.corrected)
    if more := len(corrections) - len(shown):
        yield say(_("  And {count} more, which --json lists."), count=more)
    changed = [each for each in corrections if each.kind in ("verdict", "overall")]
    yield say(_("A statement of conformity CHANGES.") if changed else _("No verdict changes."))


def _place(difference: Difference) -> str:
    return f"{difference.place}{' (as found)' * (difference.run == 'as_found')}"
