"""The two Kingsoft clients."""

from __future__ import annotations

import httpx

from ..._core.actions import ActionClient, AsyncActionClient
from ..._core.client import BaseClient, HttpClient
from ..._core.resources import AsyncVpcs, Vpcs
from .api import KingsoftApi
from .billing import AsyncBilling, Billing, BillingFlows
from .keys import SEARCH
from .vpcs import KingsoftVpc, KingsoftVpcFlows


class _Kingsoft(BaseClient[HttpClient]):
    _search = SEARCH
    _api: KingsoftApi

    def _make_api(self) -> KingsoftApi:
        return KingsoftApi(self._session, self._endpoints)


class KingsoftClient(_Kingsoft[httpx.Client], ActionClient[KingsoftApi]):
    """A sync client for Kingsoft Cloud. Make one and share it."""

    @property
    def vpcs(self) -> Vpcs[KingsoftVpc]:
        return Vpcs(self._driver, KingsoftVpcFlows(self._api))

    @property
    def billing(self) -> Billing:
        return Billing(self._driver, BillingFlows(self._api))


class AsyncKingsoftClient(_Kingsoft[httpx.AsyncClient], AsyncActionClient[KingsoftApi]):
    """An async client for Kingsoft Cloud. Make one and share it."""

    @property
    def vpcs(self) -> AsyncVpcs[KingsoftVpc]:
        return AsyncVpcs(self._driver, KingsoftVpcFlows(self._api))

    @property
    def billing(self) -> AsyncBilling:
        return AsyncBilling(self._driver, BillingFlows(self._api))
