"""The two Huawei clients."""

from __future__ import annotations

from collections.abc import AsyncIterable, Iterable, Mapping
from typing import Any, TypeVar, overload

import httpx
from pydantic import BaseModel

from ..._core.client import AsyncClient, BaseClient, HttpClient, SyncClient
from ..._credentials.model import Credentials, Provider
from ..._credentials.search import environment
from ..._time import Clock
from .api import HuaweiApi
from .keys import PROJECT_VARIABLES, SEARCH
from .vpcs import AsyncHuaweiVpcs, HuaweiVpcFlows, HuaweiVpcs

M = TypeVar("M", bound=BaseModel)


class _Huawei(BaseClient[HttpClient]):
    _search = SEARCH
    _api: HuaweiApi

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        region: str | None = None,
        project_id: str | None = None,
        profile: str | None = None,
        endpoint: str | None = None,
        timeout: float | None = 30,
        max_retries: int = 2,
        max_connections: int = 100,
        http_client: HttpClient | None = None,
        clock: Clock | None = None,
    ) -> None:
        self._project_id = project_id
        super().__init__(
            credentials,
            region=region,
            profile=profile,
            endpoint=endpoint,
            timeout=timeout,
            max_retries=max_retries,
            max_connections=max_connections,
            http_client=http_client,
            clock=clock,
        )

    def _make_api(self) -> HuaweiApi:
        project_id = self._project_id
        if project_id is None:
            project_id = environment(*PROJECT_VARIABLES)
        # A saved project belongs to the region that was saved with it.
        if project_id is None and self._settings.region in (None, self._endpoints.known_region):
            project_id = self._settings.project_id
        return HuaweiApi(self._session, self._endpoints, project_id)


class HuaweiClient(_Huawei[httpx.Client], SyncClient):
    """A sync client for Huawei Cloud. Make one and share it."""

    @property
    def vpcs(self) -> HuaweiVpcs:
        return HuaweiVpcs(self._driver, HuaweiVpcFlows(self._api))

    @overload
    def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: type[M],
        idempotent: bool | None = None,
    ) -> M: ...
    @overload
    def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: None = None,
        idempotent: bool | None = None,
    ) -> Any: ...
    def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: type[BaseModel] | None = None,
        idempotent: bool | None = None,
    ) -> Any:
        """Call any API, and return its JSON (None if empty), or your `model` filled from it.

        `path` may hold `{project_id}`. `idempotent` says whether the request is safe to send
        again when it may have arrived; left out, only a GET or a HEAD is.
        """
        return self._driver.run(
            self._api.request(
                method, path, service, params, json, content, headers, model, idempotent
            )
        )


class AsyncHuaweiClient(_Huawei[httpx.AsyncClient], AsyncClient):
    """An async client for Huawei Cloud. Make one and share it."""

    @property
    def vpcs(self) -> AsyncHuaweiVpcs:
        return AsyncHuaweiVpcs(self._driver, HuaweiVpcFlows(self._api))

    @overload
    async def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | AsyncIterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: type[M],
        idempotent: bool | None = None,
    ) -> M: ...
    @overload
    async def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | AsyncIterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: None = None,
        idempotent: bool | None = None,
    ) -> Any: ...
    async def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        content: str | bytes | AsyncIterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        model: type[BaseModel] | None = None,
        idempotent: bool | None = None,
    ) -> Any:
        """Call any API, and return its JSON (None if empty), or your `model` filled from it.

        `path` may hold `{project_id}`. `idempotent` says whether the request is safe to send
        again when it may have arrived; left out, only a GET or a HEAD is.
        """
        return await self._driver.run(
            self._api.request(
                method, path, service, params, json, content, headers, model, idempotent
            )
        )
