"""No one may save time by skipping the check of the server's certificate."""

import asyncio
import inspect
import logging

import trustme

from tests.benchmarks import peers, server


def failure_of(call):
    try:
        if inspect.iscoroutine(result := call()):
            asyncio.run(result)
    except Exception as error:
        return f"{error} {error!r}"
    return ""


def run(url):
    logging.disable()
    with server.running(trustme.CA()) as stranger:
        for pair in (peers.huawei, peers.kingsoft, peers.alibaba, peers.async_alibaba):
            for name, call in pair(stranger).items():
                assert "CERTIFICATE_VERIFY_FAILED" in failure_of(call), (pair.__name__, name)
