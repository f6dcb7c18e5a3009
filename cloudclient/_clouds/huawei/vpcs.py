"""Huawei VPCs, through the v1 API: the v3 replies to create and update are undocumented."""

from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from ipaddress import IPv4Network
from typing import Annotated, Any, TypeVar

from ... import _arguments as arguments
from ..._calls.flow import Flow
from ..._calls.reply import Reply
from ..._public import public
from ..._resources.lifecycle import Options
from ..._resources.models import FAIL_FAST, Flag, Items, Model, NullAs, Text, UtcTime
from ..._resources.pages import Page
from ..._resources.vpc_flows import Vpc, VpcFlows
from ..._resources.vpcs import AsyncVpcs, Vpcs
from .api import HuaweiApi

T = TypeVar("T")

DEFAULT_LIMIT = 2000


@public
class HuaweiRoute(Model):
    """A route of a Huawei VPC: traffic for `destination` goes to `nexthop`."""

    destination: Text = ""
    nexthop: Text = ""


@public
class HuaweiVpc(Vpc):
    """A VPC on Huawei Cloud. Its `status` is CREATING and then OK."""

    routes: Annotated[tuple[HuaweiRoute, ...], FAIL_FAST, NullAs(tuple)] = ()
    enterprise_project_id: Text = ""
    tenant_id: Text = ""
    updated_at: UtcTime = None
    block_service_endpoint_states: Text = ""
    enable_network_address_usage_metrics: Flag = False


class _One(Model):
    vpc: HuaweiVpc


class _Many(Model):
    vpcs: Items[HuaweiVpc]


class HuaweiVpcFlows(VpcFlows[HuaweiVpc]):
    ready_statuses = frozenset({"OK", "ACTIVE"})
    failed_statuses = frozenset({"ERROR", "DOWN"})

    def __init__(self, api: HuaweiApi) -> None:
        self._api = api

    def _list(
        self, limit: int | None, marker: str | None, filters: Options
    ) -> Flow[Page[HuaweiVpc]]:
        def parse(reply: Reply) -> Page[HuaweiVpc]:
            size = limit or DEFAULT_LIMIT
            vpcs = reply.model(_Many).vpcs[:size]
            if marker is not None and any(vpc.id == marker for vpc in vpcs):
                raise ValueError("the marker does not advance, as the page holds it again")
            # v1 gives no next marker. A full page may have more after it.
            return Page(vpcs, vpcs[-1].id if len(vpcs) == size else None, reply.request_id())

        params = {"limit": limit, "marker": marker, **filters}
        return self._send("list", "GET", None, parse, params=params)

    def _get(self, id: str) -> Flow[HuaweiVpc]:
        return self._send("get", "GET", id, _one)

    def _create(self, fields: Options, tags: Mapping[str, str]) -> Flow[HuaweiVpc]:
        if any("*" in key for key in tags):
            raise ValueError("A tag's key must not hold '*': Huawei ends the key there.")
        tagged = {"tags": [f"{key}*{value}" for key, value in tags.items()]} if tags else {}
        return self._send(
            "create", "POST", None, _one, body={"vpc": {**fields, **tagged}}, idempotent=False
        )

    def _update(self, id: str, fields: Options) -> Flow[HuaweiVpc]:
        return self._send("update", "PUT", id, _one, body={"vpc": fields})

    def _delete(self, id: str) -> Flow[None]:
        return self._send("delete", "DELETE", id, _nothing)

    def _send(
        self,
        verb: str,
        method: str,
        id: str | None,
        parse: Callable[[Reply], T],
        idempotent: bool = True,
        **parts: Any,
    ) -> Flow[T]:
        path = "/v1/{project_id}/vpcs"
        if id is not None:
            path += "/" + arguments.path_segment("id", id)
        name = f"vpcs.{verb}"
        return self._api.send(name, "vpc", method, path, parse, idempotent=idempotent, **parts)


def _one(reply: Reply) -> HuaweiVpc:
    return reply.model(_One).vpc


def _nothing(reply: Reply) -> None:
    if reply.body:
        reply.json()  # Some proxy's web page is no proof of a deletion.


class HuaweiVpcs(Vpcs[HuaweiVpc]):
    """The VPCs of a sync client, with Huawei's own options."""

    def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        enterprise_project_id: str | None = None,
    ) -> Page[HuaweiVpc]:
        """Return one page of VPCs, with one request.

            page = client.vpcs.list(limit=2)

        Args:
            limit: The most VPCs to return, from 1 to 2,000. The cloud may give fewer.
            marker: The `next_marker` of an earlier page, to go on from there.
            enterprise_project_id: Keeps only that enterprise project's VPCs.

        Raises:
            ValueError: An argument is not valid. Nothing was sent.
            CloudError: The call failed.
        """
        return self._driver.run(
            self._flows.list(limit, marker, enterprise_project_id=enterprise_project_id)
        )

    def iter(
        self, page_size: int | None = None, *, enterprise_project_id: str | None = None
    ) -> Iterator[HuaweiVpc]:
        """Yield every VPC, with one page in memory at a time.

            for vpc in client.vpcs.iter():
                print(vpc.name)

        `page_size` is how many to ask for at once. The filter is that of `list`.
        A page that fails raises a `CloudError`.
        """
        return self._driver.iterate(
            self._flows.pager(page_size, enterprise_project_id=enterprise_project_id)
        )

    def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
        enterprise_project_id: str | None = None,
    ) -> HuaweiVpc:
        """Create a VPC and return it. It may not be ready yet: see `wait`.

            vpc = client.vpcs.create(name="web", cidr="10.0.0.0/16")

        Args:
            cidr: An IPv4 block with no host bits.
            enterprise_project_id: The enterprise project to put it in.

        Raises:
            ValueError: An argument is not valid, or this cloud lacks it. Nothing was sent.
            CloudError: The call failed. If its `may_have_acted` is true, the VPC may exist.
        """
        return self._driver.run(
            self._flows.create(
                name, cidr, description, tags, enterprise_project_id=enterprise_project_id
            )
        )


class AsyncHuaweiVpcs(AsyncVpcs[HuaweiVpc]):
    """The VPCs of an async client, with Huawei's own options."""

    async def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        enterprise_project_id: str | None = None,
    ) -> Page[HuaweiVpc]:
        """Return one page of VPCs, with one request.

            page = await client.vpcs.list(limit=2)

        Args:
            limit: The most VPCs to return, from 1 to 2,000. The cloud may give fewer.
            marker: The `next_marker` of an earlier page, to go on from there.
            enterprise_project_id: Keeps only that enterprise project's VPCs.

        Raises:
            ValueError: An argument is not valid. Nothing was sent.
            CloudError: The call failed.
        """
        return await self._driver.run(
            self._flows.list(limit, marker, enterprise_project_id=enterprise_project_id)
        )

    def iter(
        self, page_size: int | None = None, *, enterprise_project_id: str | None = None
    ) -> AsyncIterator[HuaweiVpc]:
        """Yield every VPC, with one page in memory at a time.

            async for vpc in client.vpcs.iter():
                print(vpc.name)

        `page_size` is how many to ask for at once. The filter is that of `list`.
        A page that fails raises a `CloudError`.
        """
        return self._driver.iterate(
            self._flows.pager(page_size, enterprise_project_id=enterprise_project_id)
        )

    async def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
        enterprise_project_id: str | None = None,
    ) -> HuaweiVpc:
        """Create a VPC and return it. It may not be ready yet: see `wait`.

            vpc = await client.vpcs.create(name="web", cidr="10.0.0.0/16")

        Args:
            cidr: An IPv4 block with no host bits.
            enterprise_project_id: The enterprise project to put it in.

        Raises:
            ValueError: An argument is not valid, or this cloud lacks it. Nothing was sent.
            CloudError: The call failed. If its `may_have_acted` is true, the VPC may exist.
        """
        return await self._driver.run(
            self._flows.create(
                name, cidr, description, tags, enterprise_project_id=enterprise_project_id
            )
        )
