"""What a vendor's package says of its operations, in terms that all three share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from textwrap import wrap
from types import ModuleType
from typing import Any, Literal, NamedTuple


class Inexpressible(Exception):
    """We could not send an operation as the vendor's SDK does."""

    def __init__(self, why: str, by_hand: str = "client.request") -> None:
        self.why, self.by_hand = why, by_hand


@dataclass(eq=False)
class Record:
    """One of the vendor's models. It may hold itself, so its members are added once it exists."""

    name: str
    members: list[Member] = field(default_factory=list)
    in_headers: list[str] = field(default_factory=list)
    """The wire names of the members that come in a reply's headers."""


class Collection(NamedTuple):
    kind: Literal["list", "dict"]
    item: Type


Type = str | Record | Collection
"""Text names a Python type, such as `str`, `datetime` or `Any`.

`file` is bytes or a stream of them, and `text` is a reply that is not JSON.
"""


class Member(NamedTuple):
    name: str
    wire: str
    type: Type


Place = Literal["path", "query", "form", "json", "headers", "body", "content", "files"]
"""Where an argument goes. With "json" it is a field of the body, and with "body" the whole.

"content" and "files" are the whole body too: as it is, and as a multipart form.
"""


class Sent(NamedTuple):
    argument: str
    place: Place
    wire: str = ""
    style: str = ""
    """How it becomes text: "json", "str", or the mark that joins a list. "" leaves it as it is."""


@dataclass
class Operation:
    name: str
    action: str = ""
    method: str = "POST"
    path: str = ""
    version: str = ""
    arguments: dict[str, Type] = field(default_factory=dict)
    required: set[str] = field(default_factory=set)
    """The arguments that it cannot be sent without."""
    marked: set[str] = field(default_factory=set)
    """The arguments that the package says the cloud requires."""
    notes: dict[str, str] = field(default_factory=dict)
    """What the package says of each argument. It is read for facts, and never copied."""
    sent: list[Sent] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    """Those that are always the same."""
    by_action: bool = False
    """Whether it goes through `call`, and not `request`."""
    has_json: bool = False
    """Whether it sends a JSON object even when that has no fields."""
    needs_region: bool = False
    reply: Type = "Any"
    whole: str = ""
    """The member of `reply` that takes a body which need not be a JSON object."""
    checked: bool = False
    """Whether a `Code` or `Success` in its reply tells how the call went."""

    @property
    def only_reads(self) -> bool:
        if self.method in ("GET", "HEAD") and self.path != "/":
            return True
        verb = r"(batch_)?(describe|get|list|query|search|show)(?!.*_(and|or)_(create|delete))(_|$)"
        return self.method in ("GET", "POST") and bool(re.match(verb, self.name))

    @property
    def writes(self) -> bool:
        """Whether it plainly changes or starts something. Many neither do so nor `only_reads`."""
        verb = (
            "add|allocate|create|delete|modify|operate|put|remove|run|send|set|start|submit|update"
        )
        is_named = bool(re.match(rf"(batch_)?({verb})(_|$)", self.name))
        return not self.only_reads and (is_named or self.method in ("PUT", "PATCH", "DELETE"))

    def at(self, place: Place) -> list[Sent]:
        return [sent for sent in self.sent if sent.place == place]


class Package(NamedTuple):
    cloud: str
    """As in the names of its clients."""
    service: str
    operations: Mapping[str, Callable[[Operation], None]]
    """Each fills in one operation, or raises `Inexpressible`."""
    hosts: Mapping[str, str] = {}
    """By region, in the form of the option `hosts`."""
    exact: bool = False
    """Whether it deals in money."""
    warning: str = ""
    """What its users must be told if an operation gets the client's region."""
    unsupported: Mapping[str, str] = {}
    """Why each method that is no operation of its own cannot be generated."""


def types_in(roots: list[Type]) -> Iterator[Type]:
    """Yield each type that these reach, with a record after those that it holds."""
    seen: set[Record] = set()

    def visit(type: Type) -> Iterator[Type]:
        if isinstance(type, Collection):
            yield from visit(type.item)
        elif isinstance(type, Record):
            if type in seen:
                return
            seen.add(type)
            for member in type.members:
                yield from visit(member.type)
        yield type

    for root in roots:
        yield from visit(root)


def client_in(module: ModuleType) -> Any:
    """Return the client class that a vendor's module defines."""
    defined = (c for c in vars(module).values() if getattr(c, "__module__", "") == module.__name__)
    return next(kind for kind in defined if kind.__name__.endswith("Client"))


def by_host(hosts: Mapping[str, str]) -> dict[str, str]:
    """Gather the regions that share a host, in entries that each fit on a line."""
    regions: dict[str, list[str]] = {}
    for region, host in sorted(hosts.items()):
        regions.setdefault(host.strip(), []).append(region)
    lines = partial(wrap, break_long_words=False, break_on_hyphens=False)
    return {line: h for h, names in regions.items() for line in lines(" ".join(names), 76 - len(h))}
