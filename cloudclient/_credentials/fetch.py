"""One call of a provider, sync or async, that any number of threads and tasks can wait for."""

from __future__ import annotations

import asyncio
import contextvars
import inspect
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, wait

from .._errors import CloudError, ConfigurationError, copy_of
from .model import Credentials, Provider

FETCH_TIMEOUT = 30.0

Outcome = Credentials | CloudError


class Fetch:
    """A call of a provider that belongs to no one caller.

    It has a thread of its own. So it blocks no event loop, and it goes on when the task that
    started it is cancelled.
    """

    def __init__(
        self, provider: Provider, store: Callable[[Fetch, Outcome], None], *, on_loop: bool
    ) -> None:
        self._deadline = time.monotonic() + FETCH_TIMEOUT
        self._future: Future[Outcome] = Future()
        self._future.set_running_or_notify_cancel()  # So that no one waiter can cancel it.
        loop = asyncio.get_running_loop() if on_loop else None

        def run() -> None:
            outcome = _ask(provider, loop)
            try:
                store(self, outcome)
            finally:
                self._future.set_result(outcome)

        context = contextvars.copy_context()
        name = "cloudclient-credentials"
        threading.Thread(target=context.run, args=(run,), name=name, daemon=True).start()

    def under_way(self) -> bool:
        return not self._future.done() and self._time_left() > 0

    def result(self, fallback: Credentials | None, patience: float) -> Credentials:
        """The new keys, or `fallback` if there is one and they take over `patience` seconds."""
        if fallback is None:
            wait([self._future], self._time_left())
        elif not _inside_a_loop():  # As an Auth on an httpx2.AsyncClient is.
            wait([self._future], patience)
        return self._settle(fallback)

    async def aresult(self, fallback: Credentials | None, patience: float) -> Credentials:
        if fallback is None or patience:
            done = asyncio.wrap_future(self._future)
            try:
                await asyncio.wait([done], timeout=patience if fallback else self._time_left())
            finally:
                done.cancel()
        return self._settle(fallback)

    def _time_left(self) -> float:
        return self._deadline - time.monotonic()

    def _settle(self, fallback: Credentials | None) -> Credentials:
        outcome = self._future.result() if self._future.done() else None
        if isinstance(outcome, Credentials):
            return outcome
        if fallback:
            return fallback
        if outcome:
            raise copy_of(outcome)
        raise ConfigurationError(f"The credentials provider took over {FETCH_TIMEOUT:g} seconds.")


def _ask(provider: Provider, loop: asyncio.AbstractEventLoop | None) -> Outcome:
    """An async provider runs on the caller's loop, where its resources live."""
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


def _inside_a_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
