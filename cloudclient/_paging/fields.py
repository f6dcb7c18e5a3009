"""Finding things in a page's JSON: by the user's dotted path, or by the usual names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any


def dig(value: Any, path: str) -> Any:
    """Return what is at a dotted path in parsed JSON, or None."""
    for key in path.split(".") if path else ():
        value = value.get(key) if isinstance(value, dict) else None
    return value


def unpacked(value: Any, path: str, parse: Callable[[str], Any]) -> Any:
    """Parse any text along a dotted path that holds JSON, as CloudMonitor's `Datapoints` does."""
    if isinstance(value, str) and value.lstrip()[:1] in ("[", "{", ""):
        value = parse(value.strip())
    key, _, rest = path.partition(".")
    if isinstance(value, dict) and key in value:
        return {**value, key: unpacked(value[key], rest, parse)}
    return value


def number_in(value: Any) -> int | None:
    """Read a whole number, which some APIs write as text."""
    is_number = type(value) is int or (isinstance(value, str) and value.isdecimal())
    return int(value) if is_number else None


def bare_name(path: str) -> str:
    """Reduce `page_info.next_marker` and `NextMarker` alike to `nextmarker`."""
    return re.sub(r"[\W_]", "", path.rpartition(".")[2]).lower()


def fields_named(document: Any, pattern: str, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the path and value of each field, outside lists, whose bare name fits the pattern."""
    for key, value in document.items() if isinstance(document, dict) else ():
        if isinstance(value, dict):
            yield from fields_named(value, pattern, f"{path}{key}.")
        elif re.fullmatch(pattern, bare_name(key)):
            yield path + key, value


def first_number(document: Any, *patterns: str) -> int | None:
    """Return the number in the outermost field that fits the first pattern to fit any."""
    for pattern in patterns:
        found = sorted(fields_named(document, pattern), key=lambda field: field[0].count("."))
        for _, value in found:
            if (number := number_in(value)) is not None:
                return number
    return None
