"""Names and text as Python source. Whatever a package holds stays data in it."""

from __future__ import annotations

import keyword
import re
from collections.abc import Container, Iterable

WIDTH = 100


def literal(text: str) -> str:
    return '"' + text.encode("unicode_escape").decode().replace('"', '\\"') + '"'


def identifier(name: str, taken: Container[str] = ()) -> str:
    """Return the name if it is free and Python allows it, and otherwise one like it."""
    name = re.sub(r"^_+(?=_)", "", re.sub(r"[^A-Za-z0-9_]", "_", name))
    name = name if re.match(r"_?[A-Za-z]|_\d", name) else f"n{name}"
    while keyword.iskeyword(name) or name in taken:
        name += "_"
    return name


def bracketed(start: str, items: Iterable[str], end: str, room: int = 0) -> str:
    """Write items on one line if that takes at most `room` columns, and otherwise one to a line."""
    items = list(items)
    line = f"{start}{', '.join(items)}{end}"
    if not items or (len(line) <= room and "\n" not in line):
        return line
    return f"{start}\n" + "".join(f"{indented(item)},\n" for item in items) + end


def indented(text: str) -> str:
    return re.sub(r"(?m)^(?=.)", "    ", text)
