"""Classes and materials of weights (OIML R 111-1)."""

from decimal import Decimal

from metrology.messages import _

CLASSES = ("E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3")

# Table 1 gives the maximum permissible errors in mg, with a column for each class.
_TABLE = """
    5000 kg       -       -   25000   80000  250000  500000  800000 1600000 2500000
    2000 kg       -       -   10000   30000  100000  200000  300000  600000 1000000
    1000 kg       -    1600    5000   16000   50000  100000  160000  300000  500000
     500 kg       -     800    2500    8000   25000   50000   80000  160000  250000
     200 kg       -     300    1000    3000   10000   20000   30000   60000  100000
     100 kg       -     160     500    1600    5000   10000   16000   30000   50000
      50 kg      25      80     250     800    2500    5000    8000   16000   25000
      20 kg      10      30     100     300    1000       -    3000       -   10000
      10 kg     5.0      16      50     160     500       -    1600       -    5000
       5 kg     2.5     8.0      25      80     250       -     800       -    2500
       2 kg     1.0     3.0      10      30     100       -     300       -    1000
       1 kg     0.5     1.6     5.0      16      50       -     160       -     500
      500 g    0.25     0.8     2.5     8.0      25       -      80       -     250
      200 g    0.10     0.3     1.0     3.0      10       -      30       -     100
      100 g    0.05    0.16     0.5     1.6     5.0       -      16       -      50
       50 g    0.03    0.10     0.3     1.0     3.0       -      10       -      30
       20 g   0.025    0.08    0.25     0.8     2.5       -     8.0       -      25
       10 g   0.020    0.06    0.20     0.6     2.0       -     6.0       -      20
        5 g   0.016    0.05    0.16     0.5     1.6       -     5.0       -      16
        2 g   0.012    0.04    0.12     0.4     1.2       -     4.0       -      12
        1 g   0.010    0.03    0.10     0.3     1.0       -     3.0       -      10
     500 mg   0.008   0.025    0.08    0.25     0.8       -     2.5       -       -
     200 mg   0.006   0.020    0.06    0.20     0.6       -     2.0       -       -
     100 mg   0.005   0.016    0.05    0.16     0.5       -     1.6       -       -
      50 mg   0.004   0.012    0.04    0.12     0.4       -       -       -       -
      20 mg   0.003   0.010    0.03    0.10     0.3       -       -       -       -
      10 mg   0.003   0.008   0.025    0.08    0.25       -       -       -       -
       5 mg   0.003   0.006   0.020    0.06    0.20       -       -       -       -
       2 mg   0.003   0.006   0.020    0.06    0.20       -       -       -       -
       1 mg   0.003   0.006   0.020    0.06    0.20       -       -       -       -
"""
_MILLIGRAMS = {"mg": 1, "g": 10**3, "kg": 10**6}
_MPE = {
    (name, Decimal(nominal) * _MILLIGRAMS[unit]): Decimal(limit)
    for nominal, unit, *limits in map(str.split, _TABLE.strip().splitlines())
    for name, limit in zip(CLASSES, limits, strict=True)
    if limit != "-"
}

# Each material has its label, its density and the density's standard uncertainty, in kg/m³.
MATERIALS = {
    "stainless_steel": (_("Stainless steel"), 7950, 70),
    "brass": (_("Brass"), 8400, 85),
    "nickel_silver": (_("Nickel silver"), 8600, 85),
    "carbon_steel": (_("Carbon steel"), 7700, 100),
    "grey_cast_iron": (_("Grey cast iron"), 7100, 300),
    "aluminium": (_("Aluminium"), 2700, 65),
}


def mpe(accuracy_class: str, milligrams: Decimal) -> Decimal | None:
    """Gives the maximum permissible error in mg, or None if the class has no such weight."""
    return _MPE.get((accuracy_class, milligrams))
