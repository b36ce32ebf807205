"""This module makes the replies that a browser saves as files."""

from django.http import HttpResponse, JsonResponse
from django.utils.http import content_disposition_header

from laboratory.files import uploads
from laboratory.models import Upload


def json_file(document: object, stem: str) -> HttpResponse:
    return JsonResponse(
        document,
        json_dumps_params={"indent": 2, "ensure_ascii": False},
        headers={"Content-Disposition": f'attachment; filename="{stem}.json"'},
    )


def file_response(content: bytes, kind: str, name: str, attachment: bool = True) -> HttpResponse:
    disposition = content_disposition_header(attachment, name)
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, kind, headers=headers)


def upload_response(upload: Upload) -> HttpResponse:
    """Sends an uploaded file so that a browser only saves it, whatever it holds."""
    response = file_response(uploads.read(upload), "application/octet-stream", upload.name)
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response
