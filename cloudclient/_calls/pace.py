"""The pace of the calls to one API, learnt from the cloud's throttling.

Calls go freely until one is throttled. From then on they take turns, at the rate at which calls
got through in the last second. Each success raises the rate a little, and each refusal in a row
doubles the gap. A pace lasts while its API has calls under way, which bounds the memory.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from time import monotonic

from .._process import new_lock
from .flow import Flow, Sleep

LEAST_RATE = 2.0
RATE_STEP = 0.4
"""The calls a second that each success adds. So the rate grows by about half in a second."""
MAX_GAP = 2.0
SHORT_PATIENCE = 10.0
"""How long callers take turns before any gets through, or after one did on a busy resource."""
LONG_PATIENCE = 70.0
"""The same after a throttled API last let one through. It outlasts a limit by the minute."""
_POLL = 0.1  # A reply that comes while a caller sleeps may shorten its wait.
_CATCH_UP = 0.01  # Sleeps overrun, which would lower a high rate.


class Pace:
    def __init__(self) -> None:
        self.callers = 0
        self.slowdowns = 0
        """Attempts that were sent between the same two slowdowns count as one refusal."""
        self._lock = new_lock()
        self._successes: deque[float] = deque()  # Those of the last second.
        self._last_success: float | None = None
        self._first_refusal: float | None = None
        self._patience = LONG_PATIENCE
        self._rate = LEAST_RATE
        self.refusals_in_a_row = 0
        self._last_turn = 0.0

    def is_advancing(self) -> bool:
        """Say whether calls have been getting through, so that a refused one may still hope to."""
        return self._last_success is not None and monotonic() < self._last_success + self._patience

    def applies(self) -> bool:
        """Say whether callers must take turns. Where nothing gets through, turns only delay."""
        if self._first_refusal is None:
            return False
        if self._last_success is None:
            return self.callers > 1 and monotonic() < self._first_refusal + SHORT_PATIENCE
        return self.is_advancing()

    def wait_for_turn(self) -> Flow[None]:
        """Sleep until the next request is due. Callers run this one at a time."""
        while self.applies() and (seconds := self._take_turn()):
            yield Sleep(min(seconds, _POLL))

    def note_success(self) -> None:
        with self._lock:
            now = self._last_success = monotonic()
            self._successes.append(now)
            step = RATE_STEP * (4 if self.slowdowns == 1 else 1)  # The first guess may be far off.
            self._rate = max(self._rate + step, self._measured_rate(now))
            self.refusals_in_a_row = 0

    def note_refusal(self, slowdowns_when_sent: int, patience: float) -> None:
        with self._lock:
            now, self._patience = monotonic(), patience
            if self._first_refusal is None:
                self._first_refusal = self._last_turn = now
            if slowdowns_when_sent == self.slowdowns:
                self.slowdowns += 1
                self.refusals_in_a_row += 1
                # A limit that allows no burst refuses well below its rate, so fall by steps.
                measured = self._measured_rate(now)
                self._rate = max(min(0.8 * self._rate, 1.5 * measured), measured, LEAST_RATE)

    def _take_turn(self) -> float:
        """Take the turn and return 0, or return the seconds until it comes."""
        with self._lock:
            now = monotonic()
            gap = min(2 ** min(self.refusals_in_a_row, 20) / self._rate, MAX_GAP)
            if (due := self._last_turn + gap) > now + 1e-6:
                return due - now
            self._last_turn = max(due, now - _CATCH_UP)
            return 0

    def _measured_rate(self, now: float) -> int:
        while self._successes and self._successes[0] <= now - 1:
            self._successes.popleft()
        return len(self._successes)


class Paces:
    """The paces of one identity in one process, for the APIs that have calls under way."""

    def __init__(self) -> None:
        self._paces: dict[Hashable, Pace] = {}
        self._lock = new_lock()

    def join(self, api: Hashable) -> Pace:
        with self._lock:
            pace = self._paces.get(api) or self._paces.setdefault(api, Pace())
            pace.callers += 1
            return pace

    def leave(self, api: Hashable) -> None:
        with self._lock:
            self._paces[api].callers -= 1
            if not self._paces[api].callers:
                del self._paces[api]
