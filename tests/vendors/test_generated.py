"""Whole packages, generated: each operation's request is the vendor's, and its reply is read.

GENERATE="package package" tries other packages that are installed. Use `-s` for the counts.
"""

import inspect
import json
import os
import subprocess
import sys
from contextlib import suppress
from decimal import Decimal
from urllib.parse import unquote

import httpx
import pytest
from pydantic import BaseModel

import cloudclient
from cloudclient._generator.generate import generate
from cloudclient._signing.encoding import parse_query, to_text
from cloudclient.testing._cloud import Received
from tests.generator.loading import load
from tests.support import KEYS, PROJECT
from tests.vendors import samples
from tests.vendors.wire import their_server

ALIBABA = """alidns20150109 bssopenapi20171214 cdn20180510 cr20160607 cs20151215 devops20210625
dysmsapi20170525 ecs20140526 fc20230330 gpdb20160503 kms20160120 ram20150501"""
HUAWEI = "apig.v2 bss.v2 cdn.v2 dns.v2 ecs.v2 functiongraph.v2 iam.v3 kafka.v2 smn.v2 vpc.v3"
KINGSOFT = "bill.v20180601 iam.v20151101 kce.v20231115 kec.v20160304 monitor.v20100525"
PACKAGES = os.environ.get("GENERATE", "").split() or [
    *(f"alibabacloud_{name}" for name in ALIBABA.split()),
    *(f"huaweicloudsdk{name}" for name in HUAWEI.split()),
    *(f"ksyun.client.{name}" for name in KINGSOFT.split()),
]
# Those of the transport and the signature, and the copies of these that Kingsoft's SDK sends.
NOT_COMPARED = """accept accept-encoding authorization connection content-length content-type host
user-agent x-acs-content-sha256 x-acs-credentials-provider x-acs-date x-acs-signature-nonce
x-acs-retry-attempts x-acs-retry-delay x-amz-content-sha256 x-amz-date x-sdk-date
x-sdk-content-sha256"""
KINGSOFT_ADDS = ("Service", "SdkVersion", "Region", "Accesskey", "Language", "Action", "Version")


def cloud_of(name):
    return {"a": "Alibaba", "h": "Huawei", "k": "Kingsoft"}[name[0]]


def without_empty_lists(value):
    """Alibaba's SDK writes a nested list that was not given as an empty one."""
    if isinstance(value, dict):
        fields = {name: without_empty_lists(item) for name, item in value.items()}
        return {name: item for name, item in fields.items() if item not in ([], {})}
    return [without_empty_lists(item) for item in value] if isinstance(value, list) else value


def parameter(text):
    if text.startswith(("{", "[")):
        with suppress(ValueError):
            return json.dumps(without_empty_lists(json.loads(text)), sort_keys=True)
    return {"True": "true", "False": "false"}.get(text, text)


def meaning(request, cloud):
    kind, body = request.header("content-type").partition(";")[0], request.body or None
    params = parse_query(request.query)
    if "urlencoded" in kind and body:
        form, body = parse_query(to_text(body)), None
        params += form if request.path == "/" else [(f"form {name}", v) for name, v in form]
    elif body:
        with suppress(ValueError):
            body = without_empty_lists(json.loads(body, parse_float=Decimal))
    if cloud == "Kingsoft":
        params = [p for p in params if p[0] not in KINGSOFT_ADDS[:5]]
        body = body and {n: v for n, v in body.items() if n not in KINGSOFT_ADDS}
    names = {name.decode().lower() for name, _ in request.raw_headers} - set(NOT_COMPARED.split())
    return {
        "method": request.method,
        "path": [unquote(segment) for segment in request.path.split("/")],
        "params": sorted((name, parameter(text)) for name, text in params),
        "headers": {name: request.header(name) for name in names},
        "body": (kind, body) if body else None,
    }


def assert_read(found, expected):
    """Each attribute of the vendor's reply is ours, with the same value."""
    if isinstance(found, BaseModel):
        for name, value in expected.items():
            assert_read(getattr(found, "model_config_" if name == "model_config" else name), value)
    elif isinstance(expected, list | dict) and found != expected:
        pairs = expected.items() if isinstance(expected, dict) else enumerate(expected)
        for key, value in pairs:
            assert_read(found[key], value)
    else:
        assert found == expected


@pytest.mark.parametrize("name", PACKAGES)
def test_a_whole_package(name, tmp_path):
    def answer(request):
        target = request.url.raw_path.decode()
        ours.append(Received(request.method, target, request.headers.raw, request.content))
        text = json.dumps(case.reply, default=float) if case.reply is not None else "{}"
        return httpx.Response(200, content=text, headers={"content-type": "application/json"})

    cloud, generated, ours, different = cloud_of(name), generate(name, []), [], {}
    module = load(generated.text, tmp_path)
    ids = {"project_id": PROJECT, "domain_id": PROJECT} if cloud == "Huawei" else {}
    with (
        their_server() as (url, theirs),
        httpx.Client(transport=httpx.MockTransport(answer)) as http,
    ):
        vendor = getattr(samples, cloud)(name, url)
        client = getattr(cloudclient, f"{cloud}Client")(
            KEYS, region=vendor.region, http_client=http, **ids
        )

        def call(client, operation):
            api = module.Api(client, **({"check": False} if cloud == "Alibaba" else {}))
            method = getattr(api, operation.name, None) or getattr(api, f"{operation.name}_")
            names = {bare(n): n for n in inspect.signature(method).parameters}
            return method(**{names[bare(n)]: value for n, value in case.arguments.items()})

        def bare(name):
            return name.replace("_", "").lower() if cloud == "Kingsoft" else name

        for operation in generated.operations:
            case = vendor.case(operation.name)
            ours.clear()
            theirs.clear()
            with suppress(Exception):  # It may not like the reply.
                case.send()
            try:
                reply = call(client, operation)
                assert meaning(ours[0], cloud) == meaning(theirs[0], cloud)
                if case.expected is not None and not isinstance(reply, str):
                    assert_read(reply, case.expected)
            except Exception as error:
                different[operation.name] = f"{type(error).__name__}: {error}"[:1500]
        for region, host in vendor.hosts().items():
            call(client.with_options(region=region, **ids), operation)
            if ours[-1].header("host") != host:
                different[region] = ours[-1].header("host"), host

    counts = len(generated.operations), len(generated.skipped), len(different)
    print("\nCOUNT {}: {} expressed, {} skipped, {} different".format(name, *counts))
    print(*(f"SKIP {n}: {why}" for n, why in generated.skipped.items()), sep="\n")
    print(*(f"DIFFERENT {n}: {how}" for n, how in different.items()), sep="\n")
    assert different == {}
    assert counts[0] >= 0.9 * (counts[0] + counts[1])


def test_the_modules_pass_ruff_and_strict_mypy(tmp_path, request):
    for name in PACKAGES:
        (tmp_path / f"{name.replace('.', '_')}_api.py").write_text(generate(name, []).text)
    settings = request.config.rootpath / "pyproject.toml"
    for command in (
        ["ruff", "check", "--output-format=concise", "--config", settings],
        ["mypy", "--strict"],
    ):
        done = subprocess.run(
            [sys.executable, "-m", *command, tmp_path], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout[:6000]


def api_for(name, operation, cloud, route, tmp_path, reply):
    route.respond(json=reply)
    client = getattr(cloudclient, f"{cloud}Client")(
        KEYS, region="cn-beijing", **HUAWEI_IDS.get(cloud, {})
    )
    return load(generate(name, [operation]).text, tmp_path).Api(client)


HUAWEI_IDS = {"Huawei": {"project_id": PROJECT}}


def test_a_vector_is_json_text(route, tmp_path):
    api = api_for(
        "alibabacloud_gpdb20160503", "QueryCollectionData", "Alibaba", route, tmp_path, {}
    )
    api.query_collection_data(vector=[0.5, 0.25])
    sent = dict(parse_query(route.calls.last.request.content.decode()))
    assert sent == {"Vector": "[0.5,0.25]", "RegionId": "cn-beijing"}


def test_an_attribute_has_another_name_on_the_wire(route, tmp_path):
    reply = {"servers": [{"addresses": {"net": [{"OS-EXT-IPS:type": "floating"}]}}]}
    api = api_for("huaweicloudsdkecs.v2", "ListServersDetails", "Huawei", route, tmp_path, reply)
    assert api.list_servers_details().servers[0].addresses["net"][0].os_ext_ip_stype == "floating"
    assert not hasattr(api, "iter_list_servers_details")  # Its offset is a page number.


def test_an_action_has_a_path(route, tmp_path):
    api = api_for("alibabacloud_cs20151215", "DescribeClusterNodes", "Alibaba", route, tmp_path, {})
    api.describe_cluster_nodes(cluster_id="c/1", state="all")
    expected = "https://cs.cn-beijing.aliyuncs.com/clusters/c%2F1/nodes?state=all"
    assert route.calls.last.request.url == expected


@pytest.mark.parametrize(
    ("name", "operation", "why"),
    [
        ("alibabacloud_fc20230330", "InvokeFunction", "sends a file"),
        ("alibabacloud_sls20201230", "GetProject", "gateway of its own"),
        ("alibabacloud_oss_v2", "PutObject", "not an SDK of Alibaba's OpenAPI"),
        ("huaweicloudsdkapig.v2", "ImportApiDefinitionsV2", "not JSON"),
        ("huaweicloudsdkvpc", "ListVpcs", "huaweicloudsdkvpc.v2, huaweicloudsdkvpc.v3"),
        ("ksyun.client.kec", "DescribeInstances", "v20160304"),
    ],
)
def test_what_cannot_be_expressed_is_an_error(name, operation, why):
    with pytest.raises(ValueError, match=why):
        generate(name, [operation])
