"""Flows: behaviour written once, as generators that yield the I/O they need.

A driver, sync or async, does each step and sends its result back, or throws its CloudError in.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import httpx

from .._errors import CloudError, copy_of
from .._signing.scheme import Scheme

T = TypeVar("T")


@dataclass(slots=True)
class Send:
    """Sign this request and send it. The result is a Reply."""

    request: httpx.Request
    scheme: Scheme
    started: float | None = None
    """Set by the driver, to `time.perf_counter()`, once the request has a connection."""


@dataclass(slots=True)
class Sleep:
    seconds: float


@dataclass(slots=True)
class Exclusive:
    """Run this flow while no other caller of the client runs an exclusive one."""

    flow: Flow[None]


Flow = Generator[Send | Sleep | Exclusive, Any, T]


class Once(Generic[T]):
    """A value that is looked up once, however many callers want it at the same time."""

    def __init__(self, look_up: Callable[[], Flow[T]]) -> None:
        self._look_up = look_up
        self._value: T | None = None
        self._failure: CloudError | None = None

    def get(self) -> Flow[T]:
        while self._value is None:
            yield Exclusive(self._fill(self._failure))
        return self._value

    def _fill(self, failure_before_waiting: CloudError | None) -> Flow[None]:
        if self._value is not None:
            return
        if self._failure and self._failure is not failure_before_waiting:
            raise copy_of(self._failure)  # Those who queued behind a failure share it.
        try:
            self._value = yield from self._look_up()
        except CloudError as failure:
            self._failure = failure
            raise
