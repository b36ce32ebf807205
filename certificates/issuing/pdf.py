"""This module draws a certificate and its label as PDFs."""

import base64
import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

from calibration.review.presentation import shown
from certificates.models import Certificate
from formats.dcc.writer import dcc
from formats.layout.charts import as_image, chart
from formats.layout.results import SeriesTable, runs_of, statements
from formats.pdf import signing
from formats.pdf.rendering import Attachment, to_pdf
from formats.pdf.signing.keys import SigningKey
from laboratory.models import Picture
from laboratory.web.language import style, style_in
from laboratory.web.printing import printed, qr_code, stylesheet
from metrology.messages import Message, _, say
from metrology.procedures.deviations import deviations, revised_readings
from metrology.results.conformity import OVERALL
from metrology.results.evaluation import Evaluation

_CHARACTERS_ACROSS = 90
_SMALLEST_WITH_WHOLE_WORDS = 70


def languages(certificate: Certificate) -> list[str]:
    return str(certificate.content["language"]).split("+")


def html(certificate: Certificate) -> str:
    """Renders a certificate as HTML. A bilingual one is printed whole in each language in turn."""
    context = {
        **certificate.content,
        "certificate": certificate,
        "qr": qr_code(certificate.content["address"]),
    }
    for name in ("logo", "accreditation_mark"):
        context[name] = _picture(certificate.content["laboratory"][name])
    parts = list(_parts(certificate, context))
    with translation.override(languages(certificate)[0]):
        return render_to_string("certificates/document.html", {**context, "parts": parts})


def _parts(certificate: Certificate, context: dict[str, Any]) -> Iterator[str]:
    evaluation, content = certificate.submission.results, certificate.content
    assert evaluation is not None
    approval, every = content.get("approval"), languages(certificate)
    points = [point for _name, _title, run in runs_of(evaluation) for point in run.points]
    for language in every:
        with translation.override(language):
            results = shown(evaluation, ["all"] if content["budgets"] else (), plots=True)
            runs = [
                (
                    run,
                    [
                        (
                            table,
                            as_image(chart(run.result, table.index, style())),
                            *_fitted(table),
                        )
                        for table, _p in run.series
                    ],
                )
                for run in results.runs
            ]
            own = {
                "results": results,
                "statements": statements(evaluation, marks=False),
                "final": results.runs[-1],
                "runs": runs,
                "partly_accredited": any(p.scope == "outside" for p in points)
                and any(p.scope != "outside" for p in points),
                "departures": deviations(evaluation),
                "revised": revised_readings(evaluation),
                "outcomes": list(_outcomes(evaluation)),
                "wording": content["laboratory"]["wording"][language],
                "approved_at": approval
                and datetime.fromisoformat(approval["at"]).isoformat(" ", "minutes"),
                "bilingual": len(every) > 1,
                "is_last": language == every[-1],
            }
            part = render_to_string("certificates/certificate.html", context | own)
        yield part


def _outcomes(evaluation: Evaluation) -> Iterator[tuple[str, str, Message]]:
    """Gives the label, the verdict and the words of each overall result, for the first page."""
    if evaluation.as_found:
        runs = [(_("Result as found"), evaluation.as_found), (_("Result as left"), evaluation)]
    else:
        runs = [(_("Result, as found and as left"), evaluation)]
    for label, run in runs:
        passed = sum(point.conformity == "pass" for point in run.points)
        if run.overall:
            template = _("{verdict}. Points that pass: {passed} of {count}.")
            words = say(
                template, verdict=say(OVERALL[run.overall]), passed=passed, count=len(run.points)
            )
        else:
            words = say(_("Conformity is not judged."))
        yield label, run.overall, words


def _fitted(table: SeriesTable) -> tuple[int, bool]:
    """Gives the size in per cent at which a table fits the page, and if headings must break."""

    def size(with_headings: bool) -> int:
        characters = max(len(row.verdict) for row in table.rows) + 4
        for column in table.columns:
            words = f"{column.label} {column.in_words}".split() if with_headings else []
            cells = (len(cell.text) + cell.pad for cell in column.cells)
            characters += 1 + max(5, *cells, *map(len, words))
        return min(100, 100 * _CHARACTERS_ACROSS // characters)

    whole = size(with_headings=True)
    if whole >= _SMALLEST_WITH_WHOLE_WORDS:
        return whole, False
    return size(with_headings=False), True


def _picture(sha256: str) -> str:
    if not sha256:
        return ""
    return (
        "data:image/png;base64," + base64.b64encode(Picture.objects.get(sha256=sha256).png).decode()
    )


def _remedies() -> list[str]:
    """Gives the CSS to try if the last page is nearly empty.

    The first tightens the layout to save that page, and the others move more content onto it.
    """
    more = "article > :nth-last-child(-n + {}) {{ break-before: avoid; }}"
    return [stylesheet("certificate-tight"), more.format(3), more.format(6)]


def draft(certificate: Certificate) -> bytes:
    """Draws the certificate marked as a draft, with neither signature nor attachments."""
    return to_pdf(html(certificate), stylesheet(), remedies=_remedies())


def render(certificate: Certificate, key: SigningKey) -> bytes:
    from formats.pdf.signing.sign import signed  # takes half a second

    attachments = list(_attachments(certificate, key))
    document = to_pdf(html(certificate), stylesheet(), attachments, _remedies())
    reason = f"Calibration certificate {certificate.number}"
    return signed(document, key, reason, settings.TIMESTAMP_URL)


def _attachments(certificate: Certificate, key: SigningKey) -> Iterator[Attachment]:
    submission, content = certificate.submission, certificate.content
    assert submission.results
    styles = {language: style_in(language) for language in languages(certificate)}
    xml = dcc(content, submission.sheet, submission.results, styles)
    yield Attachment(signing.DCC, "Digital calibration certificate", xml, "Alternative")
    sheet = json.dumps(submission.sheet, ensure_ascii=False, separators=(",", ":")).encode()
    yield Attachment(signing.SHEET, "The sheet, to recompute the results", sheet, "Source")
    record = {name: getattr(submission, name) for name in ("particulars", "evaluation")}
    record |= {"content": content, "signer": key.fingerprints}
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    yield Attachment(signing.RECORD, "What was approved and printed", text.encode(), "Data")


def label(certificate: Certificate) -> bytes:
    with translation.override(languages(certificate)[0]):
        context = {**certificate.content, "qr": qr_code(certificate.content["address"])}
        return printed("certificates/label.html", context, "label")
