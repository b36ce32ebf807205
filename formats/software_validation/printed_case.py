"""Defines the validation example that follows a result into its printed table and its DCC."""

from collections.abc import Iterator

from formats.dcc.elements import NAMESPACES, Texts
from formats.dcc.results import lists
from formats.languages import style_of
from formats.layout.results import series_tables
from metrology.published.case import Wording, evaluated
from metrology.published.rules import transmitter, worked_out


def _printed() -> Iterator[Wording]:
    sheet = transmitter("4 7.99 \n 8 12.09", instrument={"tolerance": {"absolute": "0.105"}})
    result = evaluated(sheet)
    (english,), (spanish,) = (series_tables(result, style_of(each)) for each in ("en", "es"))
    headings = [column.label for column in english.columns if column.main]
    yield Wording("Headings", "Correction U", " ".join(headings))
    for label, row, expected in (
        ("Row 1", english.rows[0], "4.000 3.990 0.010 0.020 2.00 ±0.105 5.2 >99.9 Pass"),
        ("Row 2", english.rows[1], "8.000 8.090 −0.090 0.020 2.00 ±0.105 5.2 93.3 Fail"),
        ("In Spanish", spanish.rows[1], "8,000 8,090 −0,090 0,020 2,00 ±0,105 5,2 93,3 No cumple"),
    ):
        reference, _output, *others = (cell.text for cell in row.cells)
        yield Wording(label, expected, " ".join([reference, *others, row.verdict]))
    yield Wording("Points that pass", "1 of 2.", english.conformity.rpartition(": ")[2])
    ((_title, table),) = lists(result, 0.9545, Texts({"en": style_of("en")}))
    error = "dcc:quantity[@refType='basic_measurementError']"
    for label, path, expected in (
        ("DCC, errors / Pa", "si:hybrid/*[1]/si:valueXMLList", "-1000 9000"),
        ("DCC, U / Pa", "si:hybrid/*[1]//si:valueExpandedMUXMLList", "2000 2000"),
        ("DCC, verdicts", "*/*/dcc:conformityXMLList", "pass fail"),
    ):
        yield Wording(
            label, expected, str(table.xpath(f"string({error}/{path})", namespaces=NAMESPACES))
        )


CASE = worked_out(
    "ISO/IEC 17025, 7.8",
    "A table of results, and its DCC",
    _printed,
    (
        "A transmitter with a tolerance of 0.105 bar reads 0.01 bar low at 4 bar and 0.09 bar high "
        "at 8 bar, with U = 0.020 bar. A row has reference, indication, correction, U, k, "
        "tolerance, TUR, Pc and the verdict. The DCC states errors, so its signs are the opposite.",
    ),
)
