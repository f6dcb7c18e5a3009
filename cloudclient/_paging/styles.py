"""The four ways in which an API leads from one page to the next."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

from .. import _arguments as arguments
from .._public import public
from .fields import bare_name, dig, fields_named, number_in
from .pager import Marker

MAX_EMPTY_PAGES = 100
_NEXT = r"next(page|continuation)?(token|marker|cursor)?"


class Fetched(NamedTuple):
    """One page, and where it stands in the walk."""

    position: Marker
    """The value of the paging parameter that was sent for it."""
    reply: Any
    items: list[Any]
    seen: int
    """The number of items so far, with these."""
    is_first: bool
    size: int
    """The number of items on a full page, or 0 if that is not known."""
    total: int | None
    empty_in_a_row: int

    def is_followed(self, covered: int) -> bool:
        """Say whether to go on. An empty page needs a total above what the pages covered."""
        within_total = self.size > 0 and covered < (self.total or 0)
        return bool(self.items) or (within_total and self.empty_in_a_row < MAX_EMPTY_PAGES)


@dataclass(frozen=True)
class Paging(ABC):
    in_body: bool = field(default=False, kw_only=True)
    """Whether `param` is a dotted path in the JSON body, and not a parameter."""
    param: str
    _advice: ClassVar[str] = "Check that `paging` is how this API pages. "

    def __post_init__(self) -> None:
        for name in ("param", "next", "id", "total"):
            if getattr(self, name, None) is not None or name == "param":
                arguments.text(name, getattr(self, name))

    def _start(self, given: Any) -> Marker:
        """Return the first position, from the value that the user gave for `param`, if any."""
        return given or None

    @abstractmethod
    def _after(self, page: Fetched) -> Marker:
        """Return the next position, or None at the end. Raise ValueError for a wrong page."""

    def _backwards(self) -> "Paging":
        """Return the style for a list that is asked for from its end, by Huawei's page_reverse."""
        return self

    def _skipped(self, first: Marker) -> int | None:
        """Count the items before the position where the walk starts, if that can be told."""
        return 0 if first == self._start(None) else None

    def _start_number(self, given: Any, default: int) -> int:
        if given is not None and number_in(given) is None:
            raise ValueError(f"The parameter {self.param} must be a whole number.")
        return default if given is None else int(given)

    def _stuck(self, sign: str) -> ValueError:
        return ValueError(f"the pages do not advance: {sign}, so the API ignores {self.param!r}")


@public
@dataclass(frozen=True)
class ByToken(Paging):
    """Sets `param` to what the reply has at the dotted path `next`, until that is empty or 0.

        ByToken("marker", "page_info.next_marker")

    Like the other three, it takes `in_body=True` for an API that pages in its JSON body.
    """

    next: str

    def _backwards(self) -> Paging:
        return replace(self, next=self.next.replace("next_marker", "previous_marker"))

    def _after(self, page: Fetched) -> Marker:
        token: Marker = _token(dig(page.reply, self.next))
        if token is not None and type(token) not in (str, int):
            raise ValueError(f"{self.next} is a {type(token).__name__}, not a token")
        if token is not None and str(token) == str(page.position):
            # Some APIs end by giving the last token back. The first page again would be full.
            is_last = len(page.items) < page.size or page.seen == page.total
            if is_last and page.seen and not page.is_first:
                return None
            raise self._stuck(f"{self.next} is the token that was sent")
        if token is None:
            self._confirm_end(page)
        return token

    def _confirm_end(self, page: Fetched) -> None:
        """Raise if the reply shows that there is more, and so that `next` is the wrong path."""
        if page.is_first:  # On a later page, `next` has led to a token before.
            names = f"{_NEXT}|(next)?({bare_name(self.next)}|{bare_name(self.param)})"
            for path, value in fields_named(page.reply, names):
                if _token(value) and type(value) in (str, int) and str(value) != str(page.position):
                    raise ValueError(f"it has no token at next={self.next!r}, but has {path!r}")
        for path, value in fields_named(page.reply, "(is)?truncated|has(more|next)"):
            if str(value).lower() == "true":
                raise ValueError(f"it has no token at next={self.next!r}, though {path} is true")


@public
@dataclass(frozen=True)
class ByLastId(Paging):
    """Sets `param` to the last item's field `id`, a dotted path, until a page is empty."""

    param: str = "marker"
    id: str = "id"

    def _backwards(self) -> Paging:
        raise ValueError("ByLastId only goes forwards, and would repeat items with page_reverse.")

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
    """Pages by adding the items seen to `param`, until `total` is reached or the pages run out.

    Some APIs call their page number `offset`, as Huawei's ECS does. Those need `ByPage`.
    """

    param: str = "offset"
    total: str | None = None
    _advice = "If the API's offset is a page number, as on Huawei's ECS, use ByPage. "

    def _start(self, given: Any) -> Marker:
        return self._start_number(given, 0)

    def _skipped(self, first: Marker) -> int | None:
        return int(first or 0)

    def _after(self, page: Fetched) -> Marker:
        offset = int(page.position or 0) + (len(page.items) or page.size)
        more = page.is_followed(offset) and offset != total_in(page.reply, self)
        return offset if more else None


@public
@dataclass(frozen=True)
class ByPage(Paging):
    """Pages by counting `param` up from `first`, until `total` is reached or the pages run out.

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
        covered = (number - self.first + 1) * page.size
        more = page.is_followed(covered) and page.seen != total_in(page.reply, self)
        return number + 1 if more else None


def _token(value: Any) -> Any:
    """Return None for what means the end. FunctionGraph's marker is an offset that returns to 0."""
    return None if not value or value == "0" else value


def total_in(reply: Any, paging: Paging) -> int | None:
    path = getattr(paging, "total", None)
    return number_in(dig(reply, path)) if path else None
