"""Clocks."""

from collections.abc import Callable
from datetime import datetime, timezone

Clock = Callable[[], datetime]


def utc_now() -> datetime:
    return datetime.now(timezone.utc)


def in_utc(clock: Clock | None) -> Clock:
    """A clock that reads UTC, whatever the zone of the user's `clock`."""
    if clock is None:
        return utc_now

    def read() -> datetime:
        now = clock()
        if now.utcoffset() is None:
            raise ValueError("clock must return an aware datetime, as datetime.now(timezone.utc)")
        return now.astimezone(timezone.utc)

    return read
