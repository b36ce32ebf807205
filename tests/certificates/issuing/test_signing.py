"""The signed file, and `nonio verify`."""

import io
import random
import re
import subprocess

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.core.files.uploadedfile import SimpleUploadedFile

from certificates.issuing import pdf
from certificates.issuing.services import read_pdf
from formats.pdf import verification
from formats.pdf.rendering import to_pdf
from formats.pdf.signing import keys as signing_keys
from formats.pdf.signing.sign import signed
from laboratory.models import Laboratory
from laboratory.profile import services as profile
from laboratory.profile import signing_keys as profile_signing_keys
from metrology.messages import InputError
from nonio.cli import main
from tests.support.certificates import certified, missing_from, p12, pem, timestamp_server
from tests.support.processes import environment, nonio, program
from tests.support.sheets import refused


@pytest.fixture
def verify(tmp_path, capsys):
    def run(document, *options):
        (tmp_path / "given.pdf").write_bytes(document)
        status = main(["verify", str(tmp_path / "given.pdf"), *map(str, options)])
        return status, "".join(capsys.readouterr())

    return run


def pdfsig(document, folder):
    (folder / "signed.pdf").write_bytes(document)
    return subprocess.run(
        [program("pdfsig"), "-nocert", folder / "signed.pdf"], capture_output=True, text=True
    ).stdout


def test_it_verifies_from_the_pdf_alone(lab, tmp_path):
    certificate = lab.issued()
    assert not missing_from(
        pdfsig(read_pdf(certificate), tmp_path),
        "Signature is Valid",
        "Total document signed",
        "ETSI.CAdES",
    )
    command, nowhere = nonio("verify", str(tmp_path / "signed.pdf")), tmp_path / "nowhere"
    done = subprocess.run(command, env=environment(nowhere), capture_output=True, text=True)
    assert (done.returncode, done.stderr, nowhere.exists()) == (0, "", False)
    assert not missing_from(
        done.stdout, certificate.signer, "identity was not checked", "agree at all 6 points"
    )


def test_it_has_what_pdf_a_3_asks_for(lab):
    from pyhanko.pdf_utils.reader import PdfFileReader

    reader = PdfFileReader(io.BytesIO(read_pdf(lab.issued())))
    root, files = reader.root, [each.get_object() for each in reader.root["/AF"]]
    assert re.search(rb"part\W+3\b", root["/Metadata"].data)
    assert (root["/OutputIntents"][0]["/S"], "/ID" in reader.trailer) == ("/GTS_PDFA1", True)
    described = {
        f["/UF"]: (f["/AFRelationship"], f["/EF"]["/F"]["/Subtype"].partition("/")[2])
        for f in files
    }
    assert (len(files), described["sheet.json"]) == (3, ("/Source", "application/json"))
    assert (described["dcc.xml"][0], described["dcc.xml"][1][-4:]) == ("/Alternative", "/xml")
    assert root["/AcroForm"]["/Fields"][0]["/F"] & 4  # the signature's widget prints


def test_one_changed_byte_fails_wherever_it_is(lab, verify):
    document, chance = read_pdf(lab.issued()), random.Random(6)
    _zero, start, end, _rest = map(int, re.search(rb"/ByteRange \[([\d ]+)", document)[1].split())
    # The signature's own place is not signed, so its wrapping gets the most tries.
    places = [*range(start, start + 130, 2), *chance.sample(range(start, end), 60)]
    places += [0, end - 2, len(document) - 1, *chance.sample(range(len(document)), 25)]
    for place in places:
        other = b"1" if document[place : place + 1] == b"0" else b"0"
        with pytest.raises(InputError):
            verification.verify(document[:place] + other + document[place + 1 :])
    letter = start + re.search(b"[A-F]", document[start:end]).start()
    lowered = document[:letter] + document[letter : letter + 1].lower() + document[letter + 1 :]
    assert [verify(each)[0] for each in (document, lowered, document + b"\n", document[:-9])] == [
        0,
        1,
        1,
        1,
    ]


def test_a_well_signed_file_whose_results_do_not_follow_fails(lab, verify, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("metrology.uncertainty.coverage.student_factor", lambda dof, _p: dof**0 * 1.5)
        certificate = lab.issued()
    status, output = verify(read_pdf(certificate))
    assert (status, missing_from(output, "signature is intact", "DIFFER", "coverage_factor")) == (
        1,
        [],
    )


def test_a_sheet_swapped_after_approval_fails(lab, verify):
    certificate = lab.issued()
    certificate.submission.sheet["date"] = "2020-01-01"
    status, output = verify(pdf.render(certificate, profile_signing_keys.current()))
    assert (status, "not those that were approved" in output) == (1, True)


def test_other_files_are_named_for_what_they_are(lab, verify):
    plain = to_pdf("<p>x</p>", "")
    results = [
        verify(each)
        for each in (plain, signed(plain, profile_signing_keys.current(), "x"), b"text")
    ]
    assert [status for status, _output in results] == [1, 1, 2]
    assert all(
        w in out
        for w, (_s, out) in zip(("no signature", "no sheet", "not a PDF"), results, strict=True)
    )


def test_the_lab_s_own_key_signs_and_is_checked_against_a_given_certificate(lab, verify, tmp_path):
    authority, browser = certified("Authority"), lab.browser(lab.manager)
    before, own = read_pdf(lab.issued()), certified("The Lab", issuer=authority)
    (tmp_path / "first.pem").write_bytes(browser.get("/laboratory/key/certificate.pem").content)
    form = {"file": SimpleUploadedFile("k.p12", p12(own, authority[1])), "password": "secret"}
    assert "The Lab" in browser.post("/laboratory/key/", form, follow=True).text
    assert (tmp_path / Laboratory.current().signing_key).stat().st_mode & 0o077 == 0

    after = read_pdf(lab.issued())
    assert "Signature is Valid" in pdfsig(after, tmp_path)
    for name, pair in (
        ("own", own),
        ("authority", authority),
        ("impostor", certified("Authority")),
    ):
        (tmp_path / f"{name}.pem").write_bytes(pem(pair[1]))
    cases = (
        (after, "own"),
        (after, "authority"),
        (before, "first"),
        (after, "first"),
        (after, "impostor"),
    )
    assert [verify(each, "--certificate", tmp_path / f"{name}.pem")[0] for each, name in cases] == [
        0,
        0,
        0,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("make", "password", "code"),
    [
        (lambda: p12(certified("A")), "wrong", "not_pkcs12"),
        (lambda: b"junk", "", "not_pkcs12"),
        (lambda: p12(certified("A", days=-1)), "secret", "key_expired"),
        (lambda: p12(certified("A", rsa.generate_private_key(65537, 1024))), "secret", "weak_key"),
    ],
)
def test_a_key_that_will_not_do_leaves_the_old_one(lab, make, password, code):
    before = profile_signing_keys.current().fingerprints
    assert refused(profile.replace_signing_key, lab.manager, make(), password).code == code
    assert profile_signing_keys.current().fingerprints == before


def test_an_expired_key_stops_the_task_with_its_cause(lab, monkeypatch):
    key, certificate = certified("Old", days=-1)
    monkeypatch.setattr(
        profile_signing_keys, "current", lambda: signing_keys.SigningKey(key, (certificate,))
    )
    calibration = lab.submitted()
    with lab.tasks():
        calibration = lab.approve(calibration)
    assert calibration.task.failure["code"] == "key_expired"


def test_a_timestamp_server_is_used_if_one_is_set(lab, verify, settings, tmp_path):
    with timestamp_server() as settings.TIMESTAMP_URL:
        document = read_pdf(lab.issued())
    status, output = verify(document)
    assert (status, "Timestamp:" in output, "is Valid" in pdfsig(document, tmp_path)) == (
        0,
        True,
        True,
    )
