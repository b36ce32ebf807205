"""This module packs many certificates into one ZIP file."""

import tempfile
import zipfile

from django.db.models import QuerySet
from django.http import FileResponse

from certificates.issuing import services
from certificates.models import Certificate
from metrology.messages import _, refusal

MAX_ARCHIVED = 500


def zip_response(certificates: QuerySet[Certificate]) -> FileResponse:
    """Sends the certificates' PDFs in a ZIP file. Each PDF has its DCC attached."""
    if not 0 < len(chosen := list(certificates[: MAX_ARCHIVED + 1])) <= MAX_ARCHIVED:
        raise refusal(
            "out_of_range", _("Choose from 1 to {limit} certificates."), limit=MAX_ARCHIVED
        )
    file, names = tempfile.TemporaryFile(), set()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(file, "w") as archive:
        for each in chosen:
            name = each.download_stem + (f"-{each.pk}" if each.download_stem in names else "")
            names.add(name)
            archive.writestr(f"{name}.pdf", services.read_pdf(each))
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=True,
        filename="certificates.zip",
        content_type="application/zip",
        headers={"Cache-Control": "private, no-store"},
    )
