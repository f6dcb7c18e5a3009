"""What every kind of resource does on every cloud: list, page, get, delete and wait."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Generic, Protocol, TypeVar

from .. import _arguments as arguments
from .._calls.flow import Flow, Sleep
from .._errors import CloudError, NotFoundError, WaitTimeoutError
from .._paging.pager import Batch, Pager
from .._paging.pages import Page

MAX_LIMIT = 2000

Options = Mapping[str, str | None]
"""Keyword arguments that only some clouds take, by their names in Python. None means not given."""


class HasStatus(Protocol):
    @property
    def status(self) -> str: ...


R_co = TypeVar("R_co", bound=HasStatus, covariant=True)


class Lifecycle(ABC, Generic[R_co]):
    """Checks the arguments and holds the shared logic. A cloud supplies the three requests."""

    noun: ClassVar[str]
    """What errors call the resource."""
    ready_statuses: ClassVar[frozenset[str]]
    failed_statuses: ClassVar[frozenset[str]] = frozenset()

    def list(
        self, limit: int | None, marker: str | None, **filters: str | None
    ) -> Flow[Page[R_co]]:
        if limit is not None:
            arguments.whole_number("limit", limit, 1, MAX_LIMIT)
        if marker is not None:
            arguments.text("marker", marker)
        return self._list(limit, marker, filters)

    def pager(self, page_size: int | None, **filters: str | None) -> Pager[R_co]:
        if page_size is not None:
            arguments.whole_number("page_size", page_size, 1, MAX_LIMIT)

        def fetch(marker: str | None) -> Flow[Batch[R_co]]:
            page = yield from self._list(page_size, marker, filters)
            return page, page.next_marker, page._total

        return Pager(fetch)

    def get(self, id: str) -> Flow[R_co]:
        return self._get(arguments.text("id", id))

    def delete(self, id: str) -> Flow[None]:
        try:
            yield from self._delete(arguments.text("id", id))
        except NotFoundError as error:
            if not error.may_have_acted:  # Else it is gone because an earlier attempt worked.
                raise

    def wait(self, id: str, timeout: float) -> Flow[R_co]:
        deadline = time.monotonic() + arguments.seconds("timeout", timeout, zero_ok=True)
        pause, name = 0.25, f"The {self.noun} {id}"
        while True:
            found = yield from self.get(id)
            if found.status in self.ready_statuses:
                return found
            if found.status in self.failed_statuses:
                raise CloudError(f"{name} will not be ready: its status is {found.status}.")
            left = deadline - time.monotonic()
            if left <= 0:
                raise WaitTimeoutError(
                    f"{name} still has the status {found.status!r} after {timeout:g} seconds."
                )
            yield Sleep(min(pause, left))
            pause = min(pause * 2, 5)

    def _read_back(self, id: str) -> Flow[R_co]:
        """Read a resource after a change, on a cloud whose reply to the change lacks it."""
        try:
            return (yield from self._get(id))
        except CloudError as error:
            error.may_have_acted = True
            raise

    def _missing(self, id: str, request_id: str | None) -> NotFoundError:
        """Make the error for a cloud that answers 200 with nothing."""
        message = f"There is no {self.noun} {id!r}."
        return NotFoundError(message, status_code=200, request_id=request_id)

    @abstractmethod
    def _list(
        self, limit: int | None, marker: str | None, filters: Options
    ) -> Flow[Page[R_co]]: ...

    @abstractmethod
    def _get(self, id: str) -> Flow[R_co]: ...

    @abstractmethod
    def _delete(self, id: str) -> Flow[None]: ...
