"""Compares the figures of published examples with those that this installation computes.

Each module lists its examples as `CASES`, made with `case.py`. Where nothing suitable is published,
the expected figures were computed independently or follow from simple arithmetic.
"""

from metrology.published import general, methods, rules, weighing
from metrology.published.case import Case

CASES: tuple[Case, ...] = (*general.CASES, *methods.CASES, *weighing.CASES, *rules.CASES)
