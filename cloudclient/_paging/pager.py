"""The walk over all the pages of a listing, which a driver turns into an iterator."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from .._calls.flow import Flow
from .._errors import PagingWarning, ResponseError

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

Marker = str | int | None
"""Where a page starts. None is the first page when it is given, and the end when it is returned."""
Batch = tuple[Sequence[T], Marker, int | None]
"""The items of a page, the marker of the next, and the number to expect in all, if it is known."""


class Pager(Generic[T_co]):
    """Follows markers to the last page, and notices a circle or an early end."""

    def __init__(self, fetch: Callable[[Any], Flow[Batch[T_co]]], advice: str = "") -> None:
        self.done = False
        self._fetch, self._advice = fetch, advice
        self._marker: Marker = None
        self._milestone: Marker = None
        self._pages = self._seen = self._total = 0

    def next_page(self) -> Flow[Sequence[T_co]]:
        items, self._marker, total = yield from self._fetch(self._marker)
        self.done = self._marker is None
        if not self.done and self._marker == self._milestone:
            raise ResponseError("The pages do not advance: the markers lead in a circle.")
        self._pages += 1
        if self._pages.bit_count() == 1:  # Brent's method finds any circle in constant memory.
            self._milestone = self._marker
        self._seen += len(items)
        # The highest, since deleting during a walk lowers the total as it makes the walk skip.
        self._total = max(self._total, total or 0)
        return items

    def warn_if_short(self) -> None:
        if self._seen < self._total:
            message = (
                f"The walk gave {self._seen} items, but the cloud stated a total of {self._total}. "
                f"{self._advice}Items may have been deleted during the walk, which makes pages "
                "skip others, or the API may count items that it does not list."
            )
            warnings.warn(message, PagingWarning, stacklevel=3)
