"""What a generated module sends and gives. tests/vendors compares it with the real SDKs."""

import json
import sys
from datetime import datetime, timezone
from decimal import Decimal

import httpx
import pytest

from cloudclient import APIError, ResponseError, ServerError
from cloudclient._generator import alibaba
from cloudclient._signing.encoding import parse_query
from tests.support import PROJECT, collect


def form(route):
    return dict(parse_query(route.calls.last.request.content.decode()))


async def test_each_parameter_has_its_own_style(make_api, route):
    route.respond(json={})
    nested = {"key": "a", "any_of": [{"text": "b", "key": None}]}
    await make_api("alibaba").describe_things(
        vector=[0.5, 0.25], ids=["a", "b"], filter=nested, labels={"my_key": "c"}
    )
    assert form(route) == {
        "Vector": "[0.5,0.25]",
        "Ids": "a,b",
        "Filter.Key": "a",
        'Filter.AnyOf.1.a"\\\n{b}网': "b",
        "Labels.my_key": "c",
    }
    assert route.calls.last.request.headers["x-acs-action"] == "DescribeThings"


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (
            {"filter": {"any_of": [{"Key": "a"}]}},
            "filter.any_of has no key 'Key'. Its keys are key",
        ),
        ({"ids": "ab"}, "ids must be a list, not str"),
        ({"filter": []}, "filter must be a dict"),
    ],
)
async def test_a_misspelt_filter_is_not_dropped(arguments, named, make_api, route):
    with pytest.raises(TypeError, match=named):
        await make_api("alibaba").describe_things(**arguments)
    assert not route.called


async def test_the_region_goes_only_where_it_is_required(make_api, route):
    route.respond(json={})
    api = make_api("alibaba")
    await api.stop()
    assert form(route) == {}
    for given, sent in ((None, "cn-hangzhou"), ("other", "other")):
        await api.list_things(region_id=given)
        assert dict(route.calls.last.request.url.params) == {"RegionId": sent}


@pytest.mark.parametrize(
    ("cloud", "options", "host"),
    [
        ("alibaba", {}, "demo.cn-hangzhou.aliyuncs.com"),
        ("alibaba", {"region": "cn-wuhan"}, "demo.aliyuncs.com"),
        ("alibaba", {"region": "cn-wuhan", "endpoint": "https://mine"}, "mine"),
        ("huawei", {"region": "cn-east-3"}, "other.myhuaweicloud.cn"),
        ("huawei", {}, "demo.ap-southeast-3.myhuaweicloud.com"),
    ],
)
async def test_the_host_is_the_vendors_unless_one_is_given(cloud, options, host, make_api, route):
    route.respond(json={})
    api = make_api(cloud, options)
    await (api.stop() if cloud == "alibaba" else api.list_disks())
    assert route.calls.last.request.url.host == host


async def test_a_reply_keeps_what_it_did_not_declare(make_api, route):
    odd = {"Size": "many", "Schema": 5, "ModelConfig": "c", "List": ["a", {}], "From": "f"}
    route.respond(json={"Things": [odd | {"Parent": {"Size": "2"}}, None], "New": 1})
    reply = await make_api("alibaba").describe_things()
    thing, nothing = reply.things
    assert (thing.size, thing.schema, thing.model_config_) == ("many", "5", "c")
    assert (thing.list, thing._from, thing.parent.size, thing.price) == (["a", {}], "f", 2, None)
    assert (nothing, reply.model_extra) == (None, {"New": 1})


async def test_a_reply_that_is_empty_or_text(make_api, route):
    api = make_api("alibaba")
    route.respond(204)
    assert (await api.stop()).things is None
    route.respond(text="a line")
    assert await api.get_log() == "a line"


async def test_money_is_exact(make_api, route, monkeypatch):
    monkeypatch.setattr(alibaba, "BILLING", {"demo"})
    monkeypatch.setattr("cloudclient._clouds.alibaba.api.BILLING", {"demo"})
    route.respond(content='{"Things": [{"Price": 0.10000000000000000001}]}')
    reply = await make_api("alibaba").describe_things()
    assert reply.things[0].price == Decimal("0.10000000000000000001")


async def test_only_a_read_or_a_call_with_a_token_is_retried(make_api, route):
    route.respond(503)
    api = make_api("alibaba")
    for call, attempts in (
        (api.describe_things, 3),
        (api.stop, 1),
        (lambda: api.create_thing(group="a"), 1),
        (lambda: api.create_thing(group="a/b", client_token="t"), 3),
    ):
        before = route.call_count
        with pytest.raises(ServerError):
            await call()
        assert route.call_count - before == attempts
    request = route.calls.last.request
    assert (request.url.raw_path, request.content) == (
        b"/groups/a%2Fb/things",
        b'{"ClientToken": "t"}',
    )


async def test_a_failure_inside_a_200(make_api, route):
    route.respond(json={"Code": "isv.LIMIT", "Message": "No."})
    with pytest.raises(APIError, match=r"isv\.LIMIT"):
        await make_api("alibaba").stop()
    assert (await make_api("alibaba", check=False).stop()).model_extra["Code"] == "isv.LIMIT"


async def test_walks(make_api, route):
    pages = [
        {"Things": [{"Size": n}], "TotalCount": 2, "NextToken": "t" * (n == 1)} for n in (1, 2)
    ]
    api = make_api("alibaba")
    for walk, position in (
        (api.iter_describe_things, "PageNumber=2"),
        (api.iter_list_things, "NextToken=t"),
    ):
        route.side_effect = [httpx.Response(200, json=page) for page in pages]
        assert [thing.size for thing in await collect(walk())] == [1, 2]
        request = route.calls.last.request
        assert position in f"{request.url}{request.content}"


async def test_huawei(make_api, route):
    api = make_api("huawei")
    route.respond(json={"servers": [{"OS-EXT-IPS:type": "fixed", "at": "2025-03-04T05:06:07Z"}]})
    [server] = await collect(api.iter_list_servers(id=["a", "b"]))
    assert (server.os_ext_ip_stype, server.at.year) == ("fixed", 2025)
    assert route.calls.last.request.url.query == b"id=a&id=b"
    assert not hasattr(sys.modules["generated"].Api, "iter_list_disks")  # It has only an offset.

    route.respond(json=["done"], headers={"x-job-id": "j"})
    body = {"k": {"os_ext_ip_stype": "a", "at": datetime(2025, 3, 4, tzinfo=timezone.utc)}}
    reply = await api.update_server(id="1", body=body)
    request = route.calls.last.request
    assert (reply.body, reply.job, request.url.path) == (["done"], "j", f"/v2/{PROJECT}/servers/1")
    sent = {"k": {"OS-EXT-IPS:type": "a", "at": "2025-03-04T00:00:00+00:00"}}
    assert json.loads(request.content) == sent
    route.respond(text="not JSON")
    assert (await api.update_server(id="1", project_id="p")).body == "not JSON"
    with pytest.raises(ResponseError, match="not the JSON object of a ListDisksResponse"):
        await api.list_disks()


async def test_kingsoft(make_api, route):
    route.respond(json={"A": 1})
    api = make_api("kingsoft")
    assert await api.describe_db_things(max_results=5, from_=["a"]) == {"A": 1}
    named = {"Action": "DescribeDBThings", "Version": "2020-01-01"}
    assert form(route) == {"MaxResults": "5", "From.1": "a", **named}
    await api.create_thing(from_=["a"])
    assert json.loads(route.calls.last.request.content) == {"From": ["a"]}
