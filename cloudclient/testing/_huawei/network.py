"""Huawei's v1 API for VPCs and subnets."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv4Network
from typing import TypeVar

from ..._arguments import cidr_block
from ..._signing.encoding import decode
from .._account import Account, Stored, StoredSubnet, StoredVpc
from .._cloud import Body, Received
from .._faults import Declined

S = TypeVar("S", bound=Stored)


def serve(account: Account, request: Received) -> Body | None:
    """Return the reply's body, or None after a deletion."""
    route = re.search(r"/v1/([^/]+)/((?:vpcs|subnets)(?:/[^/]+)*)/?$", request.path)
    if route and route[1] != account.project_id:
        raise Declined("other_project")
    match request.method, [decode(segment) for segment in route[2].split("/")] if route else []:
        case "GET", ["vpcs"]:
            group = request.params.get("enterprise_project_id")
            vpcs = (
                v
                for v in account.vpcs.values()
                if group in (None, "all_granted_eps", v.group or "0")
            )
            return {"vpcs": [_vpc(account, vpc) for vpc in _page(account, request, vpcs)]}
        case "POST", ["vpcs"]:
            return {"vpc": _vpc(account, _create_vpc(account, json.loads(request.body)["vpc"]))}
        case "GET", ["vpcs", id]:
            return {"vpc": _vpc(account, account.vpc(id))}
        case "PUT", ["vpcs", id]:
            _update_vpc(account, account.vpc(id), json.loads(request.body)["vpc"])
            return {"vpc": _vpc(account, account.vpc(id))}
        case "DELETE", ["vpcs", id]:
            account.delete_vpc(id)
        case "GET", ["subnets"]:
            subnets = account.subnets_of(request.params.get("vpc_id"))
            return {"subnets": [_subnet(subnet) for subnet in _page(account, request, subnets)]}
        case "POST", ["subnets"]:
            return {"subnet": _subnet(_create_subnet(account, json.loads(request.body)["subnet"]))}
        case "GET", ["subnets", id]:
            return {"subnet": _subnet(account.subnet(id))}
        case "DELETE", ["vpcs", vpc_id, "subnets", id]:
            if account.subnet(id).vpc_id != vpc_id:
                raise Declined("other_vpc")
            account.delete_subnet(id)
        case _:
            raise Declined("no_api")
    return None


def _page(account: Account, request: Received, items: Iterable[S]) -> list[S]:
    limit, marker = request.number("limit", 2000, 0, 2000), request.params.get("marker")
    if marker and marker not in account.ranks:
        raise ValueError("marker is not the id of a resource")
    after = account.ranks[marker] if marker else -1
    return [item for item in items if account.ranks[item.id] > after][:limit]


def _create_vpc(account: Account, fields: Body) -> StoredVpc:
    return account.add_vpc(
        _free_name(account, fields.get("name", ""), None),
        fields["cidr"],
        fields.get("description", ""),
        tags=dict(tag.split("*", 1) for tag in fields.get("tags", ())),
        group=fields.get("enterprise_project_id", ""),
        pending=True,
    )


def _update_vpc(account: Account, vpc: StoredVpc, fields: Body) -> None:
    vpc.name, vpc.cidr, vpc.description = (
        _free_name(account, fields["name"], vpc) if "name" in fields else vpc.name,
        cidr_block(fields.get("cidr", vpc.cidr)),
        fields.get("description", vpc.description),
    )


def _free_name(account: Account, name: str, owner: StoredVpc | None) -> str:
    if name and any(vpc.name == name and vpc is not owner for vpc in account.vpcs.values()):
        raise Declined("name_taken")
    return name


def _create_subnet(account: Account, fields: Body) -> StoredSubnet:
    if IPv4Address(fields["gateway_ip"]) not in IPv4Network(fields["cidr"]):
        raise ValueError("gateway_ip is outside the subnet")
    zone = fields.get("availability_zone", "")
    return account.add_subnet(fields["vpc_id"], fields["name"], fields["cidr"], zone, pending=True)


def _shared(item: Stored) -> Body:
    time = f"{item.created_at:%Y-%m-%dT%H:%M:%S}"
    return {
        "id": item.id,
        "name": item.name,
        "cidr": item.cidr,
        "created_at": time,
        "updated_at": time,
    }


def _vpc(account: Account, vpc: StoredVpc) -> Body:
    return _shared(vpc) | {
        "description": vpc.description,
        "status": "CREATING" if vpc.report_pending() else "OK",
        "routes": [],
        "enterprise_project_id": vpc.group or "0",
        "tenant_id": account.project_id,
    }


def _subnet(subnet: StoredSubnet) -> Body:
    return _shared(subnet) | {
        "vpc_id": subnet.vpc_id,
        "status": "UNKNOWN" if subnet.report_pending() else "ACTIVE",
        "availability_zone": subnet.zone,
        "available_ip_address_count": subnet.available_ips,
    }
