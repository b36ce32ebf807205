"""What can be checked of PDF/A-3 here: PDFBox's rules for PDF/A-1, and a few others."""

import io
import os
import re
import subprocess
from pathlib import Path

import pytest
from pyhanko.pdf_utils.reader import PdfFileReader

from certificates.issuing.services import read_pdf
from laboratory.profile.services import update_laboratory
from tests.support.certificates import picture
from tests.support.processes import ROOT, program

JARS = (
    "preflight",
    "pdfbox2",
    "fontbox2",
    "xmpbox",
    "commons-logging",
    "javax.activation",
    "jaxb-api",
)
# What PDF/A-1 forbids and PDF/A-3 allows.
ALLOWED = re.compile(
    "transparency|EmbeddedFile|CIDSet entry is missing|widget annotation lacks an appearance"
    "|Filter specified in metadata|/XRef cross reference streams|pdfaid:part|Soft ?Mask"
)


@pytest.fixture
def document(lab):
    lab.accredit({})
    update_laboratory(
        lab.manager, pictures=dict.fromkeys(("logo", "accreditation_mark"), picture())
    )
    return read_pdf(lab.issued())


def preflight(path):
    jars = [Path(f"/usr/share/java/{name}.jar") for name in JARS]
    if not all(jar.exists() for jar in jars):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Debian's PDFBox is not installed")
    command = [program("java"), "-cp", ":".join(map(str, jars))]
    command += ["org.apache.pdfbox.preflight.Validator_A1b", path]
    said = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    errors = re.findall(r"^[0-9.]+ : .*", said, re.MULTILINE)
    assert errors, "it did not run"
    return {error[:150] for error in errors if not ALLOWED.search(error)}


def test_preflight_finds_nothing_that_pdf_a_3_forbids(document, tmp_path):
    (path := tmp_path / "new.pdf").write_bytes(document)
    assert preflight(path) == set()
    assert "Interpolate" in str(preflight(ROOT / "tests/frozen/0.1.0/me-017.pdf"))


def test_its_producers_agree_and_its_attachments_are_sorted(document):
    reader = PdfFileReader(io.BytesIO(document))
    xmp = reader.root["/Metadata"].data.decode()
    assert f'pdf:Producer="{reader.trailer["/Info"]["/Producer"]}"' in xmp
    assert 'pdfaid:part="3"' in xmp
    names = list(reader.root["/Names"]["/EmbeddedFiles"]["/Names"])[::2]
    assert names == ["certificate.json", "dcc.xml", "sheet.json"]
