"""Huawei VPCs, through the v1 API: the v3 replies to create and update are undocumented."""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from ipaddress import IPv4Network
from typing import Annotated, Any, TypeVar

from ..._core import arguments
from ..._core.flow import Flow
from ..._core.models import Flag, Model, NullAs, Text, UtcTime
from ..._core.paging import Page
from ..._core.reply import Reply
from ..._core.resources import AsyncVpcs, Vpcs
from ..._core.vpcs import Vpc, VpcFlows
from .api import HuaweiApi

T = TypeVar("T")

DEFAULT_LIMIT = 2000


class HuaweiRoute(Model):
    destination: Text = ""
    nexthop: Text = ""


class HuaweiVpc(Vpc):
    """Its `status` is CREATING and then OK."""

    routes: Annotated[tuple[HuaweiRoute, ...], NullAs(tuple)] = ()
    enterprise_project_id: Text = ""
    tenant_id: Text = ""
    updated_at: UtcTime = None
    block_service_endpoint_states: Text = ""
    enable_network_address_usage_metrics: Flag = False


class _One(Model):
    vpc: HuaweiVpc


class _Many(Model):
    vpcs: list[HuaweiVpc]


class HuaweiVpcFlows(VpcFlows[HuaweiVpc]):
    ready_statuses = frozenset({"OK", "ACTIVE"})
    failed_statuses = frozenset({"ERROR", "DOWN"})

    def __init__(self, api: HuaweiApi) -> None:
        self._api = api

    def _list(
        self, limit: int | None, marker: str | None, filters: dict[str, Any]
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

    def _create(self, fields: dict[str, Any]) -> Flow[HuaweiVpc]:
        if "tags" in fields:
            if any("*" in key for key in fields["tags"]):
                raise ValueError("A tag's key must not hold '*': Huawei ends the key there.")
            fields["tags"] = [f"{key}*{value}" for key, value in fields["tags"].items()]
        return self._send("create", "POST", None, _one, body={"vpc": fields}, idempotent=False)

    def _update(self, id: str, fields: dict[str, Any]) -> Flow[HuaweiVpc]:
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
        name = f"huawei.vpcs.{verb}"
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
        return self._driver.run(
            self._flows.list(limit, marker, enterprise_project_id=enterprise_project_id)
        )

    def iter(
        self, page_size: int | None = None, *, enterprise_project_id: str | None = None
    ) -> Iterator[HuaweiVpc]:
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
        return await self._driver.run(
            self._flows.list(limit, marker, enterprise_project_id=enterprise_project_id)
        )

    def iter(
        self, page_size: int | None = None, *, enterprise_project_id: str | None = None
    ) -> AsyncIterator[HuaweiVpc]:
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
        return await self._driver.run(
            self._flows.create(
                name, cidr, description, tags, enterprise_project_id=enterprise_project_id
            )
        )
