"""Which calls get the project's id, and which the account's."""

import asyncio
import json

import httpx
import pytest

from cloudclient import PermissionDeniedError
from tests.support import PROJECT, TEMPORARY, refusal


@pytest.fixture
def sent(route):
    def answer(request):
        bodies = {
            "/v3/projects": {"projects": [{"id": PROJECT}]},
            "/v3/auth/domains": {
                "domains": [] if "x-security-token" in request.headers else [{"id": "d1"}]
            },
            "/v5/caller-identity": {"account_id": "d2"},
        }
        scope = [request.headers.get(name) for name in ("x-project-id", "x-domain-id")]
        requests.append(
            (request.url.host.removesuffix(".myhuaweicloud.com"), request.url.path, *scope)
        )
        return httpx.Response(200, json=bodies.get(request.url.path, {}))

    requests = []
    route.side_effect = answer
    return requests


async def test_the_account_is_looked_up_once(make_client, sent):
    client = make_client("huawei")
    await asyncio.gather(*(client.request("GET", "/{domain_id}", service="cdn") for _ in range(5)))
    await client.with_options(timeout=5).request("GET", "/", service="iam")
    assert sent == [
        ("iam.ap-southeast-3", "/v3/auth/domains", None, None),
        *[("cdn", "/d1", None, "d1")] * 5,
        ("iam.ap-southeast-3", "/", None, "d1"),
    ]


async def test_other_keys_get_their_own_account_from_sts(make_client, sent):
    client = make_client("huawei", region=None, domain_id="mine")
    await client.with_options(credentials=TEMPORARY).request("GET", "/", service="bss")
    assert sent == [
        ("iam", "/v3/auth/domains", None, None),
        ("sts.cn-north-4", "/v5/caller-identity", None, None),
        ("bss", "/", None, "d2"),
    ]


async def test_a_lookup_is_made_only_when_it_is_needed(make_client, sent):
    client = make_client("huawei", project_id=None)
    for service, path in [("dns", "/a"), ("iam", "/b"), ("ecs", "/{project_id}"), ("dns", "/c")]:
        await client.request("GET", path, service=service)
    await client.request("GET", "/d", service="cdn", headers={"X-Domain-Id": "theirs"})
    await client.request("GET", "/{domain_id}", service="ecs")
    assert [request[1:] for request in sent] == [
        ("/a", None, None),
        ("/b", None, None),
        ("/v3/projects", None, None),
        (f"/{PROJECT}", PROJECT, None),
        ("/c", PROJECT, None),
        ("/d", None, "theirs"),
        ("/v3/auth/domains", None, None),
        ("/d1", PROJECT, None),
    ]


PROFILE = {"name": "default", "accessKeyId": "AK", "secretAccessKey": "SK", "domainId": "saved"}


@pytest.mark.parametrize(
    ("file", "text", "domain"),
    [
        (".hcloud/config.json", json.dumps({"profiles": [PROFILE]}), "saved"),
        (".huaweicloud/credentials", "[global]\nak=AK\nsk=SK\ndomain_id=saved", "saved"),
        (
            ".huaweicloud/credentials",
            "[basic]\nak=AK\nsk=SK\n[global]\nak=AK\ndomain_id=saved",
            "saved",
        ),
        (
            ".huaweicloud/credentials",
            "[basic]\nak=AK\nsk=SK\n[global]\nak=B\ndomain_id=saved",
            "d1",
        ),
    ],
)
async def test_the_account_comes_from_a_setting(
    make_client, sent, home, monkeypatch, file, text, domain
):
    (home / file).parent.mkdir()
    (home / file).write_text(text)
    await make_client("huawei", None).request("GET", "/", service="eps")
    assert sent[-1][3] == domain
    monkeypatch.setenv("HW_DOMAIN_ID", "from-env")
    await make_client("huawei", None).request("GET", "/", service="eps")
    assert sent[-1][3] == "from-env"


async def test_a_refused_lookup_reaches_the_caller(make_client, route):
    route.return_value = refusal("huawei", 403, "IAM.0002")
    with pytest.raises(PermissionDeniedError, match=r"IAM\.0002"):
        await make_client("huawei").request("POST", "/", service="cdn")
    assert route.call_count == 1
