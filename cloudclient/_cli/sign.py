"""`cloudclient sign`: a signed request as a curl command."""

from __future__ import annotations

import argparse
import shlex
import sys
from collections.abc import Callable

import httpx

from .. import _arguments as check
from .._auth.base import SigningAuth
from .._auth.signatures import absolute_url
from .._clouds.alibaba import keys as alibaba
from .._clouds.alibaba.auth import Acs3Auth, CloudMonitorAuth
from .._clouds.aws import keys as aws
from .._clouds.aws.auth import SigV4Auth
from .._clouds.huawei import keys as huawei
from .._clouds.huawei.auth import HuaweiAuth
from .._clouds.kingsoft import keys as kingsoft
from .._clouds.kingsoft.api import BILLING_REGION, BILLING_SERVICES
from .._clouds.kingsoft.auth import KingsoftAuth
from .._credentials.search import Search
from .._signing.encoding import to_bytes, to_text

_UNSCOPED: dict[str, tuple[Search, Callable[..., SigningAuth]]] = {
    "huawei": (huawei.SEARCH, HuaweiAuth),
    "cloudmonitor": (alibaba.SEARCH, CloudMonitorAuth),
    "acs3": (alibaba.SEARCH, Acs3Auth),
}
_SCOPED = {"kingsoft": (kingsoft.SEARCH, KingsoftAuth), "aws": (aws.SEARCH, SigV4Auth)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    schemes = [*_UNSCOPED, *_SCOPED]
    parser.add_argument("scheme", choices=schemes, metavar="SCHEME", help=", ".join(schemes))
    parser.add_argument("method", metavar="METHOD", help="GET, POST and so on")
    parser.add_argument("url", metavar="URL")
    parser.add_argument(
        "-H", "--header", action="append", default=[], help="'Name: value'; may be repeated"
    )
    parser.add_argument("-d", "--data", action="append", help="the body, as literal text")
    parser.add_argument("--region", help="for kingsoft and aws")
    parser.add_argument("--service", help="for kingsoft and aws")
    parser.add_argument("--profile", help="a profile in the cloud's credential files")
    parser.add_argument("--explain", action="store_true", help="show the steps on standard error")


def run(arguments: argparse.Namespace) -> None:
    request, auth = _request(arguments), _auth(arguments)
    auth(request)
    if arguments.explain:
        print(auth.explain(request), end="\n\n", file=sys.stderr, flush=True)
    # As bytes, so that the terminal's encoding cannot change what was signed.
    sys.stdout.buffer.write(to_bytes(_curl(request) + "\n"))


def _request(arguments: argparse.Namespace) -> httpx.Request:
    headers: list[tuple[str, bytes]] = []
    for line in arguments.header:
        name, colon, value = line.partition(":")
        if not colon:
            raise ValueError("-H takes 'Name: value'")
        headers += check.header_fields({name.strip(): value}).items()
    body = "&".join(arguments.data or ())  # As curl joins them.
    if body and "content-type" not in dict(headers):
        # Always stated: curl would otherwise add one of its own after we have signed.
        is_json = body.lstrip().startswith(("{", "["))
        kind = b"application/json" if is_json else b"application/x-www-form-urlencoded"
        headers.append(("content-type", kind))
    return httpx.Request(
        check.word("METHOD", arguments.method),
        absolute_url(arguments.url, "URL").copy_with(fragment=None),
        headers=[(name.encode(), value) for name, value in headers],
        content=to_bytes(body),
    )


def _auth(arguments: argparse.Namespace) -> SigningAuth:
    scheme, region, service = arguments.scheme, arguments.region, arguments.service
    if scheme in _UNSCOPED:
        search, unscoped = _UNSCOPED[scheme]
        return unscoped(search.settings(None, arguments.profile).credentials)
    if not service:
        raise ValueError(f"{scheme} needs --service")
    search, scoped = _SCOPED[scheme]
    settings = search.settings(None, arguments.profile)
    if scheme == "kingsoft" and service in BILLING_SERVICES:
        region = region or BILLING_REGION
    region = search.region(region, settings)
    if not region:
        raise ValueError(f"{scheme} needs --region, or {search.region_variables[0]} set")
    return scoped(settings.credentials, region=region, service=service)


def _curl(request: httpx.Request) -> str:
    method = ["--head"] if request.method == "HEAD" else ["-X", request.method]
    words = ["curl", "--globoff", "--path-as-is", *method, str(request.url)]
    for name, value in request.headers.raw:
        if name.lower() != b"content-length" or not request.content:
            # "Name:" would tell curl to leave the header out.
            words += ["-H", to_text(name + b": " + value if value else name + b";")]
    if request.content:
        words += ["--data-raw", to_text(request.content)]  # Unlike -d, it reads no @file.
    return shlex.join(words)
