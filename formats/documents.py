"""Reads JSON documents without losing digits, and hashes, merges and flattens them."""

import hashlib
import json
from decimal import Decimal
from typing import Any

from formats.reading.text import decode
from metrology.decimals import excerpt
from metrology.messages import _, refusal

MAX_DEPTH = 20


def load_json(data: bytes) -> Any:
    """Parses JSON. A number with a fraction comes back as its text, so that 4.800 stays 4.800."""
    text = decode(data)
    try:
        document = json.loads(
            text, parse_float=str, parse_constant=str, parse_int=_whole, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise refusal(
            "not_json",
            _("This is not valid JSON: see line {line}, column {column}."),
            line=error.lineno,
            column=error.colno,
        ) from None
    except RecursionError:
        raise _too_deep() from None
    _check(document, 0)
    return document


def check_storable(text: str) -> None:
    """Refuses a text with a NUL or half of a surrogate pair, which databases cannot hold."""
    if "\0" in text or text != text.encode(errors="replace").decode():
        raise refusal(
            "invalid", _("“{text}” holds a character that is not text."), text=excerpt(text)
        )


def digest(document: object) -> str:
    """Gives the SHA-256 of the document as JSON in UTF-8, with sorted keys and no spaces."""
    text = json.dumps(
        _canonical(document), sort_keys=True, separators=(",", ":"), ensure_ascii=False
    )
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: Any) -> Any:
    """Turns whole floats into integers, since PostgreSQL keeps neither their point nor exponent."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    return int(Decimal(repr(value))) if isinstance(value, float) and value.is_integer() else value


def merged(document: Any, patch: Any) -> Any:
    """Applies a merge patch (RFC 7396): objects merge, null removes, and anything else replaces."""
    if not isinstance(patch, dict):
        return patch
    result = dict(document) if isinstance(document, dict) else {}
    for key, value in patch.items():
        if value is None:
            result.pop(key, None)
        else:
            result[key] = merged(result.get(key), value)
    return result


def flattened(document: Any, path: str = "") -> dict[str, Any]:
    """Gives each value in a nested document by its dotted path."""
    if not isinstance(document, dict | list):
        return {path: document}
    items = document.items() if isinstance(document, dict) else enumerate(document)
    return {
        leaf: value
        for key, item in items
        for leaf, value in flattened(item, f"{path}.{key}" if path else str(key)).items()
    }


def _whole(text: str) -> int | str:
    return int(text) if len(text) <= 18 else text


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise refusal(
                "not_json", _("“{name}” is given twice in one object."), name=excerpt(key)
            )
        result[key] = value
    return result


def _too_deep() -> Exception:
    return refusal("too_deep", _("The JSON is nested more than {limit} deep."), limit=MAX_DEPTH)


def _check(value: Any, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise _too_deep()
    if isinstance(value, str):
        check_storable(value)
    elif isinstance(value, dict | list):
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(item, depth + 1)
