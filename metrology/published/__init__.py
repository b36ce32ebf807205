"""The published examples, each figure beside the one that this installation computes."""

from metrology.published import general, methods, rules, weighing
from metrology.published.case import Case

CASES: tuple[Case, ...] = (*general.CASES, *methods.CASES, *weighing.CASES, *rules.CASES)
