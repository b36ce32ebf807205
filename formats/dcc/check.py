"""Checks that a DCC states the same figures as another, whatever its wording."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from lxml import etree

from formats.dcc.elements import NAMESPACES
from metrology.decimals import excerpt
from metrology.messages import Message, _, say

_STATED = (
    "//si:*[not(*)] | //dcc:conformity | //dcc:conformityXMLList | //dcc:validXMLList"
    " | //dcc:quantity/@refType | //dcc:status | //dcc:uniqueIdentifier"
    " | //dcc:identification/dcc:value | //dcc:beginPerformanceDate | //dcc:endPerformanceDate"
    " | //dcc:results//dcc:text/dcc:content"
)


def dcc_differences(given: bytes, expected: bytes) -> Iterator[Message]:
    try:
        found = list(_stated(given))
    except (etree.XMLSyntaxError, ValueError):
        yield say(_("The attached DCC is missing, or cannot be read."))
        return
    for theirs, ours in zip_longest(found, _stated(expected), fillvalue=("", "nothing")):
        if theirs != ours:
            template = _("The DCC has “{found}” as {name}, where the results give “{expected}”.")
            name = ours[0] or theirs[0]
            yield say(template, name=name, found=excerpt(theirs[1]), expected=excerpt(ours[1]))
            if theirs[0] != ours[0]:  # all that follows would be out of step
                return


def _stated(document: bytes) -> Iterator[tuple[str, str]]:
    """Yields the name and the text of all that is compared.

    Of a sentence, only its numbers count.
    """
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    root = etree.fromstring(document, parser)
    if root.getroottree().docinfo.internalDTD is not None:
        raise ValueError("a DCC has no document type")
    nodes = root.xpath(_STATED, namespaces=NAMESPACES)
    assert isinstance(nodes, list)
    for node in nodes:
        if not isinstance(node, etree._Element):
            yield "refType", str(node)
        elif (name := etree.QName(node).localname) == "content":
            yield "text", " ".join(sorted(re.findall(r"−?[0-9]+(?:[.,][0-9]+)?", node.text or "")))
        else:
            yield name, " ".join((node.text or "").split())
