"""Holds worked examples of the GUM, of JCGM 101 and of EA-4/02, as free-form sheets."""

from copy import deepcopy
from functools import partial
from typing import Any


def _input(line: str) -> dict[str, Any]:
    """Reads an input from a line: name, distribution, value, u or half-width, degrees of freedom.

    If the distribution is "observed", the figures are the observations.
    """
    name, distribution, *figures = line.split()
    if distribution == "observed":
        return {"name": name, "observations": figures}
    size = "standard_uncertainty" if distribution == "normal" else "half_width"
    stated = zip(("value", size, "dof"), figures, strict=False)
    return {"name": name, "distribution": distribution, **dict(stated)}


def _sheet(model: str, unit: str, inputs: str, **more: Any) -> dict[str, Any]:
    rows = [_input(line) for line in inputs.strip().splitlines()]
    return deepcopy({"procedure": "model", "model": model, "unit": unit, "inputs": rows, **more})


EXAMPLES = {
    "gum-H1": partial(
        _sheet,
        "l_s + d0 + d1 + d2 - l_s*(d_alpha*(theta + Delta) + alpha_s*d_theta)",
        "nm",
        """
        l_s      normal       50000623  25  18
        d0       normal       215  5.8  24
        d1       normal       0  3.9  5
        d2       normal       0  6.7  8
        alpha_s  rectangular  1.15e-05  2e-06
        theta    normal       -0.1  0.2
        Delta    arcsine      0  0.5
        d_alpha  rectangular  0  1e-06  50
        d_theta  rectangular  0  0.05  2
        """,
        coverage={"probability": "0.99"},
    ),
    "gum-H2-R": partial(
        _sheet,
        "V/I*cos(phi)",
        "Ω",
        """
        V    observed     5.007  4.994  5.005  4.99  4.999
        I    observed     0.019663  0.019639  0.01964  0.019685  0.019678
        phi  observed     1.0456  1.0438  1.0468  1.0428  1.0433
        """,
        observed_together=[["V", "I", "phi"]],
        coverage={"probability": "0.95"},
    ),
    "jcgm101-9.2.3": partial(
        _sheet,
        "X1 + X2 + X3 + X4",
        "",
        """
        X1  rectangular  0  1.7320508075688772
        X2  rectangular  0  1.7320508075688772
        X3  rectangular  0  1.7320508075688772
        X4  rectangular  0  1.7320508075688772
        """,
        coverage={"probability": "0.95"},
    ),
    "jcgm101-9.3": partial(
        _sheet,
        "(m_R + dm_R)*(1 + (rho_a - 1.2)*(1/rho_W - 1/rho_R)) - 100000",
        "mg",
        """
        m_R    normal       100000.0  0.05
        dm_R   normal       1.234  0.02
        rho_a  rectangular  1.2  0.1
        rho_W  rectangular  8000  1000
        rho_R  rectangular  8000  50
        """,
        coverage={"probability": "0.95"},
    ),
    "jcgm101-9.4": partial(
        _sheet,
        "1e6*(X1*X1 + X2*X2)",
        "",
        """
        X1  normal       0  0.005
        X2  normal       0  0.005
        """,
        coverage={"probability": "0.95"},
    ),
    "ea402-S2": partial(
        _sheet,
        "m_S + dm_D + dm + dm_C + dB",
        "g",
        """
        m_S   normal       10000.005  0.0225
        dm_D  rectangular  0  0.015
        dm    normal       0.02  0.014433756729740645
        dm_C  rectangular  0  0.01
        dB    rectangular  0  0.01
        """,
        coverage={"factor": "2"},
    ),
    "ea402-S3": partial(
        _sheet,
        "(R_S + dR_D + dR_TS)*r_C*r - dR_TX",
        "Ω",
        """
        R_S    normal       10000.053  0.0025
        dR_D   rectangular  0.02  0.01
        dR_TS  rectangular  0  0.00275
        r_C    triangular   1  1e-06
        r      observed     1.0000104  1.0000107  1.0000106  1.0000103  1.0000105
        dR_TX  rectangular  0  0.0055
        """,
        coverage={"factor": "2"},
    ),
    "ea402-S9": partial(
        _sheet,
        "V_iX - V_S + dV_iX - dV_S",
        "V",
        """
        V_iX   normal       100.1  0.0
        V_S    normal       100  0.001
        dV_iX  rectangular  0  0.05
        dV_S   rectangular  0  0.011
        """,
        coverage={"probability": "0.95", "rule": "trapezoid"},
    ),
    "ea402-S10": partial(
        _sheet,
        "l_iX - l_S + 150*11.5e-6*dt + dl_iX + dl_M",
        "mm",
        """
        l_iX   normal       150.1  0.0
        l_S    rectangular  150  0.0008
        dt     rectangular  0  2
        dl_iX  rectangular  0  0.025
        dl_M   rectangular  0  0.05
        """,
        coverage={"probability": "0.95", "rule": "trapezoid"},
    ),
}
