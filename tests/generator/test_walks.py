"""The `iter_…` methods of a generated module."""

import inspect
import json

import httpx
import pytest

from cloudclient import ByLastId, ByOffset, ByPage, ByToken, ResponseError
from cloudclient._generator.description import Collection, Member, Operation, Record, Sent
from cloudclient._generator.paging import walk_of
from tests.support import collect


def answer(route, *pages):
    route.side_effect = [httpx.Response(200, json=page) for page in pages]


def bodies(route):
    texts = [call.request.content.decode() for call in route.calls]
    return [json.loads(t) if t.startswith("{") else dict(httpx.QueryParams(t)) for t in texts]


@pytest.mark.parametrize(
    ("given", "size"),
    [
        ({}, "10"),
        ({"max_results": None}, "10"),
        ({"max_results": 50}, "50"),
        ({"page_size": 7}, "7"),
    ],
)
async def test_a_size_chooses_the_token(given, size, make_api, route):
    answer(route, {"Things": [{"Size": 1}], "NextToken": "t"}, {"Things": [{"Size": 2}]})
    things = await collect(make_api("alibaba").iter_list_groups(**given))
    assert [thing.size for thing in things] == [1, 2]
    assert bodies(route) == [{"MaxResults": size}, {"MaxResults": size, "NextToken": "t"}]


async def test_a_page_number_that_is_required_is_used(make_api, route):
    answer(route, *({"Things": [{"Size": n}], "TotalCount": 2} for n in (1, 2)))
    assert len(await collect(make_api("alibaba").iter_list_zones())) == 2
    assert bodies(route) == [{"PageIndex": n, "PageSize": "10"} for n in "12"]


async def test_pages_that_may_start_at_zero_are_not_guessed(make_api, route):
    answer(route, {"Things": [{"Size": 1}]}, {"Things": []})
    walk = make_api("alibaba").iter_list_logs
    assert inspect.signature(walk).parameters["paging"].default is inspect.Parameter.empty
    assert (await collect(walk(paging=ByPage("PageIndex", first=0))))[0].size == 1
    assert bodies(route) == [{"PageIndex": "0"}, {"PageIndex": "1"}]


async def test_one_of_two_lists_in_pages_of_a_json_body(make_api, route):
    answer(route, {"Filters": [{"Key": "a"}], "NextToken": "t"}, {"Filters": [{"Key": "b"}]})
    filters = await collect(make_api("alibaba").iter_search(items="Filters"))
    assert [filter.key for filter in filters] == ["a", "b"]
    assert bodies(route)[1] == {"MaxResults": 10, "NextToken": "t"}


async def test_an_offset_goes_where_the_operation_takes_it(make_api, route):
    api, pages = make_api("huawei"), [{"disks": ["a", "b"]}, {"disks": []}]
    answer(route, *pages, *pages)
    assert await collect(api.iter_list_disks(paging=ByOffset(), offset=4)) == ["a", "b"]
    assert route.calls.last.request.url.query == b"offset=6"
    assert await collect(api.iter_filter_disks(paging=ByOffset(), body={"name": "n"})) == ["a", "b"]
    assert bodies(route)[-1] == {"name": "n", "offset": 2}


@pytest.mark.parametrize(
    ("wire", "pages"), [("MaxRecordsPerPage", True), ("NextStart", True), ("HomePage", False)]
)
def test_a_paging_parameter_with_a_rare_name(wire, pages):
    operation = Operation("describe_things", sent=[Sent("argument", "query", wire)])
    assert (walk_of(operation, numbers_from_one=True) is not None) == pages


async def test_kingsoft_is_told_both(make_api, route):
    answer(route, {"Set": [1], "Next": "t"}, {"Set": [2]})
    walk = make_api("kingsoft").iter_describe_db_things
    assert await collect(walk(items="Set", paging=ByToken("From", "Next"))) == [1, 2]
    assert bodies(route)[1]["From"] == "t"


@pytest.mark.parametrize(
    ("paging", "error", "named"),
    [
        (ByPage("page"), ValueError, "'page', not one of offset"),
        (None, TypeError, "paging must be"),
    ],
)
async def test_paging_that_the_operation_does_not_take(paging, error, named, make_api):
    with pytest.raises(error, match=named):
        make_api("huawei").iter_list_disks(paging=paging)


def record(**types):
    return Record("Record", [Member(name, name, type) for name, type in types.items()])


def lists_of(reply, name="list_things", method="POST"):
    operation = Operation(
        name, method=method, sent=[Sent("marker", "query", "marker")], reply=reply
    )
    walk = walk_of(operation, numbers_from_one=False)
    return walk and list(walk.lists)


NAMES = Collection("list", "str")


@pytest.mark.parametrize(
    ("name", "method", "lists"),
    [
        ("create_pool", "POST", None),
        ("batch_delete_pools", "POST", None),
        ("change_pool", "PUT", None),
        ("lookup_events", "POST", ["names"]),
        ("settings", "POST", ["names"]),
    ],
)
def test_a_write_has_no_walk(name, method, lists):
    assert lists_of(record(names=NAMES), name, method) == lists


@pytest.mark.parametrize(
    ("reply", "lists"),
    [
        (record(a=NAMES, a_links=Collection("list", record(href="str", rel="str"))), ["a"]),
        (record(a=NAMES, peer_links=Collection("list", record(id="str"))), ["a", "peer_links"]),
        (record(a=NAMES, ErrorArgs=NAMES), ["a"]),
        (record(Datapoints="str", Period="str"), ["Datapoints"]),
        (record(a=NAMES, IpList="str"), ["a"]),
        (record(Data="str"), []),
        (record(payload="Any"), []),
        (record(backups=record(id="str")), []),
        (record(Log="str"), None),
        ("text", None),
    ],
)
def test_the_lists_that_a_walk_may_take(reply, lists):
    assert lists_of(reply) == lists


@pytest.mark.parametrize(
    ("items", "pages"),
    [
        ("Data", [{"Data": "[1]", "Next": "t"}, {"Data": " [2]", "Next": "u"}, {"Data": ""}]),
        ("Data.all", [{"Data": '{"all": [1]}', "Next": "t"}, {"Data": '{"all": "[2]"}'}]),
    ],
)
async def test_a_list_that_is_json_text(items, pages, make_api, route):
    answer(route, *pages)
    walk = make_api("kingsoft").iter_describe_db_things
    assert await collect(walk(items=items, paging=ByToken("From", "Next"))) == [1, 2]


@pytest.mark.parametrize(("text", "named"), [("a,b", "leads to a str"), ("[1,", "makes no sense")])
async def test_text_that_is_not_a_list(text, named, make_api, route):
    answer(route, {"Data": text})
    walk = make_api("kingsoft").iter_describe_db_things
    with pytest.raises(ResponseError, match=named):
        await collect(walk(items="Data", paging=ByToken("From", "Next")))


async def test_the_last_id_cannot_lead_backwards(make_client):
    options = {"service": "elb", "items": "pools", "params": {"page_reverse": "True"}}
    with pytest.raises(ValueError, match="page_reverse"):
        make_client("huawei").iter_request("GET", "/pools", paging=ByLastId(), **options)
