"""Each method's DCC, against PTB's schema and schematron, and two independent readers."""

import json
import os
import re

import pytest
from dsi_unit import DsiUnit
from lxml import etree

from calibration.data_sheets import services as calibrations
from certificates.issuing.services import read_dcc, read_pdf
from formats.dcc.elements import NAMESPACES, column
from formats.dcc.units import dsi, symbol_of
from formats.pdf.verification import verify
from instruments.jobs.services import update_job
from laboratory.profile import services as profile
from laboratory.profile.services import update_laboratory
from metrology.physics import units
from tests.support.shared import SHARED
from tests.support.sheets import example

SCHEMAS = SHARED / "dcc" / "schema"
ERROR = '//dcc:results//dcc:quantity[@refType="basic_measurementError"]'


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The schemas are copied with their imports made local, so that nothing is downloaded."""
    if not SCHEMAS.exists():
        pytest.skip("../shared/dcc is absent")
    folder, known = (
        tmp_path_factory.mktemp("xsd"),
        json.loads((SCHEMAS / "urlmap.json").read_text()),
    )

    def local(source):
        def imported(found):
            name = known.get(found[1]) or os.path.normpath(f"{source}/../{found[1]}")
            return f'schemaLocation="{local(name)}"'

        text = re.sub(
            r'(?<!:)schemaLocation="([^"]+)"', imported, (SCHEMAS / source).read_text("utf-8-sig")
        )
        (target := folder / source.replace("/", "-")).write_text(text)
        return target

    schema = local("dcc/v3.3.0/dcc.xsd")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        patch.setattr("requests.get", None)
        from dcc_json_toolkit import DccSchema, DccSourceContent
        from dcc_json_toolkit.content_validation import validate_dcc_content
        from dcclib.validation import SchematronValidator

        toolkit = DccSchema("3.3.0", schema_url=str(schema))
    strict, schematron = etree.XMLSchema(etree.parse(schema)), SchematronValidator.for_dcc()

    def checked(certificate):
        root = etree.fromstring(xml := read_dcc(certificate))
        strict.assertValid(root)
        found = schematron.validate_str(xml.decode())
        reports = [each for each in found.successful_reports if each.role == "error"]
        assert [each.text for each in (*found.failed_assertions, *reports)] == []
        assert toolkit.validate_dcc(xml.decode()) == []
        assert validate_dcc_content(DccSourceContent(xml.decode())) == []
        core = toolkit.to_dict(xml.decode())["dcc:administrativeData"]["dcc:coreData"]
        assert core["dcc:uniqueIdentifier"] == certificate.number
        assert all(
            DsiUnit(unit).valid
            for unit in root.xpath(
                "//si:unitXMLList/text() | //si:unit/text()", namespaces=NAMESPACES
            )
        )
        return lambda path: [
            text.split() for text in root.xpath(f"{path}/text()", namespaces=NAMESPACES)
        ]

    return checked


@pytest.mark.parametrize(
    "name",
    ["me-017", "el-024", "el-024-shunt", "me-001", "pt100-digimec", "cg-18-h1", "lab-caliper"],
)
def test_every_method_s_dcc_holds_its_errors_and_its_pdf_verifies(lab, read, name):
    if name == "lab-caliper":
        lab.own_method()
        lab.standards_of = lambda _sheet: {"block": lab.blocks}
    certificate = lab.issued(lab.calibrated(name, language="en+es"))
    found, points = read(certificate), certificate.submission.results.points

    def values_of(kind, part="si:valueXMLList"):
        quantity = f'//dcc:results//dcc:quantity[@refType="basic_{kind}"]'
        own = (
            f"({quantity}/si:realListXMLList | {quantity}/si:hybrid/si:realListXMLList[2])//{part}"
        )
        return [float(text) for values in found(own) for text in values]

    rows = zip(
        values_of("referenceValue"),
        values_of("measuredValue"),
        values_of("measurementError"),
        points,
        strict=True,
    )
    for reference, indication, error, point in rows:
        assert error == pytest.approx(indication - reference, abs=0.11 * point.expanded_uncertainty)
        assert abs(error) == abs(float(point.reported.value))
    assert values_of("measurementError", "si:valueExpandedMUXMLList") == [
        float(p.reported.expanded_uncertainty) for p in points
    ]
    assert verify(read_pdf(certificate)).differences == []


def test_limits_runs_scope_and_users_text(lab, read):
    row = {
        "procedure": "me-017",
        "quantity": "P",
        "unit": "bar",
        "low": "0",
        "high": "30",
        "absolute": "0.001",
    }
    profile.set_scope(lab.manager, {"capabilities": [row]})
    tolerance = {"absolute": "0.05", "sides": "asymmetric", "lower": {"absolute": "0.03"}}
    lab.instrument = lab.item(example(instrument__tolerance=tolerance), "2")
    calibration = calibrations.record_adjustment(
        lab.technician, lab.opened(), consent="Yes", description="Zero"
    )
    draft = {"readings": lab.sheet["readings"], "remarks": "a\x07<b>&amp;]]>"}
    found = read(lab.issued(calibrations.patch_draft(lab.technician, calibration, draft)))

    def first(kind):
        return [float(v[0]) for v in found(f'{ERROR}//*[@refType="basic_{kind}"]//si:valueXMLList')]

    # ME-017's U at zero is 0.0112976 bar; each figure comes in Pa, then in bar.
    assert (first("toleranceLimitLower"), first("toleranceLimitUpper")) == (
        [-3000, -0.03],
        [5000, 0.05],
    )
    assert first("acceptanceLimitLower") == pytest.approx([-1870.24, -0.0187024])
    assert found(f"{ERROR}/si:hybrid//si:valueXMLList")[1][0] == "-0.016"
    assert found(f"{ERROR}//dcc:validXMLList")[0] == ["true"] * 5 + ["false"]
    assert len(found('//*[dcc:status="beforeAdjustment"]//dcc:conformityXMLList')[0]) == 6
    assert ["a", "<b>&amp;]]>"] in found("//dcc:statement//dcc:content")


@pytest.mark.filterwarnings("ignore:Parsing a correctly marked")
def test_every_unit_is_d_si_or_marked_as_not():
    listed = units.units_of(
        "pressure", "voltage", "current", "resistance", "temperature", "mass", "length"
    )
    assert [
        unit
        for unit in (*listed, "N·m", "mV/N", "kg/m³", "%rh", "", "pH x", "/")
        if not DsiUnit(dsi(unit)).valid
    ] == []
    assert (dsi("mV/N"), dsi("psi"), dsi("mm")) == (
        r"\milli\volt\newton\tothe{-1}",
        "|psi",
        r"\milli\metre",
    )


def test_serial_number_order_and_a_wording_in_one_language(lab, read):
    update_job(lab.technician, lab.job(), reference="PO-77")
    update_laboratory(lab.manager, wording_en="Only in English.")
    found = read(
        lab.issued(calibrations.patch_draft(lab.technician, lab.opened(), {"language": "en+es"}))
    )
    assert found('//dcc:item//*[@refType="basic_serialNumber"]/dcc:value') == [["11111111"]]
    assert found('//*[@refType="basic_orderNo"]/dcc:value') == [["PO-77"]]


def test_weighing_results_and_coefficients_can_be_read_as_numbers(lab, read):
    """cg-18's example H1 has s = 0.114 mg, an eccentricity of 0.2 mg, and a1 = 6.7e-6."""
    found = read(lab.issued(lab.calibrated("cg-18-h1")))

    def value(result, kind):
        path = f'//*[@refType="NAWI_{result}Measurement"]//*[@refType="{kind}"]//si:valueXMLList'
        return [float(x) for x in found(path)[0]]

    assert value("repeatability", "math_standardDeviationSample") == [0.00011]
    assert value("eccentricity", "basic_measurementError math_maximum") == [0.0002]
    assert len(value("errorOfIndication", "basic_measurementError")) == 5
    ((a1,),) = found('//*[@refType="gp_coefficients"]//si:real[si:label="a1"]/si:value')
    assert float(a1) == pytest.approx(6.7e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("unit", "written"),
    [
        ("pF", ["2.5", r"\pico\farad"]),
        ("ppm", ["0.0000025", r"\one", "2.5", r"\ppm"]),
        ("mL", ["0.0000025", r"\metre\tothe{3}", "2.5", r"\milli\litre"]),
        ("lbf", ["11.1205540382", r"\newton", "2.5", "|lbf"]),
    ],
)
def test_a_unit_of_a_lab_s_own_method_has_its_si_value(unit, written):
    assert [each.text for each in column(["2.5"], unit, False).iter() if each.text] == written
    assert symbol_of(written[-1]) == unit


def test_a_dcc_of_release_0_1_0_is_still_held_against_the_units_that_it_knew():
    old = (column(["2.5"], unit, False, of_0_1_0=True) for unit in ("pF", "ppm", "%"))
    assert [each[1].text for each in old] == ["|pF", "|ppm", r"\percent"]
