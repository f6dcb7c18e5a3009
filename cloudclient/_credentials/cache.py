"""Caching and renewal of a provider's credentials, for any mix of threads and tasks."""

from __future__ import annotations

import logging
import threading
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from .._errors import CloudError
from .._time import Clock
from .model import Credentials, Provider

if TYPE_CHECKING:
    from .fetch import Fetch

# Huawei replaces instance keys 10 minutes before they expire. Asking sooner gets the old ones.
RENEWAL_MARGIN = timedelta(minutes=5)
PAUSE_AFTER_FAILURE = timedelta(seconds=10)
# How long the call that starts a renewal waits for it, when the old keys would do.
RENEWAL_PATIENCE = 2.0

_log = logging.getLogger("cloudclient.credentials")


class CredentialCache:
    """Gives the credentials to sign with now."""

    _provider: Provider | None
    _current: Credentials | None

    def __init__(self, credentials: Credentials | Provider, clock: Clock) -> None:
        if isinstance(credentials, Credentials):
            self._provider, self._current = None, credentials
        elif callable(credentials):
            self._provider, self._current = credentials, None
        else:
            kind = type(credentials).__name__
            raise TypeError(f"credentials must be Credentials or a callable, not {kind}")
        self._clock = clock
        self._renew_at: datetime | None = None
        self._fetch: Fetch | None = None
        self._lock = threading.Lock()

    @property
    def renewable(self) -> bool:
        return self._provider is not None

    def get(self) -> Credentials:
        if fresh := self._fresh():
            return fresh
        fetch, usable, patience = self._join(on_loop=False)
        return fetch.result(usable, patience)

    async def aget(self) -> Credentials:
        if fresh := self._fresh():
            return fresh
        fetch, usable, patience = self._join(on_loop=True)
        return await fetch.aresult(usable, patience)

    def discard(self, refused: Credentials) -> None:
        """Forget credentials that the cloud refused, unless they were already replaced."""
        with self._lock:
            if self.renewable and self._current is refused:
                self._current = None

    def _fresh(self) -> Credentials | None:
        renew_at = self._renew_at
        return self._current if renew_at is None or self._clock() < renew_at else None

    def _join(self, *, on_loop: bool) -> tuple[Fetch, Credentials | None, float]:
        """The fetch under way, the old keys if they still serve, and how long to wait if so."""
        from .fetch import Fetch  # It needs asyncio, which is slow to import.

        assert self._provider is not None
        with self._lock:
            fetch = self._fetch
            if fetch and (fresh := self._fresh()):  # It ended while we waited for the lock.
                return fetch, fresh, 0.0
            usable = self._current
            if usable and usable.expires_at and usable.expires_at <= self._clock():
                usable = None
            if fetch and fetch.under_way():
                return fetch, usable, 0.0
            self._fetch = Fetch(self._provider, self._store, on_loop=on_loop)
            return self._fetch, usable, RENEWAL_PATIENCE

    def _store(self, fetch: Fetch, outcome: Credentials | CloudError) -> None:
        with self._lock:
            if fetch is not self._fetch:  # It overran, and a later one has taken its place.
                return
            now = self._clock()
            if isinstance(outcome, Credentials):
                expiry = outcome.expires_at
                self._current = outcome
                self._renew_at = expiry and expiry - min(RENEWAL_MARGIN, abs(expiry - now) / 2)
            elif self._current and self._current.expires_at:
                _log.warning("Could not renew the credentials: %s", outcome)
                self._renew_at = min(now + PAUSE_AFTER_FAILURE, self._current.expires_at)
