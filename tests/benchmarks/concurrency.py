"""The CPU cost of one async call, as more tasks share a client."""

import asyncio

from httpx_aiohttp import HttpxAiohttpClient

from cloudclient import AsyncHuaweiClient
from tests.benchmarks import peers, trust
from tests.benchmarks.measure import cpu_each, in_turn, row
from tests.support import KEYS, PROJECT


def run(url):
    loop = asyncio.new_event_loop()

    def shared(call, tasks, count):
        async def worker(turns):
            for _ in range(turns):
                assert len(await call()) == 2

        async def work(turns):
            await asyncio.gather(*(worker(turns) for _ in range(tasks)))

        def sample():
            loop.run_until_complete(work(1))  # Connections expire while the others have a turn.
            return cpu_each(lambda: loop.run_until_complete(work(count // tasks)), count)

        return sample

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
    row("Async call, 500 tasks", "ourselves with 1 task", took["many"], took["one"], "µs", 1.2)
    row("Async call, 500 tasks", "ourselves on httpx-aiohttp", took["many"], took["extra"], "µs")

    def alibaba(work, tasks, count):
        lists = peers.async_alibaba(url)
        took = in_turn(
            {name: shared(call, tasks, count) for name, call in lists.items()}, rounds=15
        )
        row(work, peers.PACKAGES["alibaba"], took["ours"], took["sdk"], "µs")

    alibaba("Async list of 2, 1 task", 1, 200)
    alibaba("Async list of 2, 100 tasks", 100, 500)
    with trust.trusting(trust.USUAL):
        alibaba("The same with 1 task, trusting certifi's whole bundle", 1, 20)

    for client in (default, aiohttp):
        loop.run_until_complete(client.aclose())
    loop.run_until_complete(loop.shutdown_asyncgens())
    loop.close()
