"""A server of canned replies, run as a process of its own so that its CPU time is not counted."""

import asyncio
import json
import subprocess
import sys
from contextlib import contextmanager, suppress
from functools import lru_cache
from urllib.parse import parse_qsl


def huawei_vpc(number):
    return {
        "id": f"6f1d2c3b-4a59-4e68-9b7a-{number:012}",
        "name": f"vpc-{number}",
        "description": "",
        "cidr": "10.0.0.0/16",
        "status": "OK",
        "routes": [],
        "enterprise_project_id": "0",
        "tenant_id": "0a1b2c3d4e5f60718293a4b5c6d7e8f9",
        "created_at": "2025-03-04T05:06:07",
        "updated_at": "2025-03-04T05:06:07",
        "block_service_endpoint_states": "off",
        "enable_network_address_usage_metrics": False,
    }


def action_vpc(number, **own):
    return {"VpcId": f"vpc-{number}", "VpcName": "web", "CidrBlock": "10.0.0.0/16", **own}


def http(body):
    data = json.dumps(body).encode()
    head = b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nX-Request-Id: 5d0c1f7e\r\n"
    return b"%bContent-Length: %d\r\n\r\n%b" % (head, len(data), data)


KINGSOFT = http(
    {"RequestId": "r", "VpcSet": [action_vpc(n, CreateTime="2024-03-05 14:07:08") for n in (0, 1)]}
)
ALIBABA = http(
    {
        "RequestId": "r",
        "TotalCount": 2,
        "Vpcs": {"Vpc": [action_vpc(n, CreationTime="2025-03-14T09:26:53Z") for n in (0, 1)]},
    }
)


@lru_cache(maxsize=4)
def huawei(target):
    """A project id that is a number says how many VPCs there are."""
    path, _, query = target.partition("?")
    params, project = dict(parse_qsl(query)), path.split("/")[2]
    start = int(params["marker"][-12:]) + 1 if "marker" in params else 0
    end = min(start + int(params.get("limit", 2000)), int(project) if project.isdigit() else 2000)
    return http({"vpcs": [huawei_vpc(number) for number in range(start, end)]})


async def talk(reader, writer):
    with suppress(asyncio.IncompleteReadError, asyncio.CancelledError, ConnectionError):
        while head := (await reader.readuntil(b"\r\n\r\n")).decode().lower():
            left = int(head.partition("content-length:")[2].partition("\r")[0] or 0)
            while left:
                left -= len(await reader.readexactly(min(left, 2**16)))
            target = head.split()[1]
            if "/vpcs" in target:
                writer.write(huawei(target))
            else:
                writer.write(ALIBABA if "x-acs-action" in head else KINGSOFT)
    writer.close()


async def main():
    server = await asyncio.start_server(talk, "127.0.0.1", 0, backlog=2048)
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)  # Until the benchmark ends, however it ends.


@contextmanager
def running():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", __name__], **pipes) as process:
        yield f"http://127.0.0.1:{int(process.stdout.readline())}"


if __name__ == "__main__":
    asyncio.run(main())
