"""Kingsoft VPCs."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from ..._calls.flow import Flow
from ..._calls.reply import Reply
from ..._client.action_api import CallOptions
from ..._public import public
from ..._resources.lifecycle import Options
from ..._resources.models import FAIL_FAST, PASCAL_CASE, Flag, Items, Model, Text
from ..._resources.pages import Page, read_marker, write_marker
from ..._resources.vpc_flows import Vpc, VpcFlows
from .api import BeijingTime, KingsoftApi

T = TypeVar("T")

VERSION = "2016-03-04"
MIN_PAGE, MAX_PAGE = 5, 1000
_MARKER_KIND = "Kingsoft VPCs"
_PARAMETERS = {"name": "VpcName", "cidr": "CidrBlock"}


def _each(key: str) -> BeforeValidator:
    """`[{key: value}]` as `[value]`."""

    def pluck(items: Any) -> Any:
        if not isinstance(items, list):
            return items or []
        return [item.get(key) or "" if isinstance(item, dict) else item for item in items]

    return BeforeValidator(pluck)


@public
class KingsoftVpc(Vpc):
    """A VPC on Kingsoft Cloud, which has no `status` or `description`. Both are ""."""

    model_config = PASCAL_CASE

    id: str = Field(min_length=1, validation_alias="VpcId")
    name: Text = Field("", validation_alias="VpcName")
    cidr: Text = Field("", validation_alias="CidrBlock")
    created_at: BeijingTime = Field(None, validation_alias="CreateTime")
    is_default: Flag = False
    ipv6_cidrs: Annotated[tuple[str, ...], FAIL_FAST, _each("Ipv6CidrBlock")] = Field(
        (), validation_alias="Ipv6CidrBlockAssociationSet"
    )
    secondary_cidrs: Annotated[tuple[str, ...], FAIL_FAST, _each("Cidr")] = Field(
        (), validation_alias="SecondaryCidrSet"
    )


class _Many(Model):
    VpcSet: Items[KingsoftVpc]
    NextToken: Text = ""
    RequestId: str | None = None


class _Found(Model):
    VpcSet: Items[KingsoftVpc] | None = None
    RequestId: str | None = None


class _Created(Model):
    Vpc: KingsoftVpc


class _Done(Model):
    Return: bool


class KingsoftVpcFlows(VpcFlows[KingsoftVpc]):
    ready_statuses = frozenset({""})

    def __init__(self, api: KingsoftApi) -> None:
        self._api = api

    def _list(
        self, limit: int | None, marker: str | None, filters: Options
    ) -> Flow[Page[KingsoftVpc]]:
        # A page under MIN_PAGE is cut from a larger one. Its marker then leads to that same
        # larger page, less the items already given.
        skip, token = read_marker(_MARKER_KIND, marker)
        end = skip + (limit or MAX_PAGE)

        def parse(reply: Reply) -> Page[KingsoftVpc]:
            page = reply.model(_Many)
            count, next_marker = len(page.VpcSet), None
            if token and page.NextToken == token:
                raise ValueError("the marker does not advance, as NextToken is the one sent")
            if count > end:
                next_marker = write_marker(_MARKER_KIND, end, token)
            elif page.NextToken:
                next_marker = write_marker(_MARKER_KIND, max(skip - count, 0), page.NextToken)
            return Page(page.VpcSet[skip:end], next_marker, page.RequestId or reply.request_id())

        params = {"MaxResults": min(max(end, MIN_PAGE), MAX_PAGE), "NextToken": token or None}
        return self._send("DescribeVpcs", params, parse)

    def _get(self, id: str) -> Flow[KingsoftVpc]:
        def parse(reply: Reply) -> KingsoftVpc:
            found = reply.model(_Found)
            if found.VpcSet is None and found.RequestId is None:
                raise ValueError("it has neither VpcSet nor RequestId")
            for vpc in found.VpcSet or ():
                if vpc.id == id:
                    return vpc
            raise self._missing(id, found.RequestId)

        return self._send("DescribeVpcs", {"VpcId": [id]}, parse)

    def _create(self, fields: Options, tags: Mapping[str, str]) -> Flow[KingsoftVpc]:
        params = _parameters({**fields, "tags": ""} if tags else fields, "create", "name", "cidr")
        return self._send("CreateVpc", params, _created, idempotent=False)

    def _update(self, id: str, fields: Options) -> Flow[KingsoftVpc]:
        params = {"VpcId": id, **_parameters(fields, "update", "name")}
        yield from self._send("ModifyVpc", params, _done)
        return (yield from self._read_back(id))

    def _delete(self, id: str) -> Flow[None]:
        return self._send("DeleteVpc", {"VpcId": id}, _done)

    def _send(
        self,
        action: str,
        params: dict[str, Any],
        parse: Callable[[Reply], T],
        idempotent: bool = True,
    ) -> Flow[T]:
        method = "GET" if action == "DescribeVpcs" else "POST"
        options = CallOptions(params=params, method=method, idempotent=idempotent)
        return self._api.send("vpc", action, VERSION, parse, options)


def _parameters(fields: Options, verb: str, *supported: str) -> dict[str, Any]:
    if lacking := [name for name in fields if name not in supported]:
        raise ValueError(f"Kingsoft Cloud cannot {verb} a VPC with {' or '.join(lacking)}.")
    return {_PARAMETERS[name]: value for name, value in fields.items()}


def _created(reply: Reply) -> KingsoftVpc:
    return reply.model(_Created).Vpc


def _done(reply: Reply) -> None:
    if not reply.model(_Done).Return:
        raise ValueError("Return is false, and no error says why")
