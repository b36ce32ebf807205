"""Finds the alarms of a control chart, whose action limit stands for three standard deviations."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from metrology.messages import _

ALARMS = {
    "action": _("Beyond the action limit"),
    "warning": _("Beyond the warning limit"),
    "two_of_three": _("Two of three beyond the same warning limit"),
    "one_side": _("Eight in a row on one side"),
    "run": _("Six in a row rising or falling"),
}


def alarms(shares: Sequence[Decimal]) -> list[str]:
    """Gives the alarms that the last result raises.

    `shares` holds each result's deviation divided by its action limit, oldest first.
    """
    last = shares[-1]
    side = [share * (1 if last > 0 else -1) for share in shares[-8:]]
    beyond = [3 * share > 2 for share in side[-3:]]
    steps = [later - earlier for earlier, later in pairwise(shares[-6:])]
    raised = {
        "action": abs(last) > 1,
        "warning": beyond[-1] and abs(last) <= 1,
        "two_of_three": beyond[-1] and sum(beyond) >= 2,
        "one_side": len(side) == 8 and min(side) > 0,
        "run": len(steps) == 5 and (min(steps) > 0 or max(steps) < 0),
    }
    return [name for name, holds in raised.items() if holds]
