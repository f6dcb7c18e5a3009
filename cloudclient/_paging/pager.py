"""The walk over all the pages of a listing, which a driver turns into an iterator."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from .._calls.flow import Flow
from .._errors import ResponseError

T_co = TypeVar("T_co", covariant=True)

Marker = str | int | None
"""Where a page starts. None is the first page when it is given, and the end when it is returned."""


class Pager(Generic[T_co]):
    """Follows markers to the last page, and notices those that lead in a circle.

    `fetch` takes a marker, and gives the items of that page and the marker of the next.
    """

    def __init__(self, fetch: Callable[[Any], Flow[tuple[Sequence[T_co], Marker]]]) -> None:
        self.done = False
        self._fetch = fetch
        self._marker: Marker = None
        self._milestone: Marker = None
        self._pages = 0

    def next_page(self) -> Flow[Sequence[T_co]]:
        items, self._marker = yield from self._fetch(self._marker)
        self.done = self._marker is None
        if not self.done and self._marker == self._milestone:
            raise ResponseError("The pages do not advance: the markers lead in a circle.")
        self._pages += 1
        if self._pages.bit_count() == 1:  # Brent's method finds any circle in constant memory.
            self._milestone = self._marker
        return items
