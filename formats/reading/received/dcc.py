"""Reads a digital calibration certificate of DCC 3.0 to 3.3.

A column takes its role from its refType, never from its name.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from lxml import etree

from formats.dcc.elements import NAMESPACES
from formats.reading.received.certificate import Received
from formats.reading.received.quantities import Quantity, columns_of, name_of, quantity
from metrology.decimals import excerpt, mean, to_decimal
from metrology.messages import InputError, _, notice, refusal
from metrology.physics.units import convert
from metrology.results.rounding import plain, to_place, trimmed
from metrology.standards.kinds.base import Specification
from metrology.standards.received.tables import Table, roles_for

MAX_TABLES = 100
MAX_QUANTITIES = 5000
_CORE = "dcc:administrativeData/dcc:coreData"
_BEFORE = "dcc:status = 'beforeAdjustment' or dcc:status = 'beforeRepair'"
_ADJUSTED = (
    "dcc:status = 'afterAdjustment' or dcc:status = 'afterRepair'"
    " or (dcc:status and (contains(@refType, 'adjustment') or contains(@refType, 'repair')))"
)


def _find(element: Any, path: str) -> list[Any]:
    return list(element.xpath(path, namespaces=NAMESPACES))


def _typed(name: str) -> str:
    return f"[contains(concat(' ', @refType, ' '), ' {name} ')]"


def read_dcc(text: str, specification: Specification | None) -> Received:
    root = _parsed(text)
    ranges = specification.measuring_ranges() if specification else []
    preferred, roles = [each.unit for each in ranges], roles_for(specification)
    found = Received([], _heading(root))
    # Some laboratories mark the room's conditions as before adjustment when there was none.
    is_adjusted = bool(_find(root, f"//dcc:influenceCondition[{_ADJUSTED}]"))
    for measurement in _find(root, "dcc:measurementResults/dcc:measurementResult"):
        before = _find(measurement, f"dcc:influenceConditions/dcc:influenceCondition[{_BEFORE}]")
        inside = [each for each in before if _find(each, "dcc:data/dcc:list")]
        for holder in (*_find(measurement, "dcc:results/dcc:result"), *inside):
            as_found = holder in inside or bool(before and not inside and is_adjusted)
            for quantities in _groups(holder):
                columns = columns_of(quantities, preferred, name_of(holder))
                columns = [c if c.role in roles else replace(c, role="") for c in columns]
                _add(found.tables, Table(name_of(holder), columns, as_found))
    if not found.tables:
        raise refusal("no_table", _("No table of results was found."))
    is_adjusted = is_adjusted or any(table.as_found and table.roles for table in found.tables)
    if not is_adjusted and _find(root, f"//dcc:influenceCondition[{_BEFORE}]"):
        template = _(
            "The file has conditions before an adjustment, but shows no adjustment. Check that "
            "there was none."
        )
        found.warnings.append(notice("no_adjustment_shown", template))
    found.results = {"adjusted": is_adjusted, **_temperature(root), **_probability(root)}
    if not re.fullmatch(r"3\.[0-3]\.[0-9]+", version := root.get("schemaVersion", "")):
        template = _("Nonio knows DCC 3.0 to 3.3, and this is “{version}”. Check each figure.")
        found.warnings.append(notice("unknown_version", template, version=excerpt(version)))
    return found


def _parsed(text: str) -> Any:
    """Parses the XML, and refuses a document type.

    A DCC needs none, and without one there is no entity to resolve.
    """
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise refusal(
            "entities", _("The XML declares a document type or entities, which a DCC never does.")
        )
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        encoding="utf-8",
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        template = _("The XML is broken at line {line}: {cause}")
        raise refusal(
            "not_xml", template, line=error.lineno or 1, cause=str(error.msg)[:120]
        ) from None
    if root.tag != f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate":
        raise refusal("not_a_dcc", _("This XML is not a digital calibration certificate."))
    if len(_find(root, "//dcc:quantity | //dcc:list | //dcc:result")) > MAX_QUANTITIES:
        raise refusal(
            "too_large", _("Too many entries: the limit is {limit}."), limit=MAX_QUANTITIES
        )
    return root


def _heading(root: Any) -> dict[str, str]:
    serials = _find(
        root, "//dcc:item/dcc:identifications/*[dcc:issuer = 'manufacturer']/dcc:value/text()"
    )
    paths = {
        "number": f"{_CORE}/dcc:uniqueIdentifier",
        "laboratory": "//dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content",
        "calibrated_on": f"{_CORE}/dcc:endPerformanceDate",
        "valid_until": f"//dcc:statement{_typed('basic_recalibration')}/dcc:date",
    }
    found = {
        name: " ".join(root.xpath(f"string({path})", namespaces=NAMESPACES).split())[:200]
        for name, path in paths.items()
    }
    found |= {name: found[name][:10] for name in ("calibrated_on", "valid_until")}
    found["serial_number"] = excerpt(serials[0].strip()) if len(serials) == 1 else ""
    return {name: value for name, value in found.items() if value}


def _temperature(root: Any) -> dict[str, str]:
    """Gives the middle of the room's temperature range, in °C, if the DCC states one."""
    room = f"//dcc:measurementResult/*/dcc:influenceCondition{_typed('basic_temperature')}"
    path = f"({room})[1]/dcc:data/dcc:quantity"
    with suppress(InputError):
        branches = [found.branches[0] for each in _find(root, path) if (found := quantity(each))]
        if values := [convert(to_decimal(b.values[0]), b.units[0], "°C") for b in branches]:
            return {"temperature": plain(trimmed(to_place(Decimal(mean(values)), -2)))}
    return {}


def _probability(root: Any) -> dict[str, str]:
    """Gives the coverage probability of the results with a k over 2, if they all share one.

    Such a k has to be read together with its probability.
    """
    found = set()
    for stated in _find(root, "//dcc:results//*[*[starts-with(local-name(), 'coverageFactor')]]"):
        factors, probabilities = (
            " ".join(_find(stated, f"*[starts-with(local-name(), '{name}')]/text()")).split()
            for name in ("coverageFactor", "coverageProbability")
        )
        with suppress(InputError):
            if any(to_decimal(k) > 2 for k in factors if k != "NaN"):
                found |= set(map(to_decimal, probabilities))
    return {"coverage_probability": plain(found.pop())} if len(found) == 1 else {}


def _groups(holder: Any) -> Iterator[list[Quantity]]:
    """Yields the quantities of each table.

    A named list of bare values counts as one column of its result's table.
    """
    for data in _find(holder, "dcc:data"):
        stacked = []
        for parent in (data, *_find(data, "dcc:list | dcc:list/dcc:list")):
            found = [each for child in _find(parent, "dcc:quantity") if (each := quantity(child))]
            if (
                parent is not data
                and name_of(parent)
                and found
                and all(each.is_bare for each in found)
            ):
                stacked.append(Quantity.stacked(name_of(parent), parent.get("refType", ""), found))
            elif found:
                yield found
        if stacked:
            yield stacked


def _add(tables: list[Table], table: Table) -> None:
    """Adds a table, or appends its only row to an earlier table that has the same headings."""

    def headings(of: Table) -> Sequence[object]:
        return of.title, of.as_found, [(column.name, column.role) for column in of.columns]

    if not table.columns:
        return
    for index, earlier in enumerate(tables if len(table.columns[0].cells) == 1 else ()):
        if headings(earlier) == headings(table):
            pairs = zip(earlier.columns, table.columns, strict=True)
            columns = [
                replace(a, cells=[*a.cells, *b.cells], units=[*a.units, *b.units]) for a, b in pairs
            ]
            tables[index] = replace(earlier, columns=columns)
            return
    if len(tables) == MAX_TABLES:
        raise refusal("too_large", _("Too many tables: the limit is {limit}."), limit=MAX_TABLES)
    tables.append(table)
