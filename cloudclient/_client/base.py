"""What the six clients share: the common arguments, and being closed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

import httpx
from typing_extensions import Self

from .. import _arguments as arguments
from .._calls.attempts import Caller
from .._credentials.model import Credentials, Provider
from .._credentials.search import Search
from .._time import Clock
from .._transport.drivers import AsyncDriver, Driver
from .api import Api
from .endpoints import Endpoints

HttpClient = TypeVar("HttpClient", bound=httpx.Client | httpx.AsyncClient)
A = TypeVar("A", bound=Api)


class BaseClient(ABC, Generic[HttpClient, A]):
    _search: ClassVar[Search]

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        region: str | None = None,
        profile: str | None = None,
        endpoint: str | None = None,
        timeout: float | None = 30,
        max_retries: int = 2,
        max_connections: int = 100,
        http_client: HttpClient | None = None,
        clock: Clock | None = None,
    ) -> None:
        """Make a client. Nothing is sent until its first call.

        Args:
            credentials: The keys, or a provider that returns them. By default they are looked
                for in the cloud's own variables and files.
            region: By default it comes from the cloud's variables, or is saved with the keys.
            profile: The profile to take from the credential files.
            endpoint: A base URL to use in place of the cloud's hosts. It may hold `{service}`
                and `{region}`.
            timeout: The seconds that one whole attempt may take, or None for no limit.
            max_retries: How many times to send again a call that is safe to repeat.
            max_connections: The most requests in flight. Further callers wait their turn.
            http_client: Your own httpx client, for client certificates or another transport.
            clock: Returns the time as an aware `datetime`, for tests.

        Raises:
            ConfigurationError: No credentials were found, or a setting is unusable.
        """
        self._settings = self._search.settings(credentials, profile)
        self._endpoints = Endpoints(
            endpoint, self._search.region(region, self._settings), self._search.missing_region
        )
        self._caller = Caller(
            self._settings.credentials,
            clock=clock,
            timeout=None if timeout is None else arguments.seconds("timeout", timeout),
            max_retries=arguments.whole_number("max_retries", max_retries, 0),
            headers=_default_headers(http_client),
        )
        size = arguments.whole_number("max_connections", max_connections, 1)
        self._connect(size, http_client)
        self._api = self._make_api()

    @abstractmethod
    def _make_api(self) -> A: ...

    @abstractmethod
    def _connect(self, size: int, http_client: HttpClient | None) -> None: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__} region={self._endpoints.known_region!r}>"


class SyncClient(BaseClient[httpx.Client, A]):
    def _connect(self, size: int, http_client: httpx.Client | None) -> None:
        self._driver = Driver(self._caller, size, http_client)

    def close(self) -> None:
        """Close the client's connections. An `http_client` that you gave stays open."""
        self._driver.connections.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()


class AsyncClient(BaseClient[httpx.AsyncClient, A]):
    def _connect(self, size: int, http_client: httpx.AsyncClient | None) -> None:
        self._driver = AsyncDriver(self._caller, size, http_client)

    async def aclose(self) -> None:
        """Close the client's connections. An `http_client` that you gave stays open."""
        await self._driver.connections.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        await self.aclose()


def _default_headers(http_client: object) -> dict[str, bytes]:
    """The headers that the user put on their own httpx client."""
    if not isinstance(http_client, httpx.Client | httpx.AsyncClient):
        return {}
    return {
        name.decode().lower(): value
        for name, value in http_client.headers.raw
        if not value.startswith(b"python-httpx/")
    }
