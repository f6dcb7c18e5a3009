"""Pages, their markers, and the walk over all of them."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar, overload

from .._errors import ResponseError
from .flow import Flow

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Page(Sequence[T_co]):
    """The items of one reply. Looping over it sends nothing."""

    items: Sequence[T_co]
    next_marker: str | None = None
    """What to pass as `marker` for the next page, or None if this is the last."""
    request_id: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", tuple(self.items))

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[T_co]:
        return iter(self.items)

    @overload
    def __getitem__(self, index: int) -> T_co: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T_co]: ...
    def __getitem__(self, index: int | slice) -> T_co | Sequence[T_co]:
        return self.items[index]


class Pager(Generic[T_co]):
    """Follows `next_marker` to the end, and notices markers that lead in a circle."""

    def __init__(self, fetch: Callable[[str | None], Flow[Page[T_co]]]) -> None:
        self.done = False
        self._fetch = fetch
        self._marker: str | None = None
        self._milestone: str | None = None
        self._pages = 0

    def next_page(self) -> Flow[Page[T_co]]:
        page = yield from self._fetch(self._marker)
        self._marker = page.next_marker
        self.done = self._marker is None
        if not self.done and self._marker == self._milestone:
            raise ResponseError("The pages do not advance: the markers lead in a circle.")
        self._pages += 1
        if self._pages.bit_count() == 1:  # Brent's method finds any circle in constant memory.
            self._milestone = self._marker
        return page


def write_marker(kind: str, skip: int, token: str = "") -> str:
    """An opaque marker: skip this many items of what the cloud's `token` leads to."""
    payload = json.dumps([skip, token], separators=(",", ":")).encode()
    check = zlib.crc32(kind.encode() + payload).to_bytes(4, "big")
    return base64.urlsafe_b64encode(payload + check).decode().rstrip("=")


def read_marker(kind: str, marker: str | None) -> tuple[int, str]:
    if marker is None:
        return 0, ""
    with suppress(ValueError, TypeError, RecursionError):
        skip, token = json.loads(base64.urlsafe_b64decode(marker + "==")[:-4])
        if write_marker(kind, skip, token) == marker:
            return skip, token
    raise ValueError(f"marker is not the next_marker of a page of {kind}. Pass one unchanged.")
