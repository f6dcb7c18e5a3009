"""Limiters: queues for something of which there is only so much. They do no waiting themselves."""

from __future__ import annotations

from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from .._errors import ConfigurationError
from .._process import new_lock


@dataclass(slots=True, repr=False, eq=False)
class Ticket:
    """A request for an amount. It waits in a queue, is granted, and is released."""

    limiter: Limiter[Any]
    queue: Hashable
    amount: int = 1
    granted: bool = False
    wake: Callable[[], object] | None = None

    def release(self) -> None:
        """Give back the amount, or leave the queue. A second release does nothing."""
        self.limiter.release(self)

    def __enter__(self) -> Ticket:
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.release()


K = TypeVar("K", bound=Ticket)


class Limiter(Generic[K]):
    """Each queue is served in order of arrival, and the queue that holds the least goes first.

    Together they hold at most `size`, and each at most `per_queue`. A reserve as large again keeps
    stalled queues from stopping others. From it each may have an eighth of `size`, or one ticket.
    """

    def __init__(self, size: float, per_queue: float) -> None:
        self._size, self._per_queue, self._used = size, per_queue, 0
        self._held: Counter[Hashable] = Counter()
        self._queues: dict[Hashable, OrderedDict[K, None]] = {}
        self._lock = new_lock()

    def try_acquire(self, ticket: K) -> bool:
        with self._lock:
            if ticket.queue not in self._queues and self._has_room(ticket):
                self._grant(ticket)
            return ticket.granted

    def enqueue(self, ticket: K, wake: Callable[[], object]) -> None:
        """Have `wake` called when the ticket is granted."""
        with self._lock:
            ticket.wake = wake
            self._queues.setdefault(ticket.queue, OrderedDict())[ticket] = None
            self._admit()

    def release(self, ticket: K) -> None:
        with self._lock:
            if ticket.granted:
                self._revoke(ticket)
            else:
                self._dequeue(ticket)
            self._admit()

    def _has_room(self, ticket: K) -> bool:
        held, used = self._held[ticket.queue] + ticket.amount, self._used + ticket.amount
        may_use_reserve = held <= max(self._size / 8, ticket.amount)
        return held <= self._per_queue and used <= self._size * (2 if may_use_reserve else 1)

    def _admit(self) -> None:
        while self._queues:
            firsts = filter(self._has_room, (next(iter(queue)) for queue in self._queues.values()))
            if not (ticket := min(firsts, key=lambda t: self._held[t.queue], default=None)):
                return
            self._dequeue(ticket)
            if ticket.queue in self._queues:  # To the back, so that equal queues take turns.
                self._queues[ticket.queue] = self._queues.pop(ticket.queue)
            self._grant(ticket)
            wake, ticket.wake = ticket.wake, None
            assert wake
            wake()

    def _grant(self, ticket: K) -> None:
        ticket.granted = True
        self._used += ticket.amount
        self._held[ticket.queue] += ticket.amount

    def _revoke(self, ticket: K) -> None:
        ticket.granted = False
        self._used -= ticket.amount
        self._held[ticket.queue] -= ticket.amount
        if not self._held[ticket.queue]:
            del self._held[ticket.queue]

    def _dequeue(self, ticket: K) -> None:
        if queue := self._queues.get(ticket.queue):
            queue.pop(ticket, None)
            if not queue:
                del self._queues[ticket.queue]


@dataclass(slots=True, repr=False, eq=False, kw_only=True)
class ConnectionTicket(Ticket):
    owner: object
    """The user's thread or task that made the call."""
    is_nested: bool
    """Whether the owner has a stream open."""
    is_stream: bool
    is_transfer: bool


class ConnectionLimiter(Limiter[ConnectionTicket]):
    """The limit of `max_connections`, which no host and no set of streams can take whole.

    The last tenth is a reserve: a host gets one of those only while it holds fewer than are free.
    A stream holds its connection for as long as its user likes, so streams leave one for calls.
    """

    def __init__(self, size: int) -> None:
        super().__init__(size, size)
        self._streams: set[ConnectionTicket] = set()

    def ticket(self, host: Hashable, owner: object, is_stream: bool, is_transfer: bool) -> Ticket:
        with self._lock:
            depth = sum(stream.owner == owner for stream in self._streams)
        queue = host, is_stream, depth  # A call inside a stream must not wait behind other streams.
        return ConnectionTicket(
            self,
            queue,
            owner=owner,
            is_nested=depth > 0,
            is_stream=is_stream,
            is_transfer=is_transfer,
        )

    def enqueue(self, ticket: ConnectionTicket, wake: Callable[[], object]) -> None:
        """Raises ConfigurationError if every connection is a stream whose owner waits here."""
        with self._lock:
            super().enqueue(ticket, wake)
            if ticket.is_nested and len(self._streams) == self._size:
                waiting = {other.owner for queue in self._queues.values() for other in queue}
                if all(stream.owner in waiting for stream in self._streams):
                    raise ConfigurationError(
                        f"This call cannot get a connection: max_connections={self._size}, and "
                        "streams that are not being read hold all that it may use. Raise "
                        "max_connections, or make the call after the stream's block."
                    )

    def _has_room(self, ticket: ConnectionTicket) -> bool:
        most_streams = max(self._size - 1, 1)
        if ticket.is_stream and not ticket.is_nested and len(self._streams) >= most_streams:
            return False
        # A transfer can hold a connection for minutes, so it leaves one even under a small limit.
        reserve = max(self._size // 10, int(ticket.is_transfer))
        return self._size - self._used > min(self._held[ticket.queue], reserve)

    def _grant(self, ticket: ConnectionTicket) -> None:
        super()._grant(ticket)
        if ticket.is_stream:
            self._streams.add(ticket)

    def _revoke(self, ticket: ConnectionTicket) -> None:
        super()._revoke(ticket)
        self._streams.discard(ticket)
