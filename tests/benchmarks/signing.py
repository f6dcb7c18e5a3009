"""Signing a request that is already built. Each request is built untimed, and signed once.

The parameters are out of order. Each peer does the whole job, as its own client would: the date,
and any nonce or hash of the body.
"""

from email.utils import formatdate
from types import SimpleNamespace

import awscrt.auth
import awscrt.http
import botocore.auth
import botocore.credentials
import httpx
import ks3.auth
import obs
import requests
from alibabacloud_oss_v2 import types as oss_types
from alibabacloud_oss_v2.signer import SignerV4
from alibabacloud_tea_openapi.utils import Utils
from botocore.awsrequest import AWSRequest
from huaweicloudsdkcore.sdk_request import SdkRequest
from huaweicloudsdkcore.signer.signer import DerivationAKSKSigner, Signer
from requests_aws4auth import AWS4Auth

import cloudclient as ours
from tests.benchmarks import peers
from tests.benchmarks.measure import calls, cpu_each, in_turn, row
from tests.support import KEYS, PROJECT, SECRET

# Nothing is sent, to these hosts or to any other.
HOST, PATH = "vpc.example.com", f"/v1/{PROJECT}/vpcs"
PARAMS = {"marker": "13551d6b-755d-4757-b956-536f674975c0", "limit": "2"}
QUERY = "&".join(map("=".join, PARAMS.items()))
URL = f"https://{HOST}{PATH}?{QUERY}"
HEADERS = {"Content-Type": "application/json"}
BUCKET, KEY, PART = "photos", "2025/03/cat.jpg", {"uploadId": "0004B9895DBB", "partNumber": "2"}
ACCESS_KEY, REGION = KEYS.access_key, "cn-north-4"
COUNT = 500


def signing(build, sign):
    def sample():
        built = [build() for _ in range(COUNT)]

        def work():
            while built:
                sign(built.pop())

        return cpu_each(work, COUNT)

    return sample


def through_httpx(auth, method="GET", url=URL, headers=HEADERS):
    return signing(
        lambda: httpx.Request(method, url, headers=headers),
        lambda request: next(auth.sync_auth_flow(request)),
    )


def part_url(endpoint):
    return str(httpx.URL(f"https://{BUCKET}.{endpoint}/{KEY}", params=PART))


def huawei_sdk(sign):
    query = list(PARAMS.items())
    return signing(
        lambda: SdkRequest(
            "GET", host=HOST, resource_path=PATH, query_params=query, header_params=dict(HEADERS)
        ),
        sign,
    )


def huawei():
    signer = Signer(SimpleNamespace(ak=ACCESS_KEY, sk=SECRET))
    return through_httpx(ours.HuaweiAuth(KEYS)), huawei_sdk(signer.sign)


def v11():
    signer = DerivationAKSKSigner(SimpleNamespace(ak=ACCESS_KEY, sk=SECRET))
    auth = ours.HuaweiV11Auth(KEYS, region=REGION, service="iotdm")
    return through_httpx(auth), huawei_sdk(lambda request: signer.sign(request, "iotdm", REGION))


def kingsoft():
    auth = ours.KingsoftAuth(KEYS, region=REGION, service="vpc", placement="header")
    return through_httpx(auth), signing(
        lambda: requests.Request("GET", URL, headers=HEADERS).prepare(),
        AWS4Auth(ACCESS_KEY, SECRET, REGION, "vpc"),
    )


def alibaba():
    headers, algorithm = {"x-acs-action": "DescribeVpcs", "x-acs-version": "1"}, "ACS3-HMAC-SHA256"

    def sign(request):
        payload = Utils.hash(b"", algorithm).hex()
        request.headers["x-acs-date"] = Utils.get_timestamp()
        request.headers["x-acs-signature-nonce"] = Utils.get_nonce()
        request.headers["x-acs-content-sha256"] = payload
        signature = Utils.get_authorization(request, algorithm, payload, ACCESS_KEY, SECRET)
        request.headers["Authorization"] = signature

    return through_httpx(ours.Acs3Auth(KEYS), headers=headers), signing(
        lambda: SimpleNamespace(
            method="GET", pathname=PATH, query=PARAMS, headers={"host": HOST, **headers}
        ),
        sign,
    )


def obs_signers():
    host = f"obs.{REGION}.myhuaweicloud.com"
    adapter = obs.convertor.Adapter("obs")
    signer = obs.auth.Authentication(ACCESS_KEY, SECRET, False, adapter, host, False)

    def sign(headers):
        headers["Date"] = formatdate(usegmt=True)
        headers["Authorization"] = signer.doAuth("PUT", BUCKET, KEY, PART, headers)["Authorization"]

    return through_httpx(ours.ObsAuth(KEYS), "PUT", part_url(host)), signing(HEADERS.copy, sign)


def ks3_signers():
    url = part_url("ks3-cn-beijing.ksyuncs.com")
    return through_httpx(ours.Ks3Auth(KEYS), "PUT", url), signing(
        HEADERS.copy,
        lambda sent: ks3.auth.add_auth_header(ACCESS_KEY, SECRET, sent, "PUT", BUCKET, KEY, PART),
    )


def oss_signers():
    url, keys = part_url("oss-cn-hangzhou.aliyuncs.com"), oss_types.Credentials(ACCESS_KEY, SECRET)

    def build():
        request = oss_types.HttpRequest("PUT", url, headers=HEADERS)
        return oss_types.SigningContext("oss", REGION, BUCKET, KEY, request, keys)

    auth = ours.OssAuth(KEYS, region=REGION)
    return through_httpx(auth, "PUT", url), signing(build, SignerV4().sign)


def aws():
    return through_httpx(ours.SigV4Auth(KEYS, region=REGION, service="vpc"))


def boto():
    keys = botocore.credentials.Credentials(ACCESS_KEY, SECRET)
    return aws(), signing(
        lambda: AWSRequest("GET", URL, headers=HEADERS),
        botocore.auth.SigV4Auth(keys, "vpc", REGION).add_auth,
    )


def crt():
    keys = awscrt.auth.AwsCredentialsProvider.new_static(ACCESS_KEY, SECRET)

    def sign(request):  # A config holds the date, so each request needs its own.
        config = awscrt.auth.AwsSigningConfig(
            credentials_provider=keys, region=REGION, service="vpc"
        )
        awscrt.auth.aws_sign_request(request, config).result()

    headers = [("Host", HOST), *HEADERS.items()]
    return aws(), signing(
        lambda: awscrt.http.HttpRequest("GET", f"{PATH}?{QUERY}", awscrt.http.HttpHeaders(headers)),
        sign,
    )


ROWS = (
    ("Huawei", "huaweicloudsdkcore", huawei),
    ("Huawei V11", "huaweicloudsdkcore", v11),
    ("Kingsoft", "requests-aws4auth, as in its SDK", kingsoft),
    ("Alibaba", "alibabacloud-tea-openapi", alibaba),
    ("OBS", "esdk-obs-python", obs_signers),
    ("KS3", "ks3sdk", ks3_signers),
    ("OSS", "alibabacloud-oss-v2", oss_signers),
    ("SigV4", "botocore", boto),
    ("SigV4", "awscrt", crt),
)


def run(url):
    call = calls(peers.huawei(url)["ours"], 50)
    for scheme, peer, signers in ROWS:
        ours, theirs = signers()
        took = in_turn({"ours": ours, "theirs": theirs, "call": call})
        row(f"Sign, {scheme}", peer, took["ours"], took["theirs"], "µs")
        if peer != "awscrt":
            row(f"Sign, {scheme}", "our list of 2", took["ours"], took["call"], "µs", 0.05)
