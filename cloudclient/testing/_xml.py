"""The XML of the stores' replies."""

from datetime import datetime
from html import escape
from typing import Any

from .._signing.encoding import to_bytes


def xml_time(time: datetime) -> str:
    return f"{time:%Y-%m-%dT%H:%M:%S}.000Z"


def document(root: str, fields: list[Any]) -> bytes:
    return to_bytes(f'<?xml version="1.0" encoding="UTF-8"?>\n{_element(root, fields)}')


def _element(tag: str, value: Any) -> str:
    is_parent = isinstance(value, list)
    inside = "".join(_element(*pair) for pair in value) if is_parent else escape(str(value), False)
    return f"<{tag}>{inside}</{tag.split()[0]}>"  # A tag may have attributes.
