"""A certificate's QR code leads to these pages. They show nothing of the customer or results."""

import hashlib

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from certificates.models import Certificate
from certificates.verification.signers import signers
from laboratory.web.downloads import file_response

MAX_COPY_BYTES = 10_000_000
_FORM_BYTES = 10_000


@csrf_exempt  # it changes nothing
@never_cache
def status(request: HttpRequest, token: str) -> HttpResponse:
    """Shows a certificate's status. An uploaded copy is compared by its hash, and never opened."""
    certificate = Certificate.objects.issued().filter(token=token).first()
    context: dict[str, object] = {"certificate": certificate, "posted": request.method == "POST"}
    context |= {"signers": signers()} if certificate else {}
    # Asking for the files would first write them all to the disk.
    is_large = int(request.META.get("CONTENT_LENGTH") or 0) > MAX_COPY_BYTES + _FORM_BYTES
    copy = request.FILES.get("copy") if certificate and not is_large else None
    if is_large := is_large or bool(copy and (copy.size or 0) > MAX_COPY_BYTES):
        context["too_large"] = True
    elif certificate and copy:
        found = hashlib.sha256()
        for chunk in copy.chunks():
            found.update(chunk)
        context |= {"checked": True, "same": found.hexdigest() == certificate.sha256}
    code = 404 if not certificate else 413 if is_large else 200
    response = render(request, "certificates/status.html", context, status=code)
    response["X-Robots-Tag"] = "noindex"
    return response


def signing_key(request: HttpRequest, fingerprint: str) -> HttpResponse:
    """Gives the public certificate of a key, for `nonio verify --certificate`."""
    for signer in signers():
        if signer.name == fingerprint:
            name = f"laboratory-{fingerprint[:8]}.pem"
            return file_response(signer.pem(), "application/x-pem-file", name, attachment=True)
    raise Http404
