"""Reads a column's heading: its name, its unit and scale, and any coverage factor."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence

from formats.dcc.units import is_known
from formats.languages import key_of, plain_words
from formats.reading.dates import period_in
from formats.reading.numbers import spelt
from formats.reading.workbooks.cells import cell_at
from metrology.standards.received import rows as received_rows

_BRACKETS = str.maketrans("（）［］／{}", "()[]/()")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COVERAGE = re.compile(
    r"\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)|\b([123])\s*(?:σ|sigma)|(?:\bp\s*=\s*)?\b95(?:[.,][0-9]+)?\s*%",
    re.I,
)
_POWER = r"10(?:\^[+-]?[0-9]{1,2}|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})|1[eE][+-]?[0-9]{1,2}"
SCALE = re.compile(
    rf"(?:(?<![^\W\d_])x|[×*·])\s*(?:{_POWER}|1[ .,]?0+(?:[ .,]000)*\b|0[.,]0*1\b)|{_POWER}"
    r"|\b(?:thousands?|thousandths|millions?|miles|milésimas|millones)\b",
    re.I,
)
_NOTED_FACTOR = re.compile(
    r"(?:\bk|coverage factor|factor de cobertura)[\s,;:=()k]+"
    r"(?:(?:is|es|of|de) )*([1-9](?:[.,][0-9]+)?)\b",
    re.I,
)
_RELATIVE = re.compile(
    r"(?=.*\brel(?:ativ\w+)?\b(?! hum))(?!.*hum).*\b(?:u|unc\w*|incert\w*|error)\b"
)
_LEADING = re.compile(r"^(?:±|\+/?-|(?:in|en) +(?=\S))\s*", re.I)
_UNIT_WORD = re.compile(r"(?<![^\W_])(?:units?|unidad(?:es)?|uds?|uom)(?![^\W_])", re.I)
# Alone at the end of a heading, other single letters more often name a series than a unit.
_BARE_LETTERS = "%‰°VΩKg"
_WORK = r"(?:\w+ ){0,2}(?:adj\w*|repair\w*|ajust\w*|repara\w*)"
_STATES = {
    "as_found": re.compile(
        rf"\b(?:as ?found|as received|(?:before|pre|prior to|antes|previos?) ?{_WORK}"
        r"|como (?:se )?(?:encontr|recibi)\w+|(?:estado|valores|lecturas|datos) inicial(?:es)?)\b"
    ),
    "as_left": re.compile(
        rf"\b(?:as ?left|as returned|(?:after|post|despues|tras|posterior(?:es)?) ?{_WORK}"
        r"|como (?:se )?(?:dej|entreg)\w+|(?:estado|valores|lecturas|datos) final(?:es)?)\b"
    ),
}


def state_of(cells: Iterable[str]) -> str:
    """Gives `as_found` or `as_left` if these cells say so. "As found = as left" is as left."""
    texts = [plain_words(cell) for cell in cells if len(cell) > 5]
    states = [state for state, words in _STATES.items() if any(map(words.search, texts))]
    return states[-1] if states else ""


def is_unit(text: str) -> bool:
    return received_rows.is_unit(text) or (len(text) > 1 and is_known(text)) or text in ("‰", "°")


def unit_in(cell: str) -> str:
    """Reads a unit as it is written in or under a heading, such as "(± °C)" or "in mK"."""
    text = cell[:100].translate(_BRACKETS).strip("()[] ,;")
    return "" if text in ("-", "–", "—") else spelt(_LEADING.sub("", _LEADING.sub("", text)))


def scaled(unit: str) -> tuple[int, str]:
    """Splits "10⁻³ bar" into its power of ten and its unit. Other units have the power 0."""
    found = re.fullmatch(rf"[×x]? ?({_POWER}|10+) ?([^0-9⁰¹²³⁴⁵⁶⁷⁸⁹]+)", unit)
    if not found or not is_unit(spelt(found[2])):
        return 0, unit
    figure = found[1].translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+"))
    power = len(figure) - 1 if found[1].isdecimal() else int(re.sub(r"^(10\^?|1[eE])", "", figure))
    return power, spelt(found[2])


def coverage_factors(text: str) -> set[str]:
    found = (k or sigmas for k, sigmas in _COVERAGE.findall(text[:2000]))
    return {k.replace(",", ".") for k in found if k}


def noted_factors(note: str) -> set[str]:
    """Finds k in a sentence too, as in "The coverage factor is 2.13"."""
    found = {k.replace(",", ".") for k in _NOTED_FACTOR.findall(note[:2000])}
    return found | coverage_factors(note)


def heading_of(cell: str, known: Container[str] = ()) -> tuple[str, str]:
    """Gives the key and the unit of a heading such as "Up 1 (mA)", "up_1 / mA" or "U in mK".

    A scale that is not part of the unit could multiply or divide. It is added to the unit, which
    then fits no other.
    """
    text = " ".join(_COVERAGE.sub(" ", cell[:200].translate(_BRACKETS)).split())
    name, *brackets = _parts(text)
    stated = [each for each in brackets if is_unit(scaled(unit_in(each))[1])]
    scales = SCALE.findall(" ".join([name, *(b for b in brackets if b not in stated)]))
    remarks = [b for b in brackets if b not in stated and not SCALE.search(b)]
    name, whole = SCALE.sub(" ", name).strip(), key_of(text)
    if stated:
        unit = " ".join(dict.fromkeys(map(unit_in, stated)))
    elif (ending := _ending_unit(name)) and (whole not in known or whole == key_of(ending[0])):
        name, unit = ending
    elif remarks and not state_of(remarks[-1:]) and (whole not in known or whole == key_of(name)):
        unit = unit_in(remarks.pop())  # a lab's own unit, unless it is part of a known label
    else:
        unit = ""
    if unit in ("", "%") and _RELATIVE.search(plain_words(text)):
        unit = received_rows.OF_READING if unit else "1"
    return key_of(" ".join([name, *remarks])), " ".join(filter(None, [unit, *scales]))


def _parts(text: str) -> Iterator[str]:
    """Yields a heading's name, and then each thing that it has in brackets or after a slash."""
    name, slash, over = _BRACKETED.sub(" ", text).replace("+/-", "±").partition("/")
    is_own = slash and " " in name.strip() and is_unit(spelt(f"{name.split()[-1]}/{over.strip()}"))
    if is_own or (len(name) == len(over) == 1 and not is_unit(over)):
        name, over = name + slash + over, ""  # as in "U µV/V" and "S/N"
    yield name
    inside = (p for each in _BRACKETED.findall(text) for p in re.split("[;,](?![0-9])", each))
    yield from filter(unit_in, (*inside, over))


def _ending_unit(name: str) -> tuple[str, str] | None:
    """Splits off a unit that ends a name without brackets."""
    name = name.strip(" ,;:")
    for start in re.finditer(r"[ _,±]+(?:(in|en)[ _])?|(?=[%‰°℃])", name):
        unit = spelt(name[start.end() :])
        is_likely = start[1] or unit in _BARE_LETTERS or (len(unit) > 1 and unit != "min")
        if start.start() and ((is_unit(unit) and is_likely) or (unit and period_in(unit) == unit)):
            return name[: start.start()], unit
    return None


def unit_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, list[int]]:
    """Finds the columns that hold units, each with the columns whose unit it may give.

    A heading such as "U unit" applies to the column that it names. Any other applies to the columns
    on its left whose headings state no unit.
    """
    headings, found, left = [*map(heading_of, header)], {}, list[int]()
    for index, cell in enumerate(header):
        bare = [i for i in left if not headings[i][1]] or left[-1:]
        texts = [text for row in rows if (text := cell_at(row, index))]
        if _UNIT_WORD.search(cell) and not any(re.match(r"[-+±−]?[0-9]", t) for t in texts):
            name = re.sub(
                r"(?i)\b(of|de|del|la|the|measure|medida)\b", "", _UNIT_WORD.sub("", cell)
            )
            named = [i for i, (key, _unit) in enumerate(headings) if key == key_of(name) != ""]
            found[index], left = named or (left[-1:] if key_of(name) else bare), []
        elif not cell and texts and all(is_unit(unit_in(text)) for text in texts):
            found[index], left = bare, []
        else:
            left = [*left, index]
    return found
