"""Other people's files, which are not part of this repository. Only their tests may skip."""

import pytest

from tests.support.processes import ROOT

SHARED = ROOT.parent / "shared"


def needs(folder):
    return pytest.mark.skipif(
        not (SHARED / folder).exists(), reason=f"../shared/{folder} is absent"
    )


def dcc_sample(number):
    if not (SHARED / "dcc").exists():
        pytest.skip("../shared/dcc is absent")
    (found,) = (SHARED / "dcc" / "samples").glob(f"{number}_*.xml")
    return found.read_bytes()
