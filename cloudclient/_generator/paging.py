"""Finds how an operation pages, where its request and its reply settle that between them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .description import Collection, Operation, Record, Type

_TOKEN = "nexttoken|marker|(next)?pagetoken|continuationtoken"
_NEXT = "nexttoken|nextmarker|nextpagetoken|nextcontinuationtoken"
_PAGE = "pagenumber|pagenum|currentpage"
_TOTAL = "total(record|item)?(count|num)?"


class Walk(NamedTuple):
    items: str
    item: Type
    param: str
    next: str | None = None
    total: str | None = None
    left_out: tuple[str, ...] = ()
    """The arguments that would contradict the walk."""


def walk_of(operation: Operation, numbers_from_one: bool) -> Walk | None:
    fields = list(_fields(operation.reply))
    lists = [(p, t.item) for p, t in fields if isinstance(t, Collection) and t.kind == "list"]
    if len(lists) != 1 or not operation.only_reads or operation.may_be_text:
        return None
    places = ("query", "form") if operation.by_action else ("query",)
    params = [sent for sent in operation.sent if sent.place in places]
    tokens, pages = ([s for s in params if _is(name, s.wire)] for name in (_TOKEN, _PAGE))

    def paths(pattern: str) -> list[str]:
        return [p for p, t in fields if t in ("str", "int") and _is(pattern, p.rpartition(".")[2])]

    # A marker of the same name may be an echo. Beside IsTruncated it leads to the next page.
    is_truncated = any(_is("istruncated", path) for path, _ in fields)
    nexts, totals = paths(_NEXT) or paths("marker") * is_truncated, paths(_TOTAL)
    if len(tokens) == len(nexts) == 1:
        left_out = tuple(sent.argument for sent in pages)
        return Walk(*lists[0], tokens[0].wire, next=nexts[0], left_out=left_out)
    if len(pages) == len(totals) == 1 and numbers_from_one:
        return Walk(*lists[0], pages[0].wire, total=totals[0])
    return None


def _fields(type: Type, start: str = "") -> Iterator[tuple[str, Type]]:
    """Yield the dotted path and the type of each field that is not inside a list."""
    if isinstance(type, Record) and start.count(".") < 4:
        for member in type.members:
            if "." not in member.wire:
                yield start + member.wire, member.type
                yield from _fields(member.type, f"{start}{member.wire}.")


def _is(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, name.replace("_", "").lower()))
