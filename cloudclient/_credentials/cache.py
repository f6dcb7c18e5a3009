"""Caching and renewal of a provider's credentials, for any mix of threads and tasks."""

from __future__ import annotations

import asyncio
import contextvars
import inspect
import logging
import threading
import time
from collections.abc import Awaitable
from concurrent.futures import Future, wait
from datetime import datetime, timedelta

from .._errors import CloudError, ConfigurationError, copy_of
from .._time import Clock
from .model import Credentials, Provider

# Huawei replaces instance keys 10 minutes before they expire. Asking sooner gets the old ones.
RENEWAL_MARGIN = timedelta(minutes=5)
PAUSE_AFTER_FAILURE = timedelta(seconds=10)
FETCH_TIMEOUT = 30.0
# How long the call that starts a renewal waits for it, when the old keys would do.
RENEWAL_PATIENCE = 2.0

_log = logging.getLogger("cloudclient.credentials")


class _Fetch:
    """One call of the provider. Its future ends with the credentials or the error as a value."""

    def __init__(self) -> None:
        self.deadline = time.monotonic() + FETCH_TIMEOUT
        self.future: Future[Credentials | CloudError] = Future()
        self.future.set_running_or_notify_cancel()  # So that no one waiter can cancel it.


class CredentialCache:
    """Gives the credentials to sign with now.

    A fetch belongs to no caller: it runs in a thread of its own, so it blocks no event loop
    and goes on when the task that started it is cancelled.
    """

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
        self._fetch: _Fetch | None = None
        self._lock = threading.Lock()

    @property
    def renewable(self) -> bool:
        return self._provider is not None

    def get(self) -> Credentials:
        if fresh := self._fresh():
            return fresh
        fetch, usable, patience = self._join(None)
        if not (usable and _running_loop()):
            wait([fetch.future], patience)
        return _outcome(fetch, usable)

    async def aget(self) -> Credentials:
        if fresh := self._fresh():
            return fresh
        fetch, usable, patience = self._join(_running_loop())
        if patience:
            done = asyncio.wrap_future(fetch.future)
            try:
                await asyncio.wait([done], timeout=patience)
            finally:
                done.cancel()
        return _outcome(fetch, usable)

    def discard(self, refused: Credentials) -> None:
        """Forget credentials that the cloud refused, unless they were already replaced."""
        with self._lock:
            if self.renewable and self._current is refused:
                self._current = None

    def _fresh(self) -> Credentials | None:
        renew_at = self._renew_at
        return self._current if renew_at is None or self._clock() < renew_at else None

    def _join(
        self, loop: asyncio.AbstractEventLoop | None
    ) -> tuple[_Fetch, Credentials | None, float]:
        """The fetch under way, the old keys if they still serve, and how long to wait."""
        with self._lock:
            fetch, now = self._fetch, time.monotonic()
            if fetch and (fresh := self._fresh()):  # It ended while we waited for the lock.
                return fetch, fresh, 0.0
            usable = self._current
            if usable and usable.expires_at and usable.expires_at <= self._clock():
                usable = None
            if fetch and not fetch.future.done() and now < fetch.deadline:
                return fetch, usable, 0.0 if usable else fetch.deadline - now
            fetch = self._fetch = _Fetch()
            threading.Thread(
                target=contextvars.copy_context().run,
                args=(self._run, fetch, loop),
                name="cloudclient-credentials",
                daemon=True,
            ).start()
            return fetch, usable, RENEWAL_PATIENCE if usable else FETCH_TIMEOUT

    def _run(self, fetch: _Fetch, loop: asyncio.AbstractEventLoop | None) -> None:
        assert self._provider is not None
        outcome = _ask(self._provider, loop)
        with self._lock:
            if fetch is self._fetch:  # Else it overran, and a later one has taken its place.
                self._store(outcome)
            fetch.future.set_result(outcome)

    def _store(self, outcome: Credentials | CloudError) -> None:
        now = self._clock()
        if isinstance(outcome, Credentials):
            self._current = outcome
            if expiry := outcome.expires_at:
                self._renew_at = expiry - min(RENEWAL_MARGIN, abs(expiry - now) / 2)
            else:
                self._renew_at = None
        elif self._current and self._current.expires_at:
            _log.warning("Could not renew the credentials: %s", outcome)
            self._renew_at = min(now + PAUSE_AFTER_FAILURE, self._current.expires_at)


def _ask(provider: Provider, loop: asyncio.AbstractEventLoop | None) -> Credentials | CloudError:
    """Call the provider. An async one runs on the caller's loop, where its resources live."""
    try:
        result: object = provider()
        if inspect.isawaitable(result):
            task = _awaited(result)
            if loop is None:
                result = asyncio.run(task)
            else:
                result = asyncio.run_coroutine_threadsafe(task, loop).result()
    except ConfigurationError as error:
        return error
    except BaseException as error:
        # Its message is not ours to repeat in a log: it may quote a secret.
        failure = ConfigurationError(f"The credentials provider raised {type(error).__name__}.")
        failure.__cause__ = error
        return failure
    if isinstance(result, Credentials):
        return result
    kind = type(result).__name__
    return ConfigurationError(f"The credentials provider returned {kind}, not Credentials.")


async def _awaited(result: Awaitable[object]) -> object:
    return await asyncio.wait_for(result, FETCH_TIMEOUT)


def _outcome(fetch: _Fetch, usable: Credentials | None) -> Credentials:
    outcome = fetch.future.result() if fetch.future.done() else None
    if isinstance(outcome, Credentials):
        return outcome
    if usable:
        return usable
    if outcome:
        raise copy_of(outcome)
    raise ConfigurationError(f"The credentials provider took over {FETCH_TIMEOUT:g} seconds.")


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
