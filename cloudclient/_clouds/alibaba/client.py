"""The two Alibaba clients."""

from __future__ import annotations

import httpx

from ..._client.actions import ActionClient, AsyncActionClient
from ..._client.base import BaseClient, HttpClient
from ..._public import public
from .api import AlibabaApi
from .items import Event, Metric
from .keys import SEARCH
from .uploads import AsyncUploader, Uploader, event_upload, metric_upload
from .vpcs import AlibabaVpcFlows, AlibabaVpcs, AsyncAlibabaVpcs


class _Alibaba(BaseClient[HttpClient, AlibabaApi]):
    _search = SEARCH

    def _make_api(self) -> AlibabaApi:
        return AlibabaApi(self._caller, self._endpoints)


@public
class AlibabaClient(_Alibaba[httpx.Client], ActionClient[AlibabaApi]):
    """A sync client for Alibaba Cloud. Make one, and share it among threads.

    Example:
        with AlibabaClient(region="cn-hangzhou") as client:
            page = client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> AlibabaVpcs:
        """The VPCs of the client's region."""
        return AlibabaVpcs(self._driver, AlibabaVpcFlows(self._api))

    @property
    def events(self) -> Uploader[Event]:
        """Uploads custom events to CloudMonitor."""
        return Uploader(self._driver, event_upload(self._api))

    @property
    def metrics(self) -> Uploader[Metric]:
        """Uploads custom metrics to CloudMonitor."""
        return Uploader(self._driver, metric_upload(self._api))


@public
class AsyncAlibabaClient(_Alibaba[httpx.AsyncClient], AsyncActionClient[AlibabaApi]):
    """An async client for Alibaba Cloud. Make one, and share it among tasks.

    Example:
        async with AsyncAlibabaClient(region="cn-hangzhou") as client:
            page = await client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> AsyncAlibabaVpcs:
        """The VPCs of the client's region."""
        return AsyncAlibabaVpcs(self._driver, AlibabaVpcFlows(self._api))

    @property
    def events(self) -> AsyncUploader[Event]:
        """Uploads custom events to CloudMonitor."""
        return AsyncUploader(self._driver, event_upload(self._api))

    @property
    def metrics(self) -> AsyncUploader[Metric]:
        """Uploads custom metrics to CloudMonitor."""
        return AsyncUploader(self._driver, metric_upload(self._api))
