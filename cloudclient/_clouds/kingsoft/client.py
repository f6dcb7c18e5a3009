"""The two Kingsoft clients."""

from __future__ import annotations

import httpx

from ..._client.actions import ActionClient, AsyncActionClient
from ..._client.base import BaseClient, HttpClient
from ..._public import public
from ..._resources.vpcs import AsyncVpcs, Vpcs
from .api import KingsoftApi
from .billing import AsyncBilling, Billing, BillingFlows
from .keys import SEARCH
from .vpcs import KingsoftVpc, KingsoftVpcFlows


class _Kingsoft(BaseClient[HttpClient, KingsoftApi]):
    _search = SEARCH

    def _make_api(self) -> KingsoftApi:
        return KingsoftApi(self._caller, self._endpoints)


@public
class KingsoftClient(_Kingsoft[httpx.Client], ActionClient[KingsoftApi]):
    """A sync client for Kingsoft Cloud. Make one, and share it among threads.

    Example:
        with KingsoftClient(region="cn-beijing-6") as client:
            page = client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> Vpcs[KingsoftVpc]:
        """The VPCs of the client's region."""
        return Vpcs(self._driver, KingsoftVpcFlows(self._api))

    @property
    def billing(self) -> Billing:
        """The account's balance and bills."""
        return Billing(self._driver, BillingFlows(self._api))


@public
class AsyncKingsoftClient(_Kingsoft[httpx.AsyncClient], AsyncActionClient[KingsoftApi]):
    """An async client for Kingsoft Cloud. Make one, and share it among tasks.

    Example:
        async with AsyncKingsoftClient(region="cn-beijing-6") as client:
            page = await client.vpcs.list(limit=2)
    """

    @property
    def vpcs(self) -> AsyncVpcs[KingsoftVpc]:
        """The VPCs of the client's region."""
        return AsyncVpcs(self._driver, KingsoftVpcFlows(self._api))

    @property
    def billing(self) -> AsyncBilling:
        """The account's balance and bills."""
        return AsyncBilling(self._driver, BillingFlows(self._api))
