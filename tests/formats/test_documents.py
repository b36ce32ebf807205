import pytest

from formats.documents import load_json, merged
from formats.reading.typed_documents import from_form, parse
from metrology.sheets.fields import group
from metrology.standards.kinds.electrical import Multimeter
from tests.support.sheets import problems, refused


def test_json_numbers_keep_their_digits():
    assert load_json(b'\xef\xbb\xbf{"a": [4.800, 7]}') == {"a": ["4.800", 7]}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{\n"a": 1,}', "line 2"),
        (b'{"a": 1, "a": 2}', "twice"),
        (b'"\\u0000"', "not text"),
        (b'{"\\ud800": 1}', "not text"),
        (b"[" * 30 + b"]" * 30, "nested"),
        pytest.param(b"[" * 10**6, "nested", id="very deep"),
    ],
)
def test_json_that_cannot_be_stored_is_refused(data, words):
    assert words in refused(load_json, data).message


def test_a_patch_merges_objects_and_replaces_lists():
    document = {"a": {"b": 1, "c": 2}, "rows": [1, 2]}
    assert merged(document, {"a": {"b": None, "d": 3}, "rows": [3]}) == {
        "a": {"c": 2, "d": 3},
        "rows": [3],
    }


def test_errors_stay_at_the_row_where_they_were_typed():
    row = {"function": "dc_current", "range": "20", "unit": "mA", "resolution": "0,001"}
    posted = {f"m.ranges.{i}.{name}": text for i in (0, 2, 3) for name, text in row.items()}
    posted |= {"m.ranges.1.range": " ", "m.ranges.2.unit": "V", "m.ranges.3.range": "twenty"}
    typed = from_form([group("m", "Meter", Multimeter)], posted)["m"]
    found = {(p.path, p.code) for p in problems(parse, Multimeter, typed, "m")}
    assert found == {("m.ranges.2.unit", "units_do_not_fit"), ("m.ranges.3.range", "not_a_number")}
