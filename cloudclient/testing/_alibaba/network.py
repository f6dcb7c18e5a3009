"""Alibaba's actions for VPCs and vSwitches."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..._arguments import cidr_block
from .._account import Account, Stored, StoredSubnet, StoredVpc
from .._cloud import Body, Received

S = TypeVar("S", bound=Stored)


def _describe_vpcs(account: Account, request: Received) -> Body:
    params, region = request.params, request.params["RegionId"]
    page, paging = _page(
        request,
        [
            vpc
            for vpc in account.vpcs.values()
            if vpc.id in params.get("VpcId", vpc.id).split(",")
            and vpc.name == params.get("VpcName", vpc.name)
            and vpc.group == params.get("ResourceGroupId", vpc.group)
        ],
    )
    return {**paging, "Vpcs": {"Vpc": [_vpc(account, vpc, region) for vpc in page]}}


def _describe_vpc(account: Account, request: Received) -> Body:
    vpc = account.vpcs.get(request.params["VpcId"])
    return _vpc(account, vpc, request.params["RegionId"]) if vpc else {"VpcId": "", "Status": ""}


def _create_vpc(account: Account, request: Received) -> Body:
    params = request.params
    keys = (name for name in params if name.startswith("Tag.") and name.endswith(".Key"))
    vpc = account.add_vpc(
        params.get("VpcName", ""),
        params.get("CidrBlock", "172.16.0.0/12"),
        params.get("Description", ""),
        tags={params[key]: params.get(key.removesuffix("Key") + "Value", "") for key in keys},
        group=params.get("ResourceGroupId", ""),
        pending=True,
    )
    return {"VpcId": vpc.id, "VRouterId": f"vrt-{vpc.id}", "ResourceGroupId": vpc.group}


def _modify_vpc(account: Account, request: Received) -> Body:
    vpc, params = account.vpc(request.params["VpcId"]), request.params
    vpc.cidr = cidr_block(params.get("CidrBlock", vpc.cidr))
    vpc.name = params.get("VpcName", vpc.name)
    vpc.description = params.get("Description", vpc.description)
    return {}


def _delete_vpc(account: Account, request: Received) -> Body:
    account.delete_vpc(request.params["VpcId"])
    return {}


def _describe_switches(account: Account, request: Received) -> Body:
    page, paging = _page(request, account.subnets_of(request.params.get("VpcId")))
    return {**paging, "VSwitches": {"VSwitch": [_switch(subnet) for subnet in page]}}


def _describe_switch(account: Account, request: Received) -> Body:
    subnet = account.subnets.get(request.params["VSwitchId"])
    return _switch(subnet) if subnet else {"VSwitchId": "", "Status": ""}


def _create_switch(account: Account, request: Received) -> Body:
    params, name = request.params, request.params.get("VSwitchName", "")
    subnet = account.add_subnet(params["VpcId"], name, params["CidrBlock"], params["ZoneId"], True)
    return {"VSwitchId": subnet.id}


def _delete_switch(account: Account, request: Received) -> Body:
    account.delete_subnet(request.params["VSwitchId"])
    return {}


ACTIONS: dict[str, Callable[[Account, Received], Body]] = {
    "DescribeVpcs": _describe_vpcs,
    "DescribeVpcAttribute": _describe_vpc,
    "CreateVpc": _create_vpc,
    "ModifyVpcAttribute": _modify_vpc,
    "DeleteVpc": _delete_vpc,
    "DescribeVSwitches": _describe_switches,
    "DescribeVSwitchAttributes": _describe_switch,
    "CreateVSwitch": _create_switch,
    "DeleteVSwitch": _delete_switch,
}


def _page(request: Received, items: list[S]) -> tuple[list[S], Body]:
    number, size = request.number("PageNumber", 1, 1), request.number("PageSize", 10, 1, 50)
    paging = {"TotalCount": len(items), "PageNumber": number, "PageSize": size}
    return items[(number - 1) * size : number * size], paging


def _shared(item: Stored) -> Body:
    return {
        "Status": "Pending" if item.report_pending() else "Available",
        "IsDefault": False,
        "CidrBlock": item.cidr,
        "Ipv6CidrBlock": "",
        "CreationTime": f"{item.created_at:%Y-%m-%dT%H:%M:%SZ}",
    }


def _vpc(account: Account, vpc: StoredVpc, region: str) -> Body:
    return _shared(vpc) | {
        "VpcId": vpc.id,
        "VpcName": vpc.name,
        "Description": vpc.description,
        "RegionId": region,
        "ResourceGroupId": vpc.group,
        "VRouterId": f"vrt-{vpc.id}",
        "VSwitchIds": {"VSwitchId": [subnet.id for subnet in account.subnets_of(vpc.id)]},
        "Tags": {"Tag": [{"Key": key, "Value": value} for key, value in vpc.tags.items()]},
    }


def _switch(subnet: StoredSubnet) -> Body:
    return _shared(subnet) | {
        "VSwitchId": subnet.id,
        "VSwitchName": subnet.name,
        "VpcId": subnet.vpc_id,
        "ZoneId": subnet.zone,
        "AvailableIpAddressCount": subnet.available_ips,
    }
