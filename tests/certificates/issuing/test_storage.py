"""The stored files on S3, which overwrites a file of the same name, through moto's server."""

from contextlib import ExitStack

import boto3
import pytest
from django.core.files.storage import default_storage
from moto.server import ThreadedMotoServer

from calibration.software_validation import services as software_validation
from certificates.issuing import pdf
from certificates.issuing import services as issuing
from certificates.models import Certificate
from certificates.verification.integrity import breaks
from formats.software_validation import report
from laboratory.files.stored import read_checked
from nonio.backup.restoring import _put_back
from tests.support.processes import free_port
from tests.support.sheets import refused


@pytest.fixture
def s3(settings, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    server.start()
    where = {"endpoint_url": f"http://127.0.0.1:{port}", "region_name": "us-east-1"}
    boto3.client("s3", aws_access_key_id="a", aws_secret_access_key="b", **where).create_bucket(
        Bucket="lab"
    )
    options = {"bucket_name": "lab", "access_key": "a", "secret_key": "b", **where}
    storage = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}
    settings.STORAGES = settings.STORAGES | {"default": storage}
    yield
    server.stop()


def overtaken(monkeypatch, module, name, task):
    """Runs a task, and a second try of it from start to end while the first makes its file."""
    make = getattr(module, name)

    def slower(*_arguments, **_options):
        monkeypatch.setattr(module, name, make)
        task()
        return b"the slower worker's"

    monkeypatch.setattr(module, name, slower)
    task()


def test_a_second_try_neither_replaces_nor_removes_a_stored_file(s3, lab, monkeypatch):
    assert default_storage.file_overwrite
    submission = lab.approve(lab.submitted()).submission
    overtaken(monkeypatch, pdf, "render", lambda: issuing.issue(submission.pk))
    assert issuing.read_pdf(Certificate.objects.get()).startswith(b"%PDF")

    validation = software_validation.request(lab.manager)
    monkeypatch.setattr(report, "run_cases", list)
    overtaken(monkeypatch, report, "report", lambda: software_validation.run(validation.pk))
    validation.refresh_from_db()
    assert read_checked(validation.report, validation.sha256, "report").startswith(b"%PDF")
    assert list(breaks()) == []

    name = Certificate.objects.get().pdf.name
    assert refused(_put_back, name, b"a backup's", ExitStack()).code == "not_empty"
