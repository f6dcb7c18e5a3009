"""What is known about each set of keys that a client and its copies have used."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from types import MethodType

from .._calls.flow import Once
from .._calls.pace import Paces
from .._credentials.cache import CredentialCache
from .._credentials.model import Credentials, Provider
from .._process import PerProcess
from .._time import Clock

MAX_IDENTITIES = 1024


class Identity:
    """One set of keys or one provider, with its paces and the ids that were looked up as it."""

    def __init__(self, source: Credentials | Provider, clock: Clock) -> None:
        self.credentials = CredentialCache(source, clock)
        self.paces = PerProcess(Paces)
        self._ids: dict[Hashable, Once[str]] = {}

    def id(self, *key: Hashable) -> Once[str]:
        return self._ids.get(key) or self._ids.setdefault(key, Once())


class Source:
    """A cache key for credentials. Keys are compared by value, and providers by identity."""

    def __init__(self, source: Credentials | Provider) -> None:
        self.source = source
        self._key: Hashable = source if isinstance(source, Credentials) else id(source)
        if isinstance(source, MethodType):  # Each `vault.keys` is a new object.
            self._key = id(source.__self__), id(source.__func__)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self._key == other._key


def recent_identities(clock: Clock) -> Callable[[Source], Identity]:
    """Return a cache of identities by source, which forgets those unused the longest."""
    return lru_cache(maxsize=MAX_IDENTITIES)(partial(_identity, clock))


def _identity(clock: Clock, source: Source) -> Identity:
    return Identity(source.source, clock)
