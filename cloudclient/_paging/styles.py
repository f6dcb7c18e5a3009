"""The four ways in which an API leads from one page to the next."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import _arguments as arguments
from .._public import public
from .pager import Marker


class Fetched(NamedTuple):
    """One page, and where it stands in the walk."""

    position: Marker
    """The value of the paging parameter that was sent for it."""
    reply: Any
    items: list[Any]
    seen: int
    """The number of items so far, with these."""


def dig(value: Any, path: str) -> Any:
    """What is at a dotted path in parsed JSON, or None."""
    for key in path.split(".") if path else ():
        value = value.get(key) if isinstance(value, dict) else None
    return value


def number_in(value: Any) -> int | None:
    """A whole number, which some APIs write as text."""
    is_number = type(value) is int or (isinstance(value, str) and value.isdecimal())
    return int(value) if is_number else None


@dataclass(frozen=True)
class Paging(ABC):
    in_body: bool = field(default=False, kw_only=True)
    """Whether `param` is a dotted path in the JSON body, and not a parameter."""
    param: str

    def __post_init__(self) -> None:
        for name in ("param", "next", "id", "total"):
            if getattr(self, name, None) is not None or name == "param":
                arguments.text(name, getattr(self, name))

    def _start(self, given: Any) -> Marker:
        """The first position, from the value that the user gave for `param`, if any."""
        return given or None

    @abstractmethod
    def _after(self, page: Fetched) -> Marker:
        """The next position, or None at the end. Raises ValueError if the page is not the one."""

    def _start_number(self, given: Any, default: int) -> int:
        if given is not None and number_in(given) is None:
            raise ValueError(f"The parameter {self.param} must be a whole number.")
        return default if given is None else int(given)

    def _stuck(self, sign: str) -> ValueError:
        return ValueError(f"the pages do not advance: {sign}, so the API ignores {self.param!r}")


@public
@dataclass(frozen=True)
class ByToken(Paging):
    """Sets `param` to what the reply has at the dotted path `next`, until that is absent or empty.

        ByToken("marker", "page_info.next_marker")

    Like the other three, it takes `in_body=True` for an API that pages in its JSON body.
    """

    next: str

    def _after(self, page: Fetched) -> Marker:
        token = dig(page.reply, self.next) or None
        if token is not None and type(token) not in (str, int):
            raise ValueError(f"{self.next} is a {type(token).__name__}, not a token")
        if token is not None and str(token) == str(page.position):
            if page.seen and not page.items:  # Some APIs end by giving the last token back.
                return None
            raise self._stuck(f"{self.next} is the token that was sent")
        return token


@public
@dataclass(frozen=True)
class ByLastId(Paging):
    """Sets `param` to the last item's field `id`, a dotted path, until a page is empty."""

    param: str = "marker"
    id: str = "id"

    def _after(self, page: Fetched) -> Marker:
        ids = [dig(item, self.id) for item in page.items]
        if ids and (type(ids[-1]) not in (str, int) or ids[-1] == ""):
            raise ValueError(f"its last item has no {self.id!r} to go on from")
        if page.position is not None and page.position in ids:
            raise self._stuck("the page holds the item that it should follow")
        return ids[-1] if ids else None


@public
@dataclass(frozen=True)
class ByOffset(Paging):
    """Raises `param` by the items seen, until a page is empty or the reply's `total` is reached.

    Some APIs call their page number `offset`, as Huawei's ECS does. Those need `ByPage`.
    """

    param: str = "offset"
    total: str | None = None

    def _start(self, given: Any) -> Marker:
        return self._start_number(given, 0)

    def _after(self, page: Fetched) -> Marker:
        offset = int(page.position or 0) + len(page.items)
        return offset if page.items and offset != total_in(page.reply, self) else None


@public
@dataclass(frozen=True)
class ByPage(Paging):
    """Raises `param` by one from `first`, until a page is empty or the reply's `total` is reached.

        ByPage("PageNumber", total="TotalCount")

    `total` is the dotted path to the number of items, not of pages.
    """

    first: int = 1
    total: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        arguments.whole_number("first", self.first, 0)

    def _start(self, given: Any) -> Marker:
        return self._start_number(given, self.first)

    def _after(self, page: Fetched) -> Marker:
        number = int(page.position or 0)
        stated = number_in(dig(page.reply, self.param))
        if page.items and stated == self.first < number:
            raise self._stuck(f"page {stated} came for page {number}")
        return number + 1 if page.items and page.seen != total_in(page.reply, self) else None


def total_in(reply: Any, paging: Paging) -> int | None:
    path = getattr(paging, "total", None)
    return number_in(dig(reply, path)) if path else None
