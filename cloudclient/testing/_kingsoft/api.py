"""Kingsoft's gateway, and its STS."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, ClassVar
from xml.sax.saxutils import escape

import httpx

from ..._signing.encoding import to_bytes
from ..._signing.sigv4 import KingsoftScheme
from .._account import Account, key_fields
from .._cloud import (
    Body,
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    compact_date,
    json_response,
    split_names,
)
from . import billing, network


def _assume_role(account: Account, request: Received) -> Body:
    role, session = request.params["RoleKrn"], request.params["RoleSessionName"]
    keys = account.issue(role, request.params.get("DurationSeconds", 3600))
    fields = key_fields(keys, "AccessKeyId SecretAccessKey SecurityToken Expiration")
    user = {"Krn": f"{role}/{session}", "AssumedRoleId": session}
    return {"AssumeRoleResult": {"Credentials": fields, "AssumedRoleUser": user}}


# Each action's service, version and work.
_ACTIONS: dict[str, tuple[str, str, Callable[[Account, Received], Body]]] = {
    "AssumeRole": ("sts", "2015-11-01", _assume_role),
    **{action: ("vpc", "2016-03-04", work) for action, work in network.ACTIONS.items()},
    **billing.ACTIONS,
}


class Kingsoft(Cloud):
    refusals: ClassVar = {
        "unsigned": (400, "IncompleteSignature", "The request is not properly signed."),
        "unknown_key": (403, "InvalidClientTokenId", "The access key does not exist."),
        "clock": (403, "SignatureDoesNotMatch", "Signature expired:{date:%Y%m%dT%H%M%SZ}."),
        "mismatch": (403, "SignatureDoesNotMatch", "The request signature does not match."),
        "scope": (403, "SignatureDoesNotMatch", "Credential should be scoped to {expected}."),
        "bad_token": (403, "InvalidClientTokenId", "The security token is invalid."),
        "expired_token": (400, "SecurityTokenExpired", "The security token has expired."),
        "throttle": (409, "LimitExceeded", "Too many requests."),
        "server_error": (500, "ServiceUnavailable", "The service is unavailable."),
        "no_api": (404, "NoSuchEntity", "There is no such action in this version."),
        "bad_parameter": (400, "InvalidParameterValue", "Invalid parameter: {problem}"),
        "no_vpc": (400, "INVALID_ACTION", "Not Found"),
        "no_subnet": (400, "INVALID_ACTION", "Not Found"),
        "overlap": (400, "INVALID_ACTION", "The block overlaps another subnet's."),
        "has_subnets": (400, "INVALID_ACTION", "The VPC is in use."),
    }

    def claim(self, request: Received) -> Claim:
        fields = _signing_fields(request)
        access_key, day, region, service, terminator = fields["Credential"].split("/")
        if day != fields["Date"][:8] or terminator != "aws4_request":
            raise self.refusal("scope", expected="the request's day and aws4_request")
        required = ["host"] if "X-Amz-Date" in request.query else ["host", "x-amz-date"]
        return Claim(
            KingsoftScheme(region, service, "auto"),
            access_key,
            split_names(fields["SignedHeaders"], *required),
            fields["Signature"],
            compact_date(fields["Date"]),
            request.header("x-ksc-security-token"),
            re.sub(r"(^|&)X-Amz-Signature=[^&]*", "", request.query),
        )

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        kind = "Sender" if refused.status_code < 500 else "Receiver"
        error = {"Type": kind, "Code": refused.code, "Message": refused.message}
        return _reply(request, "ErrorResponse", {"Error": error}, refused.status_code)

    def serve(self, request: Received) -> httpx.Response:
        action = request.params.get("Action", "")
        if action not in _ACTIONS or _ACTIONS[action][1] != request.params.get("Version"):
            raise self.refusal("no_api")
        service, _, perform = _ACTIONS[action]
        _, _, region, signed_service, _ = _signing_fields(request)["Credential"].split("/")
        if signed_service != service:
            raise self.refusal("scope", expected=f"the service {service}")
        if service not in ("vpc", "sts") and region != "cn-beijing-6":
            raise self.refusal("scope", expected="the region cn-beijing-6")
        return _reply(request, f"{action}Response", perform(self.account, request))


def _signing_fields(request: Received) -> dict[str, str]:
    if request.header("authorization"):
        return authorization_fields(request) | {"Date": request.header("x-amz-date")}
    return {name.removeprefix("X-Amz-"): value for name, value in request.params.items()}


def _reply(request: Received, root: str, body: Body, status_code: int = 200) -> httpx.Response:
    """XML, unless the request asks for JSON."""
    if "request_id" not in body:
        body = {"RequestId": request.id, **body}
    if "application/json" in request.header("accept"):
        return json_response(body, status_code)
    headers = {"content-type": "application/xml"}
    return httpx.Response(status_code, content=to_bytes(_xml(root, body)), headers=headers)


def _xml(tag: str, value: Any) -> str:
    if isinstance(value, dict):
        inside = "".join(_xml(name, item) for name, item in value.items())
    elif isinstance(value, list):
        inside = "".join(_xml("item", item) for item in value)
    else:
        inside = escape(str(value).lower() if isinstance(value, bool) else str(value))
    return f"<{tag}>{inside}</{tag}>"
