"""The two Alibaba clients."""

from __future__ import annotations

import httpx

from ..._core.actions import ActionClient, AsyncActionClient
from ..._core.client import BaseClient, HttpClient
from .api import AlibabaApi
from .items import Event, Metric
from .keys import SEARCH
from .uploads import EVENTS, METRICS, AsyncUploader, Uploader
from .vpcs import AlibabaVpcFlows, AlibabaVpcs, AsyncAlibabaVpcs


class _Alibaba(BaseClient[HttpClient]):
    _search = SEARCH
    _api: AlibabaApi

    def _make_api(self) -> AlibabaApi:
        return AlibabaApi(self._session, self._endpoints)


class AlibabaClient(_Alibaba[httpx.Client], ActionClient[AlibabaApi]):
    """A sync client for Alibaba Cloud. Make one and share it."""

    @property
    def vpcs(self) -> AlibabaVpcs:
        return AlibabaVpcs(self._driver, AlibabaVpcFlows(self._api))

    @property
    def events(self) -> Uploader[Event]:
        return Uploader(self._driver, self._api, EVENTS)

    @property
    def metrics(self) -> Uploader[Metric]:
        return Uploader(self._driver, self._api, METRICS)


class AsyncAlibabaClient(_Alibaba[httpx.AsyncClient], AsyncActionClient[AlibabaApi]):
    """An async client for Alibaba Cloud. Make one and share it."""

    @property
    def vpcs(self) -> AsyncAlibabaVpcs:
        return AsyncAlibabaVpcs(self._driver, AlibabaVpcFlows(self._api))

    @property
    def events(self) -> AsyncUploader[Event]:
        return AsyncUploader(self._driver, self._api, EVENTS)

    @property
    def metrics(self) -> AsyncUploader[Metric]:
        return AsyncUploader(self._driver, self._api, METRICS)
