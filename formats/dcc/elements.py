"""Builds the small parts of a DCC: texts in each language, and columns of values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lxml import etree
from lxml.builder import ElementMaker

from formats.dcc.units import as_in_0_1_0, dsi, in_si, si_beside
from formats.layout.style import Style
from metrology.messages import Message
from metrology.physics.units import quantity_of
from metrology.results.evaluation import Quantity
from metrology.results.rounding import plain, significant, trimmed

Element = etree._Element

NAMESPACES = {
    "dcc": "https://ptb.de/dcc",
    "si": "https://ptb.de/si",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
DCC = ElementMaker(namespace=NAMESPACES["dcc"], nsmap=NAMESPACES)
SI = ElementMaker(namespace=NAMESPACES["si"], nsmap=NAMESPACES)
_NOTHING = "—"  # PTB's schematron refuses an empty element


def clean(text: str) -> str:
    """Replaces with spaces the control characters that XML cannot hold."""
    return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text).strip()


def own_words(tag: str, *lines: str) -> Element:
    """Builds an element from text that is not translated, such as a name or an address."""
    kept = list(filter(None, map(clean, lines))) or [_NOTHING]
    element: Element = DCC(tag, *map(DCC.content, kept))
    return element


def optional(tag: str, text: str | None) -> list[Element]:
    return [DCC(tag, clean(text))] if text and clean(text) else []


@dataclass(frozen=True)
class Texts:
    """Builds elements that state a message in each of the certificate's languages."""

    styles: Mapping[str, Style]
    """This holds the style of each language, by the language's code."""
    of_0_1_0: bool = False
    """If set, the DCC is written as release 0.1.0 wrote it, to verify one of its certificates."""

    def __call__(self, tag: str, *messages: Message | str) -> Element:
        contents = [
            DCC.content(clean(" ".join(map(style.text, messages))) or _NOTHING, lang=language)
            for language, style in self.styles.items()
        ]
        element: Element = DCC(tag, *contents)
        return element


@dataclass(frozen=True)
class Expanded:
    uncertainties: Sequence[str]
    factors: Sequence[str]
    probabilities: Sequence[str]


def column(
    values: Sequence[str],
    unit: str,
    is_difference: bool,
    expanded: Expanded | None = None,
    of_0_1_0: bool = False,
) -> Element:
    """Builds a D-SI list of values, with their expanded uncertainties if those are given.

    For a unit outside the SI, it builds a hybrid whose first branch is in the SI.
    """

    def branch(target: str) -> Element:
        def converted(texts: Sequence[str], difference: bool) -> str:
            exact = (in_si(Decimal(text), unit, difference) for text in texts)
            return " ".join(
                texts if target == unit else (plain(trimmed(significant(x, 12))) for x in exact)
            )

        element: Element = SI.realListXMLList(
            SI.valueXMLList(converted(values, is_difference)),
            SI.unitXMLList(as_in_0_1_0(target) if of_0_1_0 else dsi(target)),
        )
        if expanded:
            stated = SI.expandedMUXMLList(
                SI.valueExpandedMUXMLList(converted(expanded.uncertainties, True)),
                SI.coverageFactorXMLList(" ".join(expanded.factors)),
                SI.coverageProbabilityXMLList(" ".join(expanded.probabilities)),
            )
            element.append(SI.measurementUncertaintyUnivariateXMLList(stated))
        return element

    if (coherent := si_beside(unit)) is None or (of_0_1_0 and not quantity_of(unit)):
        return branch(unit)
    hybrid: Element = SI.hybrid(branch(coherent), branch(unit))
    return hybrid


def quantity(stated: Quantity, text: Texts) -> Element:
    """Builds a further result.

    A coefficient is a single labelled number, with no SI branch, since it holds in its own unit
    only.
    """
    if stated.is_coefficient:
        value = SI.real(
            SI.label(stated.label), SI.value(stated.values[0]), SI.unit(dsi(stated.unit))
        )
        if stated.standard_uncertainty:
            u = SI.standardMU(SI.valueStandardMU(stated.standard_uncertainty))
            value.append(SI.measurementUncertaintyUnivariate(u))
    else:
        value = column(stated.values, stated.unit, True)
    element: Element = DCC.quantity(text("name", stated.label), value, ref_type(stated.ref_type))
    return element


def ref_type(name: str) -> dict[str, str]:
    return {"refType": name} if name else {}
