"""What the six clients share: the common arguments, and being closed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

import httpx
from typing_extensions import Self

from .._credentials.model import Credentials, Provider
from .._credentials.search import Search
from .._time import Clock
from . import arguments
from .api import Api
from .drivers import AsyncDriver, Driver
from .endpoints import Endpoints
from .session import Session

HttpClient = TypeVar("HttpClient", bound=httpx.Client | httpx.AsyncClient)


class BaseClient(ABC, Generic[HttpClient]):
    _search: ClassVar[Search]
    _driver_class: ClassVar[type]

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
        self._settings = self._search.settings(credentials, profile)
        self._endpoints = Endpoints(
            endpoint, self._search.region(region, self._settings), self._search.missing_region
        )
        self._session = Session(
            self._settings.credentials,
            clock=clock,
            timeout=None if timeout is None else arguments.seconds("timeout", timeout),
            max_retries=arguments.whole_number("max_retries", max_retries, 0),
            headers=_default_headers(http_client),
        )
        size = arguments.whole_number("max_connections", max_connections, 1)
        self._driver: Any = self._driver_class(self._session, size, http_client)
        self._api: Any = self._make_api()

    @abstractmethod
    def _make_api(self) -> Api: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__} region={self._endpoints.known_region!r}>"


class SyncClient(BaseClient[httpx.Client]):
    _driver_class = Driver
    _driver: Driver

    def close(self) -> None:
        """Close the client's connections. An `http_client` that you gave stays open."""
        self._driver.connections.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()


class AsyncClient(BaseClient[httpx.AsyncClient]):
    _driver_class = AsyncDriver
    _driver: AsyncDriver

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
