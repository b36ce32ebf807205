"""Holds the helpers that the example sheets are written with."""

from typing import Any


def rows_of(columns: str, text: str) -> list[dict[str, str]]:
    """Makes rows for an example, from a block of figures as its publication prints them."""
    names = columns.split()
    return [dict(zip(names, line.split(), strict=True)) for line in text.strip().splitlines()]


def example_certificate(year: int, temperature: str, **results: Any) -> dict[str, Any]:
    """Makes a standard's certificate for an example, valid throughout the given year."""
    return {
        "number": "example",
        "laboratory": "Not named in the publication",
        "calibrated_on": f"{year}-01-01",
        "valid_until": f"{year}-12-31",
        "temperature": temperature,
        **results,
    }
