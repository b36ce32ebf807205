"""Arithmetic that users write. It is parsed against an allow-list, and never run as code."""

from metrology.language.expressions.expression import FUNCTIONS, Expression
from metrology.language.expressions.parser import check_name, parse, spelt

__all__ = ["FUNCTIONS", "Expression", "check_name", "parse", "spelt"]
