"""Signing a request that is already built. Each request is built untimed, and signed once."""

import hashlib
import hmac
from types import SimpleNamespace

import awscrt.auth
import awscrt.http
import botocore.auth
import botocore.credentials
import httpx
import httpx_auth
from botocore.awsrequest import AWSRequest
from huaweicloudsdkcore.sdk_request import SdkRequest
from huaweicloudsdkcore.signer.signer import Signer

from cloudclient import HuaweiAuth, SigV4Auth
from tests.benchmarks.measure import cpu_each, in_turn, row
from tests.support import KEYS, PROJECT, SECRET

HOST, PATH = "127.0.0.1", f"/v1/{PROJECT}/vpcs"
PARAMS = [("limit", "2"), ("marker", "13551d6b-755d-4757-b956-536f674975c0")]
QUERY = "&".join(map("=".join, PARAMS))
HEADERS = {"Content-Type": "application/json"}
COUNT = 500


def signing(build, sign):
    def sample():
        requests = [build() for _ in range(COUNT)]

        def work():
            for request in requests:
                sign(request)

        return cpu_each(work, COUNT)

    return sample


def through_httpx(auth, params=PARAMS):
    return signing(
        lambda: httpx.Request("GET", f"https://{HOST}{PATH}", params=params, headers=HEADERS),
        lambda request: next(auth.sync_auth_flow(request)),
    )


def huawei_sdk():
    return signing(
        lambda: SdkRequest(
            "GET", host=HOST, resource_path=PATH, query_params=PARAMS, header_params=dict(HEADERS)
        ),
        Signer(SimpleNamespace(ak=KEYS.access_key, sk=SECRET)).sign,
    )


def boto():
    keys = botocore.credentials.Credentials(KEYS.access_key, SECRET)
    return signing(
        lambda: AWSRequest("GET", f"https://{HOST}{PATH}?{QUERY}", headers=HEADERS),
        botocore.auth.SigV4Auth(keys, "vpc", "us-east-1").add_auth,
    )


def crt():
    keys = awscrt.auth.AwsCredentialsProvider.new_static(KEYS.access_key, SECRET)

    def sign(request):  # A config holds the date, so each request needs its own.
        config = awscrt.auth.AwsSigningConfig(
            credentials_provider=keys, region="us-east-1", service="vpc"
        )
        awscrt.auth.aws_sign_request(request, config).result()

    headers = [("Host", HOST), *HEADERS.items()]
    return signing(
        lambda: awscrt.http.HttpRequest("GET", f"{PATH}?{QUERY}", awscrt.http.HttpHeaders(headers)),
        sign,
    )


def run(url):
    huawei, aws = HuaweiAuth(KEYS), SigV4Auth(KEYS, region="us-east-1", service="vpc")
    key = SECRET.encode()
    took = in_turn(
        {
            "huawei": through_httpx(huawei),
            "unsorted": through_httpx(huawei, PARAMS[::-1]),
            "sdk": huawei_sdk(),
            "aws": through_httpx(aws),
            "botocore": boto(),
            "httpx-auth": through_httpx(
                httpx_auth.AWS4Auth(KEYS.access_key, SECRET, "us-east-1", "vpc")
            ),
            "awscrt": crt(),
            "bare": signing(
                lambda: b"x" * 300,
                lambda text: hmac.digest(key, hashlib.sha256(text).hexdigest().encode(), "sha256"),
            ),
        },
        rounds=75,
    )
    sdk = "huaweicloudsdkcore `Signer.sign`"
    row("Sign a GET, Huawei", sdk, took["huawei"], took["sdk"], "µs", 0.7)
    row("The same, parameters out of order", sdk, took["unsorted"], took["sdk"], "µs")
    row("Sign a GET, Huawei", "bare SHA-256 and HMAC", took["huawei"], took["bare"], "µs")
    row("Sign a GET, SigV4", "botocore `add_auth`", took["aws"], took["botocore"], "µs", 0.33)
    for peer in ("httpx-auth", "awscrt"):
        row("Sign a GET, SigV4", peer, took["aws"], took[peer], "µs")
