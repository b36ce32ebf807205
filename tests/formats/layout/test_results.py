"""Figures from 1e-5 Pa to 1000 V, as a metrologist would write them."""

import pytest

from formats.layout.charts import chart
from formats.layout.results import series_tables
from formats.layout.style import Style
from metrology.procedures import EXAMPLES
from tests.support.sheets import evaluated, example


def table(name):
    (found,) = series_tables(evaluated(example(name)), Style())
    rows = [
        " | ".join(cell.text.replace("\u00a0", " ") for cell in row.cells) for row in found.rows
    ]
    return [column.unit for column in found.columns], rows


def test_vacuum_has_exponents_and_an_error_shares_that_of_its_u():
    _units, rows = table("me-001")
    assert rows[1] == "6.000 × 10⁻⁴ | 5.999 × 10⁻⁴ | −0.1 × 10⁻⁶ | 9.0 × 10⁻⁶ | 1.5 | 2.07"
    assert rows[12] == "3.00 × 10⁰ | 2.96 × 10⁰ | −0.4 × 10⁻¹ | 1.3 × 10⁻¹ | 4.3 | 4.53"


def test_small_electrical_corrections_take_a_prefix():
    units, rows = table("el-024-shunt")
    assert units == ["Hz", "A", "A", "µA", "µA", ""]
    assert rows[0] == "50 | 1.000099 | 1.000000 | 99 | 87 | 2.00"
    assert table("el-024")[1] == [
        "10000 | 100.0008 | 100.0000 | 0.0008 | 0.0028 | 2.00 | ±0.0080 | 2.8 | >99.9"
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_chart_is_the_same_each_time(name):
    evaluation = evaluated(example(name))
    assert chart(evaluation, 0, Style()) == chart(evaluation, 0, Style())


def test_a_vacuum_chart_is_logarithmic_and_relative():
    svg = chart(evaluated(example("me-001")), 0, Style()).decode()
    assert all(label in svg for label in ("10⁻⁴", "10⁰", "Error / % of reading"))
