"""The CPU cost of one async call, as more tasks share a client."""

import asyncio

from httpx_aiohttp import HttpxAiohttpClient

from cloudclient import AsyncAlibabaClient, AsyncHuaweiClient
from tests.benchmarks.measure import cpu_each, in_turn, row
from tests.support import KEYS, PROJECT, REGIONS
from tests.vendors import sdks


def run(url):
    loop = asyncio.new_event_loop()

    def shared(call, tasks, count):
        async def worker():
            for _ in range(count // tasks):
                await call()

        async def work():
            await asyncio.gather(*(worker() for _ in range(tasks)))

        return lambda: cpu_each(lambda: loop.run_until_complete(work()), count)

    aiohttp = HttpxAiohttpClient()
    default = AsyncHuaweiClient(KEYS, project_id=PROJECT, endpoint=url)
    extra = AsyncHuaweiClient(KEYS, project_id=PROJECT, endpoint=url, http_client=aiohttp)
    took = in_turn(
        {
            "one": shared(lambda: default.vpcs.list(limit=2), 1, 500),
            "many": shared(lambda: default.vpcs.list(limit=2), 500, 2000),
            "extra": shared(lambda: extra.vpcs.list(limit=2), 500, 2000),
        },
        rounds=7,
    )
    row("Async call, 500 tasks", "ourselves with 1 task", took["many"], took["one"], "µs", 1.3)
    row("Async call, 500 tasks", "ourselves on httpx-aiohttp", took["many"], took["extra"], "µs")

    (sdk, models), region = sdks.alibaba(url), REGIONS["alibaba"]
    alibaba = AsyncAlibabaClient(KEYS, region=region, endpoint=url)

    def theirs():
        return sdk.describe_vpcs_async(models.DescribeVpcsRequest(region_id=region))

    for tasks, label in ((1, "1 task"), (100, "100 tasks")):
        samplers = {
            "ours": shared(alibaba.vpcs.list, tasks, 300),
            "sdk": shared(theirs, tasks, 300),
        }
        took = in_turn(samplers, rounds=7)
        work = f"Async Alibaba call, {label}"
        row(work, "alibabacloud-vpc20160428", took["ours"], took["sdk"], "µs")

    for client in (default, aiohttp, alibaba):
        loop.run_until_complete(client.aclose())
    loop.close()
