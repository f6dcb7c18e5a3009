"""The httpx client that a user gave us, whose connections we cannot replace.

After a fork it would share its sockets with the parent, and one would read the other's reply.
So we note where each of its connections was opened, and refuse it anywhere else.
"""

from __future__ import annotations

from typing import Any, Generic
from weakref import WeakKeyDictionary, WeakSet

from .._errors import ConfigurationError
from .._process import this_process
from .pool import H, socket_of

# For each httpx client, its streams by the process and the event loop that opened them.
_streams: WeakKeyDictionary[object, dict[tuple[object, object], WeakSet[Any]]] = WeakKeyDictionary()


class GivenClient(Generic[H]):
    def __init__(self, client: H, kind: type[H]) -> None:
        if not isinstance(client, kind):
            wrong = f"{type(client).__module__}.{type(client).__name__}"
            raise TypeError(f"http_client must be an httpx.{kind.__name__}, not {wrong}")
        self._client: H = client
        self._streams = _streams.setdefault(client, {})

    def take(self, loop: object) -> H:
        if self._client.is_closed:
            raise ConfigurationError("The client is closed.")
        here = this_process(), loop
        for place, streams in self._streams.copy().items():
            if place == here:
                continue
            if any(map(socket_of, streams)):
                other = "event loop" if place[0] == here[0] else "process"
                raise ConfigurationError(
                    f"Your http_client holds connections of another {other}. "
                    f"Make one for each {other}, or leave http_client out."
                )
            self._streams.pop(place, None)
        return self._client

    def note(self, stream: Any, loop: object) -> None:
        if stream is not None:
            self._streams.setdefault((this_process(), loop), WeakSet()).add(stream)
