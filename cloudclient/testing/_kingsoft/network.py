"""Kingsoft's actions for VPCs and subnets."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import timedelta, timezone
from ipaddress import IPv4Address, IPv4Network
from typing import TypeVar

from .._account import Account, Stored, StoredSubnet, StoredVpc
from .._cloud import Body, Received

S = TypeVar("S", bound=Stored)

_BEIJING = timezone(timedelta(hours=8))


def _describe_vpcs(account: Account, request: Received) -> Body:
    return _page(request, "Vpc", account.vpcs.values(), _vpc)


def _create_vpc(account: Account, request: Received) -> Body:
    return {
        "Vpc": _vpc(account.add_vpc(request.params.get("VpcName", ""), request.params["CidrBlock"]))
    }


def _modify_vpc(account: Account, request: Received) -> Body:
    vpc = account.vpc(request.params["VpcId"])
    vpc.name = request.params.get("VpcName", vpc.name)
    return {"Return": True}


def _delete_vpc(account: Account, request: Received) -> Body:
    account.delete_vpc(request.params["VpcId"])
    return {"Return": True}


def _describe_subnets(account: Account, request: Received) -> Body:
    subnets = account.subnets_of(None)
    for name, value in request.params.items():
        if name.startswith("Filter.") and name.endswith(".Name"):
            if value != "vpc-id":
                raise ValueError("the only filter here is vpc-id")
            wanted = _listed(request, name.removesuffix("Name") + "Value")
            subnets = [subnet for subnet in subnets if subnet.vpc_id in wanted]
    return _page(request, "Subnet", subnets, _subnet)


def _create_subnet(account: Account, request: Received) -> Body:
    params, cidr = request.params, request.params["CidrBlock"]
    if params["SubnetType"] != "Reserve" and IPv4Address(params["GatewayIp"]) not in IPv4Network(
        cidr
    ):
        raise ValueError("GatewayIp is outside the subnet")
    name, zone = params.get("SubnetName", ""), params.get("AvailabilityZone", "")
    return {"Subnet": _subnet(account.add_subnet(params["VpcId"], name, cidr, zone))}


def _delete_subnet(account: Account, request: Received) -> Body:
    account.delete_subnet(request.params["SubnetId"])
    return {"Return": True}


ACTIONS = {
    "DescribeVpcs": _describe_vpcs,
    "CreateVpc": _create_vpc,
    "ModifyVpc": _modify_vpc,
    "DeleteVpc": _delete_vpc,
    "DescribeSubnets": _describe_subnets,
    "CreateSubnet": _create_subnet,
    "DeleteSubnet": _delete_subnet,
}


def _listed(request: Received, name: str) -> set[str]:
    return {value for key, value in request.params.items() if key.startswith(f"{name}.")}


def _page(request: Received, word: str, items: Iterable[S], show: Callable[[S], Body]) -> Body:
    ids = _listed(request, f"{word}Id")
    found = [item for item in items if not ids or item.id in ids]
    start = request.number("NextToken", 1, 1) - 1
    end = start + request.number("MaxResults", 1000, 5, 1000)
    more = {"NextToken": str(end + 1)} if end < len(found) else {}
    return {f"{word}Set": [show(item) for item in found[start:end]], **more}


def _shared(word: str, item: Stored) -> Body:
    return {
        f"{word}Id": item.id,
        f"{word}Name": item.name,
        "CidrBlock": item.cidr,
        "CreateTime": f"{item.created_at.astimezone(_BEIJING):%Y-%m-%d %H:%M:%S}",
    }


def _vpc(vpc: StoredVpc) -> Body:
    return _shared("Vpc", vpc) | {"IsDefault": False, "ProvidedIpv6CidrBlock": False}


def _subnet(subnet: StoredSubnet) -> Body:
    return _shared("Subnet", subnet) | {
        "VpcId": subnet.vpc_id,
        "SubnetType": "Normal",
        "AvailabilityZoneName": subnet.zone,
        "AvailableIpNumber": str(subnet.available_ips),
    }
