"""The two Huawei clients."""

from __future__ import annotations

from typing import Any

import httpx
from typing_extensions import TypeVar, Unpack

from ..._client.base import AsyncClient, BaseClient, HttpClient, SyncClient
from ..._credentials.model import Credentials, Provider
from ..._credentials.search import environment
from ..._public import public
from ..._time import Clock
from .api import HuaweiApi, RequestOptions
from .keys import PROJECT_VARIABLES, SEARCH
from .vpcs import AsyncHuaweiVpcs, HuaweiVpcFlows, HuaweiVpcs

T = TypeVar("T", default=Any)


class _Huawei(BaseClient[HttpClient, HuaweiApi]):
    _search = SEARCH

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
        """Make a client. Nothing is sent until its first call.

        `project_id` is looked up when it is first needed, unless it is given here, in the
        environment or beside the keys. The other arguments are those of every client.
        """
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
        return HuaweiApi(self._caller, self._endpoints, project_id)


@public
class HuaweiClient(_Huawei[httpx.Client], SyncClient[HuaweiApi]):
    """A sync client for Huawei Cloud. Make one, and share it among threads.

    Example:
        with HuaweiClient(region="ap-southeast-3") as client:
            page = client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> HuaweiVpcs:
        """The VPCs of the client's region."""
        return HuaweiVpcs(self._driver, HuaweiVpcFlows(self._api))

    def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        model: type[T] | None = None,
        **options: Unpack[RequestOptions],
    ) -> T:
        """Call any API, and return its JSON (None if empty), or your `model` filled from it.

        `path` may hold `{project_id}`. `idempotent` says whether the request is safe to send
        again when it may have arrived. By default, only a GET or a HEAD is.
        """
        return self._driver.run(self._api.request(method, path, service, model, options))


@public
class AsyncHuaweiClient(_Huawei[httpx.AsyncClient], AsyncClient[HuaweiApi]):
    """An async client for Huawei Cloud. Make one, and share it among tasks.

    Example:
        async with AsyncHuaweiClient(region="ap-southeast-3") as client:
            page = await client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> AsyncHuaweiVpcs:
        """The VPCs of the client's region."""
        return AsyncHuaweiVpcs(self._driver, HuaweiVpcFlows(self._api))

    async def request(
        self,
        method: str,
        path: str,
        *,
        service: str,
        model: type[T] | None = None,
        **options: Unpack[RequestOptions],
    ) -> T:
        """Call any API, and return its JSON (None if empty), or your `model` filled from it.

        `path` may hold `{project_id}`. `idempotent` says whether the request is safe to send
        again when it may have arrived. By default, only a GET or a HEAD is.
        """
        return await self._driver.run(self._api.request(method, path, service, model, options))
