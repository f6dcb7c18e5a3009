"""Alibaba VPCs."""

import os
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from ipaddress import IPv4Network
from typing import Annotated, Any, TypeVar

from pydantic import AliasPath, BeforeValidator, Field

from ... import _arguments as arguments
from ..._calls.flow import Flow
from ..._calls.reply import Reply
from ..._errors import CloudError
from ..._public import public
from ..._resources.lifecycle import Options
from ..._resources.models import PASCAL_CASE, Flag, Items, Model, Text, Texts, UtcTime
from ..._resources.pages import Page, read_marker, write_marker
from ..._resources.vpc_flows import Vpc, VpcFlows
from ..._resources.vpcs import AsyncVpcs, Vpcs
from .api import AlibabaApi

T = TypeVar("T")

VERSION = "2016-04-28"
MAX_PAGE = 50
_MARKER_KIND = "Alibaba VPCs"
_PARAMETERS = {
    "name": "VpcName",
    "cidr": "CidrBlock",
    "description": "Description",
    "resource_group_id": "ResourceGroupId",
    "client_token": "ClientToken",
}


def _tags(tags: Any) -> Any:
    if isinstance(tags, list) and all(isinstance(tag, dict) for tag in tags):
        return {str(tag.get("Key")): tag.get("Value") or "" for tag in tags}
    return tags or {}


def _wrapped(outer: str, inner: str) -> Any:
    """Alibaba wraps each array in an object."""
    return Field((), validation_alias=AliasPath(outer, inner))


@public
class AlibabaVpc(Vpc):
    """A VPC on Alibaba Cloud. Its `status` is Pending and then Available."""

    model_config = PASCAL_CASE

    id: str = Field(min_length=1, validation_alias="VpcId")
    name: Text = Field("", validation_alias="VpcName")
    cidr: Text = Field("", validation_alias="CidrBlock")
    created_at: UtcTime = Field(None, validation_alias="CreationTime")
    region_id: Text = ""
    is_default: Flag = False
    resource_group_id: Text = ""
    router_id: Text = Field("", validation_alias="VRouterId")
    ipv6_cidr: Text = Field("", validation_alias="Ipv6CidrBlock")
    secondary_cidrs: Texts = _wrapped("SecondaryCidrBlocks", "SecondaryCidrBlock")
    vswitch_ids: Texts = _wrapped("VSwitchIds", "VSwitchId")
    tags: Annotated[dict[str, str], BeforeValidator(_tags)] = Field(
        default_factory=dict, validation_alias=AliasPath("Tags", "Tag")
    )


class _Many(Model):
    vpcs: Items[AlibabaVpc] = Field(validation_alias=AliasPath("Vpcs", "Vpc"))
    TotalCount: int | None = None
    PageNumber: int | None = None
    PageSize: int | None = None
    RequestId: str | None = None


class _Done(Model):
    RequestId: str


class AlibabaVpcFlows(VpcFlows[AlibabaVpc]):
    ready_statuses = frozenset({"Available", "Created"})

    def __init__(self, api: AlibabaApi) -> None:
        self._api = api

    def _list(
        self, limit: int | None, marker: str | None, filters: Options
    ) -> Flow[Page[AlibabaVpc]]:
        offset, _ = read_marker(_MARKER_KIND, marker)
        wanted = min(limit or MAX_PAGE, MAX_PAGE)
        # Pages are numbered, so take the smallest size whose page holds most of what is wanted.
        size = max(range(wanted, MAX_PAGE + 1), key=lambda n: min(n - offset % n, wanted))
        number, skip = offset // size + 1, offset % size

        def parse(reply: Reply) -> Page[AlibabaVpc]:
            page = reply.model(_Many)
            vpcs = page.vpcs[skip : skip + wanted]
            end = offset + len(vpcs)
            if page.TotalCount is None:
                more = len(vpcs) == min(wanted, size - skip)
            else:
                more = bool(page.vpcs) and end < page.TotalCount
            resized = number > 1 and page.PageSize not in (None, size)
            if page.PageNumber not in (None, number) or resized or (more and not vpcs):
                raise ValueError(f"the marker does not advance, as this is not page {number}")
            next_marker = write_marker(_MARKER_KIND, end) if more else None
            return Page(vpcs, next_marker, page.RequestId or reply.request_id())

        params = {"PageNumber": number, "PageSize": size, **_parameters(filters)}
        return self._send("DescribeVpcs", params, parse)

    def _get(self, id: str) -> Flow[AlibabaVpc]:
        def parse(reply: Reply) -> AlibabaVpc:
            fields = reply.json()
            if isinstance(fields, dict):
                request_id = fields.pop("RequestId", None)
                if fields.get("VpcId") == "" or (request_id and not fields.get("VpcId")):
                    raise self._missing(id, request_id)
            return AlibabaVpc.model_validate(fields)

        return self._send("DescribeVpcAttribute", {"VpcId": id}, parse)

    def _create(self, fields: Options, tags: Mapping[str, str]) -> Flow[AlibabaVpc]:
        params: dict[str, Any] = {
            "ClientToken": _new_token(),
            "Tag": [{"Key": key, "Value": value} for key, value in tags.items()],
            **_parameters(fields),
        }
        arguments.text("client_token", params["ClientToken"])  # Only it makes a repeat safe.
        created = yield from self._send("CreateVpc", params, lambda r: r.model(AlibabaVpc))
        try:
            return (yield from self._get(created.id))
        except CloudError:  # The VPC exists, so its id must reach the caller all the same.
            known = {name: fields.get(name, "") for name in ("name", "cidr", "description")}
            return created.model_copy(update={**known, "tags": dict(tags)})

    def _update(self, id: str, fields: Options) -> Flow[AlibabaVpc]:
        yield from self._send("ModifyVpcAttribute", {"VpcId": id, **_parameters(fields)}, _done)
        return (yield from self._read_back(id))

    def _delete(self, id: str) -> Flow[None]:
        return self._send("DeleteVpc", {"VpcId": id, "ClientToken": _new_token()}, _done)

    def _send(self, action: str, params: dict[str, Any], parse: Callable[[Reply], T]) -> Flow[T]:
        query = {"RegionId": self._api.region, **params}
        return self._api.send("vpc", action, VERSION, parse, {"query": query, "idempotent": True})


def _parameters(fields: Options) -> Options:
    return {_PARAMETERS[name]: value for name, value in fields.items()}


def _new_token() -> str:
    return os.urandom(16).hex()


def _done(reply: Reply) -> None:
    reply.model(_Done)


class AlibabaVpcs(Vpcs[AlibabaVpc]):
    """The VPCs of a sync client, with Alibaba's own options."""

    def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        name: str | None = None,
        resource_group_id: str | None = None,
    ) -> Page[AlibabaVpc]:
        """Return one page of VPCs, with one request.

            page = client.vpcs.list(limit=2)

        Args:
            limit: The most VPCs to return, from 1 to 2,000. The cloud may give fewer.
            marker: The `next_marker` of an earlier page, to go on from there.
            name: Keeps only the VPCs of this name.
            resource_group_id: Keeps only that resource group's VPCs.

        Raises:
            ValueError: An argument is not valid. Nothing was sent.
            CloudError: The call failed.
        """
        return self._driver.run(
            self._flows.list(limit, marker, name=name, resource_group_id=resource_group_id)
        )

    def iter(
        self,
        page_size: int | None = None,
        *,
        name: str | None = None,
        resource_group_id: str | None = None,
    ) -> Iterator[AlibabaVpc]:
        """Yield every VPC, with one page in memory at a time.

            for vpc in client.vpcs.iter():
                print(vpc.name)

        `page_size` is how many to ask for at once. The filters are those of `list`.
        A page that fails raises a `CloudError`.
        """
        return self._driver.iterate(
            self._flows.pager(page_size, name=name, resource_group_id=resource_group_id)
        )

    def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
        resource_group_id: str | None = None,
        client_token: str | None = None,
    ) -> AlibabaVpc:
        """Create a VPC and return it. It may not be ready yet: see `wait`.

            vpc = client.vpcs.create(name="web", cidr="10.0.0.0/16")

        Args:
            cidr: An IPv4 block with no host bits.
            resource_group_id: The resource group to put it in.
            client_token: Calls with the same token create one VPC. The default is a new token.

        Raises:
            ValueError: An argument is not valid, or this cloud lacks it. Nothing was sent.
            CloudError: The call failed. If its `may_have_acted` is true, the VPC may exist.
        """
        return self._driver.run(
            self._flows.create(
                name,
                cidr,
                description,
                tags,
                resource_group_id=resource_group_id,
                client_token=client_token,
            )
        )


class AsyncAlibabaVpcs(AsyncVpcs[AlibabaVpc]):
    """The VPCs of an async client, with Alibaba's own options."""

    async def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        name: str | None = None,
        resource_group_id: str | None = None,
    ) -> Page[AlibabaVpc]:
        """Return one page of VPCs, with one request.

            page = await client.vpcs.list(limit=2)

        Args:
            limit: The most VPCs to return, from 1 to 2,000. The cloud may give fewer.
            marker: The `next_marker` of an earlier page, to go on from there.
            name: Keeps only the VPCs of this name.
            resource_group_id: Keeps only that resource group's VPCs.

        Raises:
            ValueError: An argument is not valid. Nothing was sent.
            CloudError: The call failed.
        """
        return await self._driver.run(
            self._flows.list(limit, marker, name=name, resource_group_id=resource_group_id)
        )

    def iter(
        self,
        page_size: int | None = None,
        *,
        name: str | None = None,
        resource_group_id: str | None = None,
    ) -> AsyncIterator[AlibabaVpc]:
        """Yield every VPC, with one page in memory at a time.

            async for vpc in client.vpcs.iter():
                print(vpc.name)

        `page_size` is how many to ask for at once. The filters are those of `list`.
        A page that fails raises a `CloudError`.
        """
        return self._driver.iterate(
            self._flows.pager(page_size, name=name, resource_group_id=resource_group_id)
        )

    async def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
        resource_group_id: str | None = None,
        client_token: str | None = None,
    ) -> AlibabaVpc:
        """Create a VPC and return it. It may not be ready yet: see `wait`.

            vpc = await client.vpcs.create(name="web", cidr="10.0.0.0/16")

        Args:
            cidr: An IPv4 block with no host bits.
            resource_group_id: The resource group to put it in.
            client_token: Calls with the same token create one VPC. The default is a new token.

        Raises:
            ValueError: An argument is not valid, or this cloud lacks it. Nothing was sent.
            CloudError: The call failed. If its `may_have_acted` is true, the VPC may exist.
        """
        return await self._driver.run(
            self._flows.create(
                name,
                cidr,
                description,
                tags,
                resource_group_id=resource_group_id,
                client_token=client_token,
            )
        )
