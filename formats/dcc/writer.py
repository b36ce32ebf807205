"""Writes a certificate as a DCC of version 3.3.0."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from lxml import etree

from formats.dcc import results
from formats.dcc.elements import (
    DCC,
    NAMESPACES,
    Element,
    Texts,
    clean,
    column,
    optional,
    own_words,
    quantity,
    ref_type,
)
from formats.layout.results import DEFINITIONS, statements
from formats.layout.style import Style
from metrology.messages import Message, _, say, verbatim
from metrology.procedures.deviations import deviations, revised_readings
from metrology.results.evaluation import Evaluation, Section
from metrology.results.rounding import plain, settle

Content = Mapping[str, Any]


def dcc(
    content: Content, sheet: Content, evaluation: Evaluation, styles: Mapping[str, Style]
) -> bytes:
    """Writes the DCC of a certificate's `content`.

    `styles` has a style for each of its languages.
    """
    text = Texts(styles, content["release"] == "0.1.0")
    administrative = DCC.administrativeData(
        DCC.dccSoftware(_software(content)),
        _core(content, text),
        DCC.items(_equipment("item", content["item"], content["calibration"], text)),
        DCC.calibrationLaboratory(_contact("contact", content["laboratory"])),
        DCC.respPersons(*_people(content)),
        _contact("customer", content["customer"]),
        DCC.statements(*_statements(content, evaluation, text)),
    )
    root = DCC.digitalCalibrationCertificate(
        {
            f"{{{NAMESPACES['xsi']}}}schemaLocation": "https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd"
        },
        administrative,
        DCC.measurementResults(_measurement(content, sheet, evaluation, text)),
        schemaVersion="3.3.0",
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _software(content: Content) -> Element:
    """Names Nonio and its release.

    PTB's schematron allows only a letter and numbers as the release, so the description has the
    release's whole name.
    """
    numbers = re.sub(r"\.?[^0-9.].*", "", release := content["release"])
    element: Element = DCC.software(
        own_words("name", "Nonio"),
        DCC.release(f"v{numbers}"),
        own_words("description", f"Nonio {release}"),
    )
    return element


def _identifications(text: Texts, *rows: tuple[str, str, str, str]) -> list[Element]:
    """Builds an identification from each row of issuer, value, label and refType.

    A row without a value is left out.
    """
    return [
        DCC.identification(
            DCC.issuer(issuer), DCC.value(clean(value)), text("name", label), ref_type(kind)
        )
        for issuer, value, label, kind in rows
        if clean(value)
    ]


def _core(content: Content, text: Texts) -> Element:
    styles, job = text.styles, content.get("job", {})
    orders = _identifications(
        text,
        ("calibrationLaboratory", job.get("number", ""), _("Job"), ""),
        ("customer", job.get("reference", ""), _("Customer's order"), "basic_orderNo"),
    )
    core: Element = DCC.coreData(
        DCC.countryCodeISO3166_1(content["laboratory"]["country"]),
        *map(DCC.usedLangCodeISO639_1, styles),
        DCC.mandatoryLangCodeISO639_1(next(iter(styles))),
        DCC.uniqueIdentifier(content["number"]),
        *([DCC.identifications(*orders)] if orders else []),
        *optional("receiptDate", content.get("received_on")),
        DCC.beginPerformanceDate(content["date"]),
        DCC.endPerformanceDate(content["date"]),
        DCC.performanceLocation(content["place"]),
        DCC.issueDate(content["issued_on"]),
    )
    if amends := content.get("amends"):
        replaced = DCC.replacedUniqueIdentifier(amends["number"])
        core.append(DCC.reportAmendedSubstituted(DCC.typeOfChange("substituted"), replaced))
    return core


def _equipment(tag: str, known: Content, code: str, text: Texts, *before: Element) -> Element:
    identifications = _identifications(
        text,
        ("manufacturer", known["serial_number"], _("Serial number"), "basic_serialNumber"),
        ("owner", known.get("asset_tag", ""), _("Asset tag"), ""),
        ("calibrationLaboratory", code, _("The laboratory's reference"), ""),
    )
    facts = [
        say(
            "{label}: {value}.",
            label=say(fact["label"]),
            value=Message.model_validate(fact["value"]),
        )
        for fact in known.get("facts", [])
    ]
    maker = clean(known["manufacturer"])
    element: Element = DCC(
        tag,
        own_words("name", known["description"]),
        *([text("description", *facts)] if facts else []),
        *before,
        *([DCC.manufacturer(own_words("name", maker))] if maker else []),
        *optional("model", known["model"]),
        DCC.identifications(*identifications),
    )
    return element


def _contact(tag: str, known: Content) -> Element:
    element: Element = DCC(
        tag,
        own_words("name", known["name"]),
        *optional("eMail", known.get("email")),
        *optional("phone", known.get("phone")),
        DCC.location(own_words("further", *known["address"].splitlines())),
    )
    return element


def _people(content: Content) -> Iterator[Element]:
    approval = content["approval"]
    person = DCC.person(own_words("name", approval["name"]))
    yield DCC.respPerson(
        person,
        *([own_words("description", title)] if (title := approval.get("function")) else []),
        DCC.role("authorisation of the certificate"),
        DCC.mainSigner("true"),
    )
    for name in content["technicians"]:
        yield DCC.respPerson(DCC.person(own_words("name", name)), DCC.role("calibration"))


def _statements(content: Content, evaluation: Evaluation, text: Texts) -> Iterator[Element]:
    only = _(
        "The results relate only to the item calibrated, at the time and under the conditions "
        "stated."
    )
    whole = _(
        "This certificate may be reproduced only in full, unless the laboratory approves otherwise "
        "in writing."
    )
    traceable = _(
        "The results are traceable to the International System of Units (SI) through these "
        "standards and their certificates."
    )
    standing = say(_("See whether it still stands at {address}"), address=content["address"])
    yield from (DCC.statement(text("declaration", said)) for said in (only, whole, standing))
    yield DCC.statement(DCC.traceable("true"), text("declaration", traceable))
    wording = content["laboratory"]["wording"]
    if own := [DCC.content(clean(wording[x]), lang=x) for x in text.styles if clean(wording[x])]:
        if len(own) < len(text.styles):  # a text names either every language or none
            del own[0].attrib["lang"]
        yield DCC.statement(text("name", _("Remarks")), DCC.declaration(*own))
    if evaluation.conformity and evaluation.decision_rule:
        verdict = DCC.conformity(results.VERDICTS[evaluation.conformity])
        consent = [_("The decision rule was agreed with the customer.")] * content["rule_agreed"]
        rule = text("declaration", evaluation.decision_rule, *consent)
        yield DCC.statement(rule, verdict, refType="basic_conformity")
    if due := content.get("due_on"):
        agreed = text("declaration", _("Next calibration, as agreed with the customer"))
        yield DCC.statement(agreed, DCC.date(due), refType="basic_recalibration")
    source = content.get("tolerance_source") if evaluation.decision_rule else None
    for label, found in (
        (_("Tolerance from"), [Message.model_validate(source)] if source else []),
        (_("Deviations from the method"), deviations(evaluation)),
        (_("Excluded and corrected readings"), revised_readings(evaluation)),
    ):
        if found:
            yield DCC.statement(text("name", label), text("declaration", *found))
    for label, words in (
        (_("Deviations from the method"), content["deviations"]),
        (_("Place of calibration"), content["place_address"]),
        (_("Condition of the item"), content["item_condition"]),
        (_("Accreditation"), content["laboratory"]["accreditation"]),
        (_("Adjustment"), content.get("adjustment", {}).get("description")),
        (_("Adjusted before these measurements"), "; ".join(content.get("adjusted_before", ()))),
        (_("Readings entered on"), content.get("entered_on")),
        (_("Reason for the amendment"), content.get("amends", {}).get("reason")),
        (_("Remarks"), content["remarks"]),
    ):
        if words:
            yield DCC.statement(text("name", label), own_words("declaration", words))


def _measurement(content: Content, sheet: Content, evaluation: Evaluation, text: Texts) -> Element:
    method, probability = content["procedure"], evaluation.coverage_probability
    explained = [
        said for said in statements(evaluation) if said.template not in DEFINITIONS.values()
    ]
    if any(point.measurand == "correction" for point in evaluation.points):
        explained.append(
            say(_("This file states errors. A correction is the error with the opposite sign."))
        )
    tables = results.lists(evaluation, probability, text)
    series = [
        DCC.result(text("name", title), DCC.data(table), ref_type(heading.ref_type))
        for (title, table), heading in zip(tables, evaluation.series, strict=False)
    ]
    edition = method.get("edition")
    further = [
        _in_words(s, text)
        for s in evaluation.sections
        if s.place != "bench" and (s.facts or s.paragraphs or s.quantities)
    ]
    element: Element = DCC.measurementResult(
        text("name", _("Results")),
        DCC.usedMethods(
            DCC.usedMethod(
                text("name", method["title"]),
                *([text("description", edition)] if edition else []),
                DCC.norm(clean(method["publication"])),
                *optional("reference", method.get("code")),
            ),
            DCC.usedMethod(
                text("name", _("Expanded uncertainty U")),
                text("description", *explained),
                DCC.norm("JCGM 100:2008"),
                refType="basic_uncertainty",
            ),
        ),
        DCC.usedSoftware(_software(content)),
        DCC.measuringEquipments(*(_standard(each, text) for each in content["standards"])),
        DCC.influenceConditions(*_conditions(sheet["conditions"], evaluation, text)),
        DCC.results(*series, *further),
    )
    return element


def _standard(standard: Content, text: Texts) -> Element:
    certificate = DCC.certificate(
        own_words("referral", standard["laboratory"]),
        DCC.referralID(clean(standard["certificate"])),
        DCC.procedure("analogue"),
        DCC.value("analogue"),
    )
    dates = [
        {"label": label, "value": verbatim(standard[name])}
        for name, label in (("calibrated_on", _("Calibrated")), ("valid_until", _("Valid until")))
    ]
    dates += (
        [{"label": _("Remarks"), "value": standard["revision"]}] if "revision" in standard else []
    )
    known = {**standard, "facts": dates}
    element = _equipment("measuringEquipment", known, standard["code"], text, certificate)
    element.set("refType", "basic_normalUsed")
    return element


def _in_words(section: Section, text: Texts) -> Element:
    facts = [say("{label}: {value}.", label=say(f.label), value=f.value) for f in section.facts]
    name = text("name", section.title or _("Remarks"))
    said = [*facts, *section.paragraphs]
    lists = (DCC.list(*(quantity(q, text) for q in each)) for each in section.quantities)
    data = DCC.data(*([text("text", *said)] if said else []), *lists)
    element: Element = DCC.result(name, data, ref_type(section.ref_type))
    return element


def _conditions(room: Content, evaluation: Evaluation, text: Texts) -> Iterator[Element]:
    for name, label, kind in (
        ("temperature", _("Ambient temperature"), "basic_temperature"),
        ("humidity", _("Relative humidity"), "basic_humidityRelative"),
    ):
        quantities = [
            DCC.quantity(
                text("name", label),
                column([value], "°C", False)
                if name == "temperature"
                else column([plain(settle(float(value) / 100))], "", False),
                refType=kind + end.title(),
            )
            for end in ("min", "max")
            if (value := room.get(f"{name}_{end}"))
        ]
        yield DCC.influenceCondition(text("name", label), DCC.data(*quantities), refType=kind)
    if evaluation.as_found:
        found = results.lists(evaluation.as_found, evaluation.coverage_probability, text)
        yield DCC.influenceCondition(
            text("name", _("As found, before adjustment")),
            DCC.status("beforeAdjustment"),
            DCC.data(*(table for _title, table in found)),
            refType="basic_adjustment",
        )
