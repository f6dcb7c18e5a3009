"""A fan-out against a rate limit: how many calls succeed, how soon, and with how many requests."""

import asyncio
import logging
import multiprocessing
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import botocore.config
import botocore.session
import httpx

from tests import limits, simulation
from tests.benchmarks import peers
from tests.benchmarks.peers import client
from tests.support import KEYS, SECRET

CALLS, RATE, THREADS = 500, 50, 100
LIMITS = {"window": "fixed window", "bucket": "token bucket"}


def in_threads(call):
    with ThreadPoolExecutor(THREADS) as pool:
        return sum(not f.exception() for f in [pool.submit(call) for _ in range(CALLS)])


def in_tasks(cloud, url, count=CALLS):
    async def work():
        async with client(cloud, url, "Async") as ours:
            return count - len(await simulation.fan_out(lambda: ours.vpcs.list(2), count))

    return asyncio.run(work())


def in_processes(cloud, url):
    with multiprocessing.get_context("fork").Pool(4) as pool:
        return sum(pool.starmap(in_tasks, [(cloud, url, CALLS // 4)] * 4))


def adaptive_botocore(url):
    config = botocore.config.Config(retries={"mode": "adaptive"}, max_pool_connections=THREADS)
    keys = {"aws_access_key_id": KEYS.access_key, "aws_secret_access_key": SECRET}
    sts = botocore.session.Session().create_client(
        "sts", "us-east-1", endpoint_url=url, config=config, **keys
    )
    return sts.get_caller_identity


def show(work, who, done, count, seconds, ideal, requests, goals=""):
    met = done == count and (goals != "pace" or (seconds <= 1.2 * ideal and requests <= 1.4))
    verdict = goals and f"{'1.2, 1.4' if goals == 'pace' else 'all'} {'met' if met else 'MISSED'}"
    figures = f"{done} of {count} | {seconds:.1f} s | {seconds / ideal:.2f} | {requests:.2f}"
    print(f"| {work} | {who} | {figures} | {verdict} |", flush=True)


def measure(url, limit, who, work, goals=""):
    httpx.get(f"{url}/limit/{limit}/{RATE}")
    start = time.monotonic()
    done = work()
    seconds, requests = time.monotonic() - start, httpx.get(f"{url}/limit/none/0").json()
    label = f"{RATE} a second, {LIMITS[limit]}"
    show(label, who, done, CALLS, seconds, CALLS / RATE, requests / CALLS, goals)


def simulated(label, cloud, count, allowed, seconds):
    runs = [
        simulation.run(simulation.Cloud(cloud, limits.FixedWindow(allowed, seconds, n / 5)), count)
        for n in range(5)
    ]
    failed = max(len(failures) for failures, _, _ in runs)
    took, requests = (statistics.median(run[n] for run in runs) for n in (1, 2))
    who = f"{cloud.title()}, async, simulated"
    show(label, who, count - failed, count, took, count / allowed * seconds, requests, "all")


def run(url):
    logging.disable()
    print("| Limit | Client | Succeeded | Time | Of the ideal | Requests a call | Goal |")
    print("|---|---|--:|--:|--:|--:|---|")
    for limit in LIMITS:
        for cloud, package in peers.PACKAGES.items():
            name, sdk = cloud.title(), getattr(peers, cloud)(url)["sdk"]
            with client(cloud, url) as ours:
                measure(url, limit, f"{name}, async", partial(in_tasks, cloud, url), "pace")
                listing = partial(in_threads, partial(ours.vpcs.list, 2))
                measure(url, limit, f"{name}, {THREADS} threads", listing, "pace")
            measure(url, limit, f"{package}, {THREADS} threads", partial(in_threads, sdk))
        boto = adaptive_botocore(url)
        measure(url, limit, f"botocore, adaptive, {THREADS} threads", partial(in_threads, boto))
    for cloud in peers.PACKAGES:
        who = f"{cloud.title()}, 4 processes"
        measure(url, "window", who, partial(in_processes, cloud, url), "all")
    for cloud in peers.PACKAGES:
        simulated("100 a minute", cloud, CALLS, 100, 60)
        simulated("2 a second", cloud, 100, 2, 1)
