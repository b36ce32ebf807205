"""Text is decoded as it was written, or is refused."""

import pytest

from formats.reading.text import decode
from tests.support.sheets import refused


@pytest.mark.parametrize(
    "name",
    [
        "Манометр".encode("cp1251"),
        "Μανόμετρο".encode("cp1253"),
        "压力表".encode("gbk"),
        "압력계".encode("cp949"),
        "Manómetro".encode() + b",5 \xb0C",
    ],
)
def test_a_file_that_windows_1252_would_garble_is_refused_with_its_line(name):
    problem = refused(decode, b"Description\r\n" + name + b"\r\n")
    assert (problem.code, problem.message[:7]) == ("unknown_encoding", "Line 2 ")


@pytest.mark.parametrize(
    "text", ["«¿Él?» CALIBRAÇÃO Größe", "5\xa0±\xa0µm ±0,1 °C", "————————", "Jäähdytin ×10³"]
)
def test_western_text_is_still_read(text):
    assert decode(text.encode("cp1252")) == text
