"""Clocks."""

from collections.abc import Callable
from datetime import datetime, timedelta, timezone
from typing import Any

from ._process import picklable

Clock = Callable[[], datetime]


def utc_now() -> datetime:
    return datetime.now(timezone.utc)


def in_utc(clock: Clock | None) -> Clock:
    """Return a clock that reads UTC, whatever the zone of the user's `clock`."""
    return utc_now if clock is None else _InUtc(clock)


class _InUtc:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def __call__(self) -> datetime:
        now = self._clock()
        if now.utcoffset() is None:
            raise ValueError("clock must return an aware datetime, as datetime.now(timezone.utc)")
        return now.astimezone(timezone.utc)

    def __reduce__(self) -> tuple[Any, ...]:
        return _InUtc, (picklable("clock", self._clock),)

    def __deepcopy__(self, memo: object) -> "_InUtc":
        return self


class CorrectedClock:
    """A clock that can be set by the cloud's, for when the machine's is wrong."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._offset = timedelta()

    def __call__(self) -> datetime:
        return self._clock() + self._offset

    def set(self, now: datetime) -> None:
        self._offset = now - self._clock()
