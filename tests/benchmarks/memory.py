"""Peak resident memory, each figure from a process of its own. It needs Linux."""

from pathlib import Path

import httpx

from cloudclient import HuaweiAuth, HuaweiClient
from tests.benchmarks.measure import in_new_process, row
from tests.support import KEYS


def iterate(url, count):
    with HuaweiClient(KEYS, project_id=str(count), endpoint=url) as client:
        assert sum(1 for _ in client.vpcs.iter()) == count


def upload(url, mebibytes):
    headers = {"X-Sdk-Content-Sha256": "UNSIGNED-PAYLOAD", "Content-Length": str(mebibytes << 20)}
    chunks = (bytes([n % 256]) * 2**16 for n in range(mebibytes * 16))
    httpx.put(url, headers=headers, content=chunks, auth=HuaweiAuth(KEYS)).raise_for_status()


def high_water():
    # Not ru_maxrss, which a new process inherits from its parent.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024


def run(url):
    def peak(work, size):
        return [
            in_new_process(
                f"import {__name__} as m; m.{work}({url!r}, {size}); print(m.high_water())"
            )
        ]

    large, small = peak("iterate", 200_000), peak("iterate", 20_000)
    row("Peak memory, `iter` over 200,000 VPCs", "the same over 20,000", large, small, "MiB", 1.1)
    large, small = peak("upload", 1024), peak("upload", 100)
    row("Peak memory, 1 GiB unsigned upload", "the same with 100 MiB", large, small, "MiB", 1.1)
