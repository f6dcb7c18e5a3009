"""What can be made to go wrong with requests."""

from dataclasses import dataclass
from datetime import datetime

from typing_extensions import Self

from .. import _arguments as arguments
from .._public import public


class Declined(Exception):
    """The account cannot do it. The argument is a key of each server's table of refusals."""


@public
@dataclass(frozen=True)
class Fault:
    """A failure of one request. Make it with a class method, and pass it to `Gateway.inject`."""

    _kind: str
    _amount: float | None = None

    @classmethod
    def throttle(cls, retry_after: float | None = None) -> Self:
        """Refuse as the cloud does when it throttles, asking for a wait if you give seconds."""
        if retry_after is not None:
            arguments.seconds("retry_after", retry_after, zero_ok=True)
        return cls("throttle", retry_after)

    @classmethod
    def server_error(cls, status_code: int = 503) -> Self:
        """Fail without carrying out the request."""
        return cls("server_error", arguments.whole_number("status_code", status_code, 500, 599))

    @classmethod
    def drop(cls) -> Self:
        """Carry out the request, and then close the connection without a reply."""
        return cls("drop")

    @classmethod
    def delay(cls, seconds: float) -> Self:
        """Carry out the request, and hold back the reply."""
        return cls("delay", arguments.seconds("seconds", seconds, zero_ok=True))


class RateLimit:
    """Counts requests in fixed windows."""

    def __init__(self, allowed: int, seconds: float, start: datetime) -> None:
        self._allowed, self._seconds, self._start = allowed, seconds, start
        self._window, self._count = 0.0, 0

    def admits(self, now: datetime) -> bool:
        window = (now - self._start).total_seconds() // self._seconds
        self._window, self._count = window, self._count + 1 if window == self._window else 1
        return self._count <= self._allowed
