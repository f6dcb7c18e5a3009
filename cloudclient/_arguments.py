"""Checks and encodings of what callers pass. Each failure names the argument."""

from __future__ import annotations

import ipaddress
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timezone
from decimal import Decimal
from enum import Enum
from typing import Any, TypeVar

from ._signing.encoding import Pairs, encode

T = TypeVar("T")

MAX_DEPTH = 100

_is_word = re.compile(r"\w[\w.-]*", re.ASCII).fullmatch


def given(**values: T | None) -> dict[str, T]:
    """The arguments that are not None."""
    return {name: value for name, value in values.items() if value is not None}


def keywords(options: Mapping[str, object], allowed: type) -> None:
    """Refuse a keyword that the TypedDict `allowed` lacks, as Python refuses any other."""
    for name in options:
        if name not in allowed.__annotations__:
            raise TypeError(f"Got an unexpected keyword argument {name!r}")


def whole_number(name: str, value: int, least: int, most: int | None = None) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise TypeError(f"{name} must be an int, not {type(value).__name__}")
    if value < least or (most is not None and value > most):
        bounds = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {bounds}, not {value}")
    return value


def seconds(name: str, value: float, *, zero_ok: bool = False) -> float:
    if not isinstance(value, int | float) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number of seconds, not {type(value).__name__}")
    if not (0 < value < math.inf or (zero_ok and value == 0)):
        raise ValueError(f"{name} must be a positive, finite number of seconds, not {value}")
    return value


def text(name: str, value: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    if not value.strip():
        raise ValueError(f"{name} must not be empty")
    return value


def mapping(name: str, value: Mapping[str, T] | None) -> Mapping[str, T]:
    if value and not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict, not {type(value).__name__}")
    return value or {}


def word(name: str, value: str) -> str:
    """Text that is safe in a host name or a header, such as a region."""
    if not _is_word(text(name, value)):
        raise ValueError(f"{name} must be letters, digits, '.', '_' or '-', not {value!r}")
    return value


def path_segment(name: str, value: str) -> str:
    if text(name, value) in (".", ".."):
        raise ValueError(f"{name} must not be {value!r}")
    return encode(value)


def cidr_block(value: str | ipaddress.IPv4Network) -> str:
    block = str(value)
    if not re.fullmatch(r"[\d.]+/\d+", block):
        raise ValueError(f"cidr must be an IPv4 block such as '10.0.0.0/16', not {value!r}")
    try:
        return str(ipaddress.IPv4Network(block))
    except ValueError as error:
        raise ValueError(f"cidr {block!r} is not valid: {error}") from None


def header_fields(headers: Mapping[str, str | None]) -> dict[str, bytes]:
    fields = {}
    for name, value in headers.items():
        if not re.fullmatch(r"[\w!#$%&'*+.^`|~-]+", name, re.ASCII):
            raise ValueError("A header's name may hold only letters, digits and a few marks.")
        if value is None:
            continue
        if not isinstance(value, str):
            raise TypeError(f"The header {name} must be a str, not {type(value).__name__}")
        if re.search(r"[\0-\x08\n-\x1f\x7f]", value):
            raise ValueError(f"The header {name} must not hold control characters.")
        fields[name.lower()] = value.strip(" \t").encode()
    return fields


def repeated(params: Mapping[str, Any]) -> Pairs:
    """REST style: a list repeats its name. None is left out."""
    return [
        (name, _scalar(name, item))
        for name, value in params.items()
        for item in (value if isinstance(value, list | tuple) else (value,))
        if item is not None
    ]


def flattened(params: Mapping[str, Any]) -> Pairs:
    """Action style, as in `Filter.1.Value.1`. None is left out."""
    return [pair for name, value in params.items() for pair in _flatten(name, value)]


def _flatten(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, str]]:
    if depth > MAX_DEPTH:
        raise ValueError(
            f"The parameter {name.partition('.')[0]} in params contains itself, "
            f"or is nested over {MAX_DEPTH} deep."
        )
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _flatten(f"{name}.{key}", item, depth + 1)
    elif isinstance(value, list | tuple):
        for number, item in enumerate((item for item in value if item is not None), 1):
            yield from _flatten(f"{name}.{number}", item, depth + 1)
    elif value is not None:
        yield name, _scalar(name, value)


def _scalar(name: str, value: Any) -> str:
    if isinstance(value, Enum):
        value = value.value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, float | Decimal):
        if not math.isfinite(value):
            raise ValueError(f"The parameter {name} must be a finite number, not {value}")
        return str(value)
    if isinstance(value, datetime):
        if value.utcoffset() is None:
            raise ValueError(f"The parameter {name} must be an aware datetime.")
        return value.astimezone(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping | list | tuple):
        flattened({name: value})  # For its error, if the value contains itself.
    raise TypeError(f"The parameter {name} cannot be a {type(value).__name__}. Pass it as text.")


def json_text(value: Any) -> str:
    """JSON in which a Decimal is a number, digit for digit."""
    mark = ""

    def number(item: object) -> str:
        nonlocal mark
        if not isinstance(item, Decimal):
            raise TypeError(f"json cannot hold a {type(item).__name__}. Pass it as text.")
        if not item.is_finite():
            raise ValueError(f"json must hold finite numbers, not {item}")
        mark = mark or os.urandom(16).hex()
        return f"{mark}{item:f}"

    try:
        written = json.dumps(value, ensure_ascii=False, allow_nan=False, default=number)
    except RecursionError:
        raise ValueError("json is nested too deeply.") from None
    return re.sub(rf'"{mark}([-\d.]+)"', r"\1", written) if mark else written
