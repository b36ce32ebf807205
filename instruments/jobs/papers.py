"""Prints a job's receipt and its items' labels, as PDFs."""

from django.http import HttpResponse
from django.utils import translation

from instruments.jobs.models import Job
from laboratory.models import Laboratory
from laboratory.web.downloads import file_response
from laboratory.web.printing import printed, qr_code


def receipt(job: Job) -> HttpResponse:
    """Prints the receipt in the language of the customer's certificates."""
    lab = Laboratory.current()
    context = {
        "job": job,
        "lab": lab,
        "items": job.items.select_related("instrument"),
        "qr": qr_code(job.number),
    }
    with translation.override((job.customer.agreed.language or lab.language)[:2]):
        document = printed("jobs/receipt.html", context, "receipt")
    return file_response(document, "application/pdf", f"{job.number}-receipt.pdf", False)


def labels(job: Job) -> HttpResponse:
    items = [(item, qr_code(item.number)) for item in job.items.select_related("instrument")]
    document = printed("jobs/labels.html", {"job": job, "items": items}, "label")
    return file_response(document, "application/pdf", f"{job.number}-labels.pdf", False)
