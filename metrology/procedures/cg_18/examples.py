"""Holds the examples H1, H2 and H3 of EURAMET cg-18 v4.0, from public transcriptions of it.

The transcriptions give only the largest eccentricity of H2 and H3, and no room conditions. The
other readings of these two tests, and the room conditions, are placeholders that change no result.
"""

from decimal import Decimal

from metrology.procedures.procedure import Document
from metrology.procedures.shared.example_sheets import example_certificate, rows_of
from metrology.standards.certificate import Certificate
from metrology.standards.drift import drift_limits
from metrology.standards.kinds.weights import WeightSet


def _weights(code: str, description: str, specification: Document, **results: object) -> Document:
    certificate = example_certificate(2015, "20", **results)
    limits = drift_limits(WeightSet(**specification), [Certificate(**certificate)])
    return {
        "code": code,
        "description": description,
        "kind": "weight_set",
        "specification": WeightSet(**specification).document(),
        "certificate": certificate,
        "drift": [limit.document() for limit in limits],
    }


def _repeated(load: str, indications: str) -> dict[str, str]:
    return {"load": load} | {f"indication_{n}": x for n, x in enumerate(indications.split(), 1)}


def _off_centre(load: str, indications: str) -> list[dict[str, str]]:
    return [
        {"position": str(position), "load": load, "indication": indication}
        for position, indication in enumerate(indications.split(), 1)
    ]


def _loads(*rows: tuple[str, str, str]) -> list[dict[str, str]]:
    """Makes rows from tuples of a load, its weights or its step, and the indication."""
    return [
        {"load": load, "indication_1": indication}
        | ({"step" if what in ("substitution", "return") else "weights": what} if what else {})
        for load, what, indication in rows
    ]


def _sheet(
    instrument: Document, weights: Document, conditions: Document, **parts: object
) -> Document:
    room = {"temperature_min": "20", "temperature_max": "22", "humidity_max": "55"}
    return {
        "procedure": "cg-18",
        "date": "2015-11-02",
        "instrument": instrument,
        "standards": {"weights": [weights]},
        "conditions": room | conditions,
        "checks": dict.fromkeys(("identified", "levelled", "warmed_up", "acclimatised"), True),
        **parts,
    }


def h1() -> Document:
    """Gives H1: an analytical balance, not adjusted, at a site whose temperature spans 5 K."""
    masses = [
        {"piece": f"{round(Decimal(row['conventional_mass']))} g", **row}
        for row in rows_of(
            "conventional_mass expanded_uncertainty",
            "20.0000 0.024 \n 50.0000 0.030 \n 99.9999 0.050 \n 200.0001 0.100",
        )
    ]
    pieces = {"nominals": "20 g, 50 g, 100 g, 200 g", "nominals_class": "E2"}
    pieces |= {"nominals_material": "stainless_steel", "drift_factor": "1.25"}
    return _sheet(
        {
            "platform": "round",
            "temperature_coefficient": "1.5",
            "intervals": [{"max": "220", "d": "0.0001"}],
        },
        _weights("W-E2", "Weights of class E2", pieces, weights=masses),
        {"buoyancy": "temperature_range", "temperature_range": "5"},
        settings={
            "use": {"safety_factor": "3", "temperature_range": "3", "buoyancy": "temperature_range"}
        },
        readings={
            "repeatability": [_repeated("100", "100.0006 100.0003 100.0005 100.0004 100.0005")],
            "eccentricity": _off_centre("100", "100.0006 100.0004 100.0005 100.0007 100.0005"),
            "errors": _loads(
                ("0", "", "0.0000"),
                ("50", "50 g", "50.0004"),
                ("100", "100 g", "100.0006"),
                ("150", "100 g + 50 g", "150.0009"),
                ("220", "200 g + 20 g", "220.0014"),
            ),
        },
    )


def h2() -> Document:
    """Gives H2: a scale of three intervals, with weights used at their nominal value."""
    pieces = {"nominals": "10 kg, 3 × 20 kg", "nominals_class": "F2"}
    pieces |= {"drift_basis": "mpe", "drift_factor": "0.5"}
    return _sheet(
        {
            "kind": "multi_interval",
            "temperature_coefficient": "2",
            "intervals": rows_of("max d", "12000 2 \n 30000 5 \n 60000 10"),
        },
        _weights("W-F2", "Weights of class F2", pieces, conforming=True),
        {"buoyancy": "not_adjusted"},
        settings={"use": {"safety_factor": "2", "temperature_range": "3", "buoyancy": "none"}},
        readings={
            "repeatability": [
                _repeated("10000", "9998 10000 9998 10000 10000"),
                _repeated("25000", "24995 25000 24995 24995 25000"),
            ],
            "eccentricity": _off_centre("20000", "19995 19995 19995 19990 19990"),
            "errors": _loads(
                ("0", "", "0"),
                ("10000", "10 kg", "10000"),
                ("20000", "20 kg", "19995"),
                ("40000", "2 × 20 kg", "39990"),
                ("60000", "3 × 20 kg", "59990"),
            ),
        },
    )


def h3() -> Document:
    """Gives H3: a weighbridge that is read in service mode, with two substitutions."""
    pieces = {"nominals": "10 × 1000 kg", "nominals_class": "M1"}
    pieces |= {"nominals_material": "grey_cast_iron", "drift_basis": "mpe"}
    half, all_ten = "5 × 1000 kg", "10 × 1000 kg"
    return _sheet(
        {"unit": "kg", "temperature_coefficient": "2", "intervals": [{"max": "30000", "d": "10"}]},
        _weights("W-M1", "Weights of class M1", pieces, conforming=True),
        {"buoyancy": "not_adjusted", "test_resolution": "1"},
        settings={
            "creep": True,
            "use": {"temperature_range": "40", "buoyancy": "none", "adjustment_drift": "30"},
        },
        readings={
            "repeatability": [_repeated("10420", "10405 10414 10418 10412 10418 10425")],
            "eccentricity": _off_centre("10420", "10420 10407 10435 10433 10413"),
            "errors": _loads(
                ("0", "", "0"),
                ("5000", half, "5002"),
                ("10000", all_ten, "10010"),
                ("10000", "substitution", "10010"),
                ("15000", half, "15015"),
                ("20000", all_ten, "20018"),
                ("20000", "substitution", "20028"),
                ("25000", half, "25035"),
                ("30000", all_ten, "30040"),
                ("0", "return", "4"),
            ),
        },
    )
