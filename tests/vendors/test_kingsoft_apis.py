"""`call` and `request` beside Kingsoft's SDK, given only keys and a region."""

import importlib
import json
import re

import pytest
from ksyun.common.credential import Credential
from ksyun.common.profile.client_profile import ClientProfile
from ksyun.common.profile.http_profile import HttpProfile

from cloudclient import KingsoftClient
from tests.support import AWKWARD, KEYS
from tests.vendors.sdks import ACCESS_KEY, SECRET
from tests.vendors.wire import body_of, our_request, their_server

REGION = "cn-beijing-6"
# The SDK adds these. Kingsoft's other SDKs do not, and the signature's scope says the same.
EXTRA = ("Service", "Region", "Accesskey", "SdkVersion", "Language")

# The Python SDK posts everything unless it is told another method. Those here are the Node SDK's.
CASES = [
    ("kec", "2016-03-04", "DescribeInstances", {"params": {"MaxResults": 10, "Marker": 20}}),
    ("kec", "2016-03-04", "StopInstances", {"params": {"InstanceId": ["a", "b"]}}),
    (
        "kec",
        "2016-03-04",
        "RunInstances",
        {"params": {"ImageId": "i", "InstancePassword": AWKWARD, "DataDisk": [{"Size": 40}]}},
    ),
    (
        "vpc",
        "2016-03-04",
        "DescribeSecurityGroups",
        {"params": {"Filter": [{"Name": "vpc-id", "Value": ["a"]}]}},
    ),
    ("eip", "2016-03-04", "DescribeAddresses", {"params": {"MaxResults": 5}, "method": "GET"}),
    ("slb", "2016-03-04", "DescribeLoadBalancers", {"params": {"MaxResults": 5}}),
    ("ebs", "2016-03-04", "DescribeVolumes", {"params": {"VolumeStatus": "available"}}),
    ("iam", "2015-11-01", "ListUsers", {"params": {"MaxItems": 100}, "method": "GET"}),
    ("iam", "2015-11-01", "CreateUser", {"params": {"UserName": "u", "Remark": AWKWARD}}),
    (
        "sts",
        "2015-11-01",
        "AssumeRole",
        {"params": {"RoleKrn": "krn:ksc:iam::1:role/r", "RoleSessionName": "s"}},
    ),
    (
        "monitor",
        "2018-11-14",
        "GetMetricStatisticsBatch",
        {"json": {"Namespace": "KEC", "Metrics": [{"InstanceID": "a"}]}},
    ),
    ("klog", "2020-07-31", "CreateProject", {"json": {"ProjectName": "p", "Description": AWKWARD}}),
    ("bill-union", "2025-08-01", "QueryItemBills", {"json": {"CustomerBillMonth": 202601}}),
    ("kingpay", "V1", "QueryCashWalletAction", {"method": "GET"}),
    (
        "kcs",
        "2016-07-01",
        "RenameCacheCluster",
        {"params": {"CacheId": "c", "Name": "网络"}, "method": "PUT"},
    ),
    ("kcs", "2016-07-01", "DeleteCacheCluster", {"params": {"CacheId": "c"}, "method": "DELETE"}),
    (
        "mongodb",
        "2017-01-01",
        "DeleteMongoDBInstance",
        {"params": {"InstanceId": "m"}, "method": "DELETE"},
    ),
]


def theirs(service, version, action, fields, method, path=None):
    folder = version.lower() if version.startswith("V") else "v" + version.replace("-", "")
    package = f"ksyun.client.{service.replace('-', '_')}.{folder}"
    module = importlib.import_module(f"{package}.client")
    kind = next(v for v in vars(module).values() if getattr(v, "_service", None) == service)
    request = getattr(importlib.import_module(f"{package}.models"), f"{action}Request")()
    request.from_json_string(json.dumps(fields))
    with their_server() as (url, received):
        http = HttpProfile(protocol="http", endpoint=url.removeprefix("http://"), reqMethod=method)
        http.path = path
        client = kind(Credential(ACCESS_KEY, SECRET), REGION, ClientProfile(httpProfile=http))
        getattr(client, action)(request)
    return kind._endpoint, received[0]


def meaning(request, first_index):
    def renumbered(name):
        return re.sub(r"(?<=\.)\d+\b", lambda number: str(int(number[0]) - first_index), name)

    params = {renumbered(n): v for n, v in request.params.items() if n not in EXTRA}
    body = body_of(request)
    body = body and {n: v for n, v in body.items() if n not in (*EXTRA, "Action", "Version")}
    scope = re.search(r"Credential=\w+/\d+/([^,]+)", request.header("authorization"))[1]
    return request.method, request.path, scope, params, body


def compare(host, their_request, send):
    ours = our_request(KingsoftClient, KEYS, send, region=REGION)
    assert ours.header("host") == host
    # It counts lists from 0. Kingsoft's Terraform provider and Java SDK count from 1, as we do.
    assert meaning(ours, 1) == meaning(their_request, 0)


@pytest.mark.parametrize(
    ("service", "version", "action", "options"), CASES, ids=[c[2] for c in CASES]
)
def test_an_action(service, version, action, options):
    fields = options.get("params") or options.get("json") or {}
    compare(
        *theirs(service, version, action, fields, options.get("method", "POST")),
        lambda client: client.call(service, action, version=version, **options),
    )


def test_a_path():
    path, fields = "/V3/GetCdnDomains", {"PageSize": 20}
    named = {"service": "cdn", "action": "GetCdnDomains", "version": "V3"}
    compare(
        *theirs("cdn", "V3", "GetCdnDomains", fields, "GET", path),
        lambda client: client.request("GET", path, params=fields, **named),
    )
