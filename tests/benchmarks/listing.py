"""Sync `vpcs.list`, from the call to the parsed result, and the making of more clients."""

from datetime import datetime

import httpx
from pydantic import BaseModel

from cloudclient import Credentials, HuaweiClient
from tests.benchmarks import peers
from tests.benchmarks.measure import ROUNDS, calls, in_turn, row
from tests.support import KEYS, PROJECT, REGIONS


class PlainVpc(BaseModel):
    id: str
    name: str
    cidr: str
    status: str
    description: str
    created_at: datetime


class PlainPage(BaseModel):
    vpcs: list[PlainVpc]


def compare(size, count, lists, rounds=ROUNDS):
    for call in lists.values():
        assert len(call()) == size
    return in_turn({name: calls(call, count) for name, call in lists.items()}, rounds)


def huawei(url, size, count, rounds, unit, goal):
    target = f"{url}/v1/{PROJECT}/vpcs?limit={size}"
    with httpx.Client() as http:
        plain = {"plain": lambda: PlainPage.model_validate_json(http.get(target).content).vpcs}
        took = compare(size, count, peers.huawei(url, size) | plain, rounds)
    work = f"Sync list of {size:,}, Huawei"
    row(work, peers.PACKAGES["huawei"], took["ours"], took["sdk"], unit, goal)
    row(work, "unsigned httpx and a six-field model", took["ours"], took["plain"], unit)


def kingsoft(url):
    took = compare(2, 50, peers.kingsoft(url))
    work = "Sync list of 2, Kingsoft"
    row(work, peers.PACKAGES["kingsoft"], took["ours"], took["sdk"], "µs", 0.4)


def alibaba(url):
    with httpx.Client() as http:

        def bare():
            return http.post(url, headers={"x-acs-action": "DescribeVpcs"}).json()["Vpcs"]["Vpc"]

        took = compare(2, 200, peers.alibaba(url) | {"bare": bare})
    package = peers.PACKAGES["alibaba"]
    row("Sync list of 2, Alibaba", package, took["ours"], took["sdk"], "µs", 0.4)
    row("The same by httpx alone, unsigned and untyped", package, took["bare"], took["sdk"], "µs")


def more_clients(url):
    def make():
        return HuaweiClient(KEYS, region=REGIONS["huawei"], project_id=PROJECT, endpoint=url)

    tenant = Credentials(access_key="TENANT", secret_key="tenant-secret")
    with make() as client:
        works = {
            "call": lambda: client.vpcs.list(limit=2),
            "client": lambda: make().vpcs,
            "copy": lambda: client.with_options(credentials=tenant, region="eu-west-101").vpcs,
        }
        took = in_turn({name: calls(work, 200) for name, work in works.items()})
    peer = "our list of 2"
    row("A second client", peer, took["client"], took["call"], "µs", 1)
    row("`with_options`, other keys and region", peer, took["copy"], took["call"], "µs", 0.2)


def run(url):
    huawei(url, size=2, count=200, rounds=75, unit="µs", goal=0.4)
    # Enough calls that the full collections, which come every few, fall inside a sample.
    huawei(url, size=2000, count=20, rounds=9, unit="ms", goal=0.055)
    kingsoft(url)
    alibaba(url)
    more_clients(url)
