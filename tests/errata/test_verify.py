"""`nonio verify` on certificates that release 0.1.0 really issued, and on forgeries of them."""

import io
import json
import re
import zipfile
from functools import cache
from pathlib import Path

import pypdfium2
import pytest

from formats.documents import digest
from formats.pdf import signing
from formats.pdf.rendering import to_pdf
from formats.pdf.signing.check import attachments_of
from formats.pdf.signing.keys import generate
from formats.pdf.signing.sign import signed
from metrology.errata import ERRATA
from nonio.cli import main
from tests.support.certificates import pem
from tests.support.processes import ROOT

pytestmark = pytest.mark.slow

OLD_LAB = Path(__file__).with_name("lab-of-0.1.0.zip")
FROZEN = ROOT / "tests" / "frozen" / "0.1.0"


@cache
def issued():
    """By the serial number of their instruments. The long table's amendment replaces it."""
    with zipfile.ZipFile(OLD_LAB) as backup:
        documents = [
            backup.read(name) for name in sorted(backup.namelist()) if name.endswith(".pdf")
        ]
    records = (json.loads(attachments_of(each)[signing.RECORD]) for each in documents)
    return {
        r["content"]["item"]["serial_number"]: each
        for r, each in zip(records, documents, strict=True)
    }


@pytest.fixture
def verify(tmp_path, capsys):
    def run(document, *options):
        (tmp_path / "given.pdf").write_bytes(document)
        status = main(["verify", str(tmp_path / "given.pdf"), *map(str, options)])
        output = capsys.readouterr().out
        return status, json.loads(output) if "--json" in options else output

    return run


@pytest.mark.parametrize(
    ("serial", "erratum", "printed", "corrected"),
    [
        ("cmc-reference-unit", "nominal-in-another-unit", "Pass", "Fail"),
        ("resolution-decade", "resolution-of-the-decade", "0.0079 Pa", "0.058 Pa"),
        ("shunt-heating-twice", "shunt-at-several-currents", "-0.00198 A", "0.00000 A"),
        ("shunt-value-steps", "shunt-at-several-currents", "-0.00075 A", "0.00000 A"),
        ("certificate-k-without-dof", "degrees-of-freedom-of-a-standard", "0.0036 V", "0.0051 V"),
        ("function-below-cmc", "further-uncertainty-below-the-cmc", "0.11 °C", "0.60 °C"),
        ("interval-below-cmc", "further-uncertainty-below-the-cmc", "0.024 mm", "0.060 mm"),
        ("largest-relative-at-zero", "relative-uncertainty-near-zero", "0.018 °C", "0.10 °C"),
        ("scope-quantity", "place-in-the-scope", "Inside", "Outside"),
        ("pass-with-unjudged-point", "pass-with-points-not-judged", "Pass", "Partly judged"),
        ("class-beyond-its-range", "class-beyond-its-range", "Pass", "—"),
        ("eccentricity-not-judged", "pass-despite-other-tests", "—", "eccentricity reaches 0.6 g"),
        ("margin-in-kelvins", "margin-of-a-temperature", "0.000 °C", "-0.048 °C"),
    ],
)
def test_an_honest_certificate_is_told_from_a_forgery(verify, serial, erratum, printed, corrected):
    status, found = verify(issued()[serial], "--json")
    assert (status, found["status"], found["differences"]) == (1, "erratum", [])
    assert [each["code"] for each in found["errata"]] == [erratum]
    assert any(
        printed in c["printed"] and corrected in c["corrected"] for c in found["corrections"]
    )


def test_the_words_give_both_figures_and_the_verdict_that_changes(verify):
    status, output = verify(issued()["cmc-reference-unit"])
    assert status == 1
    assert re.search(r"800.0 kPa +U +1.4 kPa +3.5 kPa\n", output)
    assert "A statement of conformity CHANGES." in output
    assert re.match("AFFECTED BY AN ERRATUM.*The signer was not checked", output.splitlines()[-1])


@pytest.mark.parametrize("serial", ["interpolation-term", "own-method-zero-drift", "long-table"])
def test_a_change_of_policy_or_a_new_warning_leaves_an_old_certificate_intact(verify, serial):
    status, found = verify(issued()[serial], "--json")
    assert (status, found["status"], found["signer_checked"]) == (0, "intact", False)


@cache
def forger():
    return generate("Test Lab")


def forged(document, pages=lambda _pdf: None, **changes):
    """Changes the pages or the attachments, and signs it again with a new key in the lab's name."""
    files = attachments_of(document)
    record = json.loads(files[signing.RECORD]) | {"signer": forger().fingerprints}
    if "record" in changes:
        changes["record"](record)
        approved = {name: record[name] for name in ("particulars", "evaluation")}
        record["content"]["approval"]["digest"] = digest(
            approved | {"sheet": json.loads(files[signing.SHEET])}
        )
    files[signing.RECORD] = json.dumps(record).encode()
    files[signing.DCC] = changes.get("dcc", bytes)(files[signing.DCC])
    copy, original, output = (
        pypdfium2.PdfDocument.new(),
        pypdfium2.PdfDocument(document),
        io.BytesIO(),
    )
    copy.import_pages(original)
    pages(copy)
    copy.save(output)
    return signed(with_attachments(output.getvalue(), files), forger(), "A forgery")


def with_attachments(document, files):
    from pyhanko.pdf_utils import embed, generic
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

    writer, output = IncrementalPdfFileWriter(io.BytesIO(document)), io.BytesIO()
    for name, content in files.items():
        stream = embed.EmbeddedFileObject.from_file_data(writer, content)
        embed.embed_file(
            writer, embed.FileSpec(name, name, stream, af_relationship=generic.pdf_name("/Data"))
        )
    writer.write(output)
    return output.getvalue()


def swapped(pdf):
    pdf.del_page(1)
    pdf.import_pages(pypdfium2.PdfDocument((FROZEN / "el-024.pdf").read_bytes()), [1], 1)


def overlaid(html):
    """Lays a picture of this over the first row of ME-017's results."""

    def change(pdf):
        text = pdf[1].get_textpage()
        left, bottom, _right, _top = text.get_charbox(text.search("0.016 0.011").get_next()[0])
        style = "@page { size: 170mm 5mm; margin: 0 } body { margin: 0; font: 9pt sans-serif }"
        stamp = pypdfium2.PdfDocument(to_pdf(html, style)).page_as_xobject(0, pdf).as_pageobject()
        stamp.transform(
            pypdfium2.PdfMatrix().translate(left - 2, bottom - 4 - 480 * ("Pass" in html))
        )
        page = pdf[1]
        page.insert_obj(stamp)
        page.gen_content()

    return change


def zeroed(xml):
    return re.sub(
        rb'(basic_measurementError".*?<si:valueXMLList>)[^<]*',
        rb"\g<1>0 0 0 0 0 0",
        xml,
        flags=re.S,
    )


def edited(old, new):
    """Changes one figure where it is drawn."""

    def change(pdf):
        import ctypes

        page = pdf[1]
        text = page.get_textpage()
        handle = pypdfium2.raw.FPDFText_GetTextObject(text, text.search(old).get_next()[0])
        letters = ctypes.create_string_buffer(f"{new}\0".encode("utf-16-le"))
        assert pypdfium2.raw.FPDFText_SetText(
            handle, ctypes.cast(letters, pypdfium2.raw.FPDF_WIDESTRING)
        )
        page.gen_content()

    return change


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"pages": swapped}, "Page 2 is not page 2 of 2"),
        ({"pages": lambda pdf: pdf.del_page(1)}, "The pages do not show"),
        ({"pages": edited("0.011", "0.001")}, "The pages do not show “0.000 3.9937"),
        (
            {"pages": overlaid('<div style="background: white; width: 10mm">0.001</div>')},
            "hidden or covered",
        ),
        (
            {"pages": overlaid("50.000 23.9980 50.001 −0.001 0.020 2.00 ±0.040 2.0 >99.9 Pass")},
            "not among the results",
        ),
        ({"dcc": zeroed}, "The DCC has “0 0 0 0 0 0”"),
        ({"dcc": lambda xml: xml.replace(b"pass pass", b"pass fail", 1)}, "conformityXMLList"),
        ({"dcc": lambda _xml: b""}, "DCC is missing"),
        ({"record": lambda r: r["content"]["item"].update(serial_number="1")}, "particulars"),
        ({"record": lambda r: r["content"].pop("language")}, "do not fit together"),
    ],
)
def test_a_forgery_under_a_new_key_in_the_lab_s_name_fails(verify, changes, cause):
    status, found = verify(forged((FROZEN / "me-017.pdf").read_bytes(), **changes), "--json")
    assert (status, found["status"]) == (1, "altered")
    assert cause in " ".join(found["differences"])


def test_only_a_signer_that_was_checked_is_verified(verify, tmp_path):
    """The same steps with nothing changed leave a true copy, which only its key gives away."""
    original = (FROZEN / "me-017.pdf").read_bytes()
    copy, given = forged(original), tmp_path / "forger.pem"
    status, output = verify(copy)
    assert (status, "verified" in output.lower()) == (0, False)
    assert "the signer was not checked" in output.splitlines()[-1]
    given.write_bytes(pem(forger().chain[0]))
    status, output = verify(copy, "--certificate", given)
    assert (status, output.splitlines()[-1]) == (0, "Verified.")
    status, found = verify(original, "--certificate", given, "--json")
    assert (status, found["status"]) == (1, "other_signer")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"pages": swapped}, "Page 2"),
        ({"record": lambda r: r["content"].update(release="0.2.0")}, "the sheet gives 3.5"),
        (
            {"record": lambda r: r["evaluation"]["points"][0]["reported"].update(value="2.0")},
            "Correction: it was 2.0 kPa",
        ),
    ],
)
def test_an_erratum_excuses_nothing_else(verify, changes, cause):
    status, found = verify(forged(issued()["cmc-reference-unit"], **changes), "--json")
    assert (status, found["status"], found["errata"]) == (1, "altered", [])
    assert cause in " ".join(found["differences"])


def test_the_manual_lists_each_erratum():
    manual = (ROOT / "docs" / "errata.md").read_text()
    assert [
        e.code for e in ERRATA if f"`{e.code}`" not in manual or e.statement not in manual
    ] == []
