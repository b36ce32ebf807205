"""Parses and evaluates the arithmetic that users write in models and methods.

An expression may use only the allowed operators and functions, and is never run as code.
"""

from metrology.language.expressions.expression import FUNCTIONS, Expression
from metrology.language.expressions.parser import check_name, parse, spelt

__all__ = ["FUNCTIONS", "Expression", "check_name", "parse", "spelt"]
