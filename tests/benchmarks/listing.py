"""Sync `vpcs.list`, from the call to the parsed result."""

import json
from datetime import datetime

import httpx
from pydantic import BaseModel

from cloudclient import AlibabaClient, HuaweiClient, KingsoftClient
from tests.benchmarks.measure import calls, in_turn, row
from tests.support import KEYS, PROJECT, REGIONS
from tests.vendors import sdks


class PlainVpc(BaseModel):
    id: str
    name: str
    cidr: str
    status: str
    description: str
    created_at: datetime


class PlainPage(BaseModel):
    vpcs: list[PlainVpc]


def compare(size, count, **lists):
    for call in lists.values():
        assert len(call()) == size
    return in_turn({name: calls(call, count) for name, call in lists.items()})


def huawei(url, size, count, goal):
    sdk, models = sdks.huawei(url)
    with HuaweiClient(KEYS, project_id=PROJECT, endpoint=url) as client, httpx.Client() as http:
        target = f"{url}/v1/{PROJECT}/vpcs?limit={size}"
        took = compare(
            size,
            count,
            ours=lambda: client.vpcs.list(limit=size),
            sdk=lambda: sdk.list_vpcs(models.ListVpcsRequest(limit=size)).vpcs,
            plain=lambda: PlainPage.model_validate_json(http.get(target).content).vpcs,
        )
    work, unit = f"Sync `vpcs.list`, {size:,} VPCs", "µs" if size == 2 else "ms"
    row(work, "huaweicloudsdkvpc", took["ours"], took["sdk"], unit, goal)
    row(work, "unsigned httpx and a six-field model", took["ours"], took["plain"], unit)


def kingsoft(url):
    sdk, models = sdks.kingsoft(url)
    with KingsoftClient(KEYS, region=REGIONS["kingsoft"], endpoint=url) as client:
        took = compare(
            2,
            200,
            ours=client.vpcs.list,
            sdk=lambda: json.loads(sdk.DescribeVpcs(models.DescribeVpcsRequest()))["VpcSet"],
        )
    row("Sync `vpcs.list`, Kingsoft", "kingsoftcloud-sdk-python", took["ours"], took["sdk"], "µs")


def alibaba(url):
    (sdk, models), region = sdks.alibaba(url), REGIONS["alibaba"]
    with AlibabaClient(KEYS, region=region, endpoint=url) as client:
        took = compare(
            2,
            200,
            ours=client.vpcs.list,
            sdk=lambda: (
                sdk.describe_vpcs(models.DescribeVpcsRequest(region_id=region)).body.vpcs.vpc
            ),
        )
    row("Sync `vpcs.list`, Alibaba", "alibabacloud-vpc20160428", took["ours"], took["sdk"], "µs")


def run(url):
    huawei(url, size=2, count=200, goal=0.4)
    huawei(url, size=2000, count=5, goal=0.06)
    kingsoft(url)
    alibaba(url)
