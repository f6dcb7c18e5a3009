"""The connections of a client.

httpx's pool slows down as callers queue on it, and can lose a slot to a cancelled call. So we
queue callers ourselves and lend each one an httpx client that holds a single connection.
Whatever goes wrong with that connection is thrown away with it.
"""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

import anyio
import httpx

from .._errors import ConfigurationError

H = TypeVar("H", httpx.Client, httpx.AsyncClient)

_NO_HOST = b""  # Of the first client, made at once so that a bad environment shows at once.


class _NoCookies(httpx.Cookies):
    """These APIs use none, and looking for them in each reply costs a tenth of a call."""

    def extract_cookies(self, response: httpx.Response) -> None:
        pass


class _Client(httpx.Client):
    cookies: Any = _NoCookies()


class _AsyncClient(httpx.AsyncClient):
    cookies: Any = _NoCookies()


class _Stock(Generic[H]):
    """The httpx clients: our own, at most `size` of them, or the one that the user gave."""

    def __init__(self, kind: type[H], own_kind: type[H], size: int, given: H | None) -> None:
        if given is not None and not isinstance(given, kind):
            wrong = f"{type(given).__module__}.{type(given).__name__}"
            raise TypeError(f"http_client must be an httpx.{kind.__name__}, not {wrong}")
        self._given: H | None = given
        self._size = size
        self._own: set[H] = set()
        self._idle: defaultdict[bytes, list[H]] = defaultdict(list)
        self._closed = False
        self._lock = threading.Lock()
        if given is None:
            try:
                # Clients and not bare transports, since only a client reads HTTPS_PROXY.
                self._make: partial[H] = partial(
                    own_kind,
                    verify=httpx.create_ssl_context(),
                    limits=httpx.Limits(max_connections=1),
                )
                self.give_back(_NO_HOST, self.take(_NO_HOST), sound=True)
            except (OSError, ValueError, ImportError, httpx.InvalidURL) as error:
                raise ConfigurationError(
                    f"httpx could not start ({type(error).__name__}). Check SSL_CERT_FILE, "
                    "SSL_CERT_DIR and the proxy variables. A SOCKS proxy needs httpx[socks]."
                ) from None  # Its message may quote a proxy's password.

    def take(self, host: bytes) -> H:
        """The client that last talked to this host, else a new one, else any that is idle."""
        with self._lock:
            if self._closed or (self._given is not None and self._given.is_closed):
                raise ConfigurationError("The client is closed.")
            if self._given is not None:
                return self._given
            if idle := self._idle[host] or self._idle[_NO_HOST]:
                return idle.pop()
            if len(self._own) >= self._size:
                return next(filter(None, self._idle.values())).pop(0)
            client = self._make()
            self._own.add(client)
            return client

    def give_back(self, host: bytes, client: H, sound: bool) -> bool:
        """Say whether the client is kept. If not, the caller closes it."""
        with self._lock:
            if sound and client in self._own:
                self._idle[host].append(client)
                return True
            self._own.discard(client)
            return client is self._given

    def close(self) -> set[H]:
        """Give up every client of our own, for the caller to close."""
        with self._lock:
            own, self._own, self._closed = self._own, set(), True
            self._idle.clear()
            return own


class Connections:
    def __init__(self, size: int, http_client: httpx.Client | None) -> None:
        self._stock = _Stock(httpx.Client, _Client, size, http_client)
        self._slots = threading.Semaphore(size)

    @contextmanager
    def borrow(self, host: bytes) -> Iterator[httpx.Client]:
        with self._slots:
            client, sound = self._stock.take(host), False
            try:
                yield client
                sound = True
            finally:
                if not self._stock.give_back(host, client, sound):
                    client.close()

    def close(self) -> None:
        for client in self._stock.close():
            client.close()


class AsyncConnections:
    def __init__(self, size: int, http_client: httpx.AsyncClient | None) -> None:
        self._stock = _Stock(httpx.AsyncClient, _AsyncClient, size, http_client)
        self._slots = anyio.Semaphore(size, fast_acquire=True)

    @asynccontextmanager
    async def borrow(self, host: bytes) -> AsyncIterator[httpx.AsyncClient]:
        async with self._slots:
            client, sound = self._stock.take(host), False
            try:
                yield client
                sound = True
            finally:
                if not self._stock.give_back(host, client, sound):
                    with anyio.CancelScope(shield=True):
                        await client.aclose()

    async def aclose(self) -> None:
        with anyio.CancelScope(shield=True):
            for client in self._stock.close():
                await client.aclose()
