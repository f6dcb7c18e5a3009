"""Finds whether an operation pages, and how, where its request and its reply settle that."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .description import Collection, Operation, Record, Sent, Type

_TOKEN = "nexttoken|marker|(next)?pagetoken|continuationtoken"
_NEXT = "nexttoken|nextmarker|nextpagetoken|nextcontinuationtoken"
_PAGE = "page(number|num|no|index)|currentpage"
_TOTAL = "total(record|item)?(count|num)?|totalitems"
_TOKEN_SIZE, _PAGE_SIZE = "max(result|item)s?", "pagesize"
_ANY = (
    f"{_TOKEN}|{_PAGE}|{_TOKEN_SIZE}|{_PAGE_SIZE}|(cur|.*per|start)?page|pn|limit|cursor"
    "|(.*item)?offset|(next|page)marker|markerid|scrollid|lastsortvalue|start(key|index)|nextstart"
)
# The names of text fields that hold a list as JSON, and of those that may have one inside.
_TEXT_LIST, _TEXT_DATA = "datapoints|rows|.*list", ".*(data|result|json|meta)"
_FROM_ZERO = r"(?<!than)(?<!大于)(?<!\d)0(?!\d)"  # Any 0 but that of "greater than 0".


class Walk(NamedTuple):
    lists: dict[str, Type]
    """The type of an item of each list in the reply, by its dotted path."""
    style: str = ""
    """Either "by_token" or "by_page", unless the caller must say."""
    names: tuple[str, ...] = ()
    """The parameter, and the path to the next token or to the total."""
    left_out: tuple[str, ...] = ()
    """The arguments that would contradict the walk."""
    sizes: tuple[str, ...] = ()
    """The argument for a page's size, if the walk must send it, and any that stands for it."""
    is_chosen: bool = False
    """Whether `lists` is our choice among the reply's fields, which the caller may overrule."""


def walk_of(operation: Operation, numbers_from_one: bool) -> Walk | None:
    """Return how to walk a list, or None if the operation gives no list in pages."""
    params = [s for s in operation.sent if s.place in ("query", "form", "json")]
    in_body = [p for s in operation.at("body") for p, _ in _fields(operation.arguments[s.argument])]
    names = [*in_body, *(sent.wire for sent in params)]
    if operation.writes or not any(_is(_ANY, name) for name in names):
        return None
    body = operation.reply
    if isinstance(body, Record) and operation.whole == "body":
        body = next(member.type for member in body.members if member.wire == "body")
    fields = list(_fields(body))
    declared = {p: t.item for p, t in fields if isinstance(t, Collection) and t.kind == "list"}
    lists = {path: item for path, item in declared.items() if not _is_aside(path, item)}
    lists = lists or {
        path: "Any" for path, type in fields if type == "str" and _is(_TEXT_LIST, path)
    }
    may_have_list = operation.only_reads and any(_may_hold_list(*field) for field in fields)
    if not (lists or may_have_list or body == "Any"):
        return None
    walk = Walk(lists, is_chosen=lists != declared)
    return _with_style(walk, operation, params, fields, numbers_from_one)


def _is_aside(path: str, item: Type) -> bool:
    """Say whether a list holds the links to other pages, or the arguments of an error message."""
    is_link = isinstance(item, Record) and {m.wire for m in item.members} == {"href", "rel"}
    return is_link or _is("errorargs", path)


def _may_hold_list(path: str, type: Type) -> bool:
    if isinstance(type, Record):  # Some of Huawei's lists are declared as one of their items.
        return path.endswith("s")
    return type in ("Any", Collection("dict", "Any")) or (type == "str" and _is(_TEXT_DATA, path))


def _with_style(
    walk: Walk,
    operation: Operation,
    params: list[Sent],
    fields: list[tuple[str, Type]],
    numbers_from_one: bool,
) -> Walk:
    """Add how the pages follow each other, if the request and the reply settle that."""

    def paths(pattern: str) -> list[str]:
        return [path for path, type in fields if type in ("str", "int") and _is(pattern, path)]

    def arguments(*patterns: str) -> tuple[str, ...]:
        return tuple(s.argument for pattern in patterns for s in params if _is(pattern, s.wire))

    # A marker of the same name may be an echo. Beside IsTruncated it leads to the next page.
    is_truncated = any(_is("istruncated", path) for path, _ in fields)
    nexts, totals = paths(_NEXT) or paths("marker") * is_truncated, paths(_TOTAL)
    tokens, pages = ([s for s in params if _is(pattern, s.wire)] for pattern in (_TOKEN, _PAGE))
    needs_pages = bool(pages and operation.marked & {*arguments(_PAGE, _PAGE_SIZE)})
    if len(tokens) == len(nexts) == 1 and not needs_pages:
        # Where an API can page in both ways, the size is what chooses the token.
        needs_size = any(pages or size in operation.marked for size in arguments(_TOKEN_SIZE))
        sizes = arguments(_TOKEN_SIZE, _PAGE_SIZE) if needs_size else ()
        names, left_out = (tokens[0].wire, nexts[0]), arguments(_PAGE)
        return walk._replace(style="by_token", names=names, left_out=left_out, sizes=sizes)
    if len(pages) == len(totals) == 1 and numbers_from_one:
        if re.search(_FROM_ZERO, re.sub(r"[\s*`]", "", operation.notes.get(pages[0].argument, ""))):
            return walk
        needs_size = any(size in operation.marked for size in arguments(_PAGE_SIZE))
        sizes = arguments(_PAGE_SIZE, _TOKEN_SIZE) if needs_size else ()
        names, left_out = (pages[0].wire, totals[0]), arguments(_TOKEN)
        return walk._replace(style="by_page", names=names, left_out=left_out, sizes=sizes)
    return walk


def _fields(type: Type, path: str = "") -> Iterator[tuple[str, Type]]:
    """Yield the dotted path and the type of a value, and of each field that is not in a list."""
    yield path, type
    if isinstance(type, Record) and path.count(".") < 3:
        for member in type.members:
            if "." not in member.wire and member.wire not in type.in_headers:
                yield from _fields(member.type, f"{path}.{member.wire}".removeprefix("."))


def _is(pattern: str, path: str) -> bool:
    return bool(re.fullmatch(pattern, re.sub(r"[_-]", "", path.rpartition(".")[2]).lower()))
