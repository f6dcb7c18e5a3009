"""Alibaba's ACS3 gateway, with its VPC actions."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from typing import Any, ClassVar

import httpx

from .._arguments import cidr_block
from .._signing.acs3 import Acs3Scheme
from . import _alibaba_identity as identity
from ._account import Account, StoredVpc
from ._cloud import (
    WINDOW,
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    json_response,
    split_names,
)

Body = dict[str, Any]


class Alibaba(Cloud):
    refusals: ClassVar = {
        "unsigned": (400, "IncompleteSignature", "The request is not properly signed."),
        "unknown_key": (404, "InvalidAccessKeyId.NotFound", "Specified access key is not found."),
        "clock": (400, "InvalidTimeStamp.Expired", "Specified time stamp is expired."),
        "mismatch": (
            400,
            "SignatureDoesNotMatch",
            "Specified signature does not match our calculation. "
            "server StringToSign is [{to_sign}], server CanonicalRequest is [{canonical}]",
        ),
        "nonce": (400, "SignatureNonceUsed", "Specified signature nonce was used already."),
        "bad_token": (400, "InvalidSecurityToken.Malformed", "Specified token is not valid."),
        "expired_token": (400, "InvalidSecurityToken.Expired", "Specified token is expired."),
        "throttle": (400, "Throttling.User", "Request was denied due to user flow control."),
        "server_error": (503, "ServiceUnavailable", "The service is unavailable."),
        "no_api": (404, "InvalidAction.NotFound", "Specified API is not found."),
        "bad_parameter": (400, "InvalidParameter", "Invalid parameter: {problem}"),
        "no_vpc": (404, "InvalidVpcId.NotFound", "Specified VPC does not exist."),
        "token_reused": (400, "IdempotentParameterMismatch", "The parameters have changed."),
    }

    def __init__(self, account: Account) -> None:
        super().__init__(account)
        self._nonces: set[str] = set()
        self._by_client_token: dict[tuple[str, str], tuple[dict[str, str], Body]] = {}

    def claim(self, request: Received) -> Claim:
        fields = authorization_fields(request)
        return Claim(
            Acs3Scheme(),
            fields["Credential"],
            split_names(fields["SignedHeaders"], "host", "x-acs-date", "x-acs-signature-nonce"),
            fields["Signature"],
            _date(request.header("x-acs-date")),
            request.header("x-acs-security-token"),
            request.query,
        )

    def wait_header(self, seconds: float) -> dict[str, str]:
        return {"x-acs-retry-after": str(round(seconds * 1000))}

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        body = {"HostId": request.header("host"), "Code": refused.code, "Message": refused.message}
        return _reply(request, body, refused.status_code)

    def claims(self, request: Received) -> bool:
        """Whether a request without our headers is one for keys."""
        is_sts = request.params.get("Version") == identity.VERSION
        return is_sts or request.path.endswith("/credentials-uri")

    def serve_unsigned(self, request: Received) -> httpx.Response | None:
        params = request.params
        if request.path.endswith("/credentials-uri"):
            return json_response(identity.credentials_uri(self.account))
        if params.get("Action") not in ("AssumeRole", "AssumeRoleWithOIDC"):
            return None
        if abs(_date(params["Timestamp"]) - self.account.now()) > WINDOW:
            raise self.refusal("clock")
        if params["Action"] == "AssumeRoleWithOIDC":
            return _reply(request, identity.assume_role_with_oidc(self.account, request))
        if (key := self.account.key(params["AccessKeyId"])) is None:
            raise self.refusal("unknown_key")
        if params["Signature"] != identity.old_signature(
            request, key.secret_key.get_secret_value()
        ):
            raise self.refusal("mismatch", to_sign="", canonical="")
        self.check_token(key, params.get("SecurityToken", ""))
        return _reply(request, identity.assume_role(self.account, request))

    def serve(self, request: Received) -> httpx.Response:
        nonce = request.header("x-acs-signature-nonce")
        if nonce in self._nonces:
            raise self.refusal("nonce")
        self._nonces.add(nonce)

        actions: dict[str, Callable[[Received], Body]] = {
            "DescribeVpcs": self._describe,
            "DescribeVpcAttribute": self._attributes,
            "CreateVpc": self._create,
            "ModifyVpcAttribute": self._modify,
            "DeleteVpc": self._delete,
        }
        action = request.header("x-acs-action")
        if (action, request.header("x-acs-version")) == ("AssumeRole", identity.VERSION):
            return _reply(request, identity.assume_role(self.account, request))
        if action not in actions or request.header("x-acs-version") != "2016-04-28":
            raise self.refusal("no_api")
        token = (action, request.params.get("ClientToken", ""))
        if token in self._by_client_token:
            params, body = self._by_client_token[token]
            if params != request.params:
                raise self.refusal("token_reused")
        else:
            body = actions[action](request)
            if token[1]:
                self._by_client_token[token] = (request.params, body)
        return _reply(request, body)

    def _describe(self, request: Received) -> Body:
        params, region = request.params, request.params["RegionId"]
        number, size = request.number("PageNumber", 1, 1), request.number("PageSize", 10, 1, 50)
        vpcs = [
            vpc
            for vpc in self.account.vpcs.values()
            if vpc.id in params.get("VpcId", vpc.id).split(",")
            and vpc.name == params.get("VpcName", vpc.name)
            and vpc.group == params.get("ResourceGroupId", vpc.group)
        ]
        page = [_show(vpc, region) for vpc in vpcs[(number - 1) * size : number * size]]
        paging = {"TotalCount": len(vpcs), "PageNumber": number, "PageSize": size}
        return {**paging, "Vpcs": {"Vpc": page}}

    def _attributes(self, request: Received) -> Body:
        vpc = self.account.vpcs.get(request.params["VpcId"])
        return _show(vpc, request.params["RegionId"]) if vpc else {"VpcId": "", "Status": ""}

    def _create(self, request: Received) -> Body:
        params = request.params
        keys = (name for name in params if name.startswith("Tag.") and name.endswith(".Key"))
        vpc = self.account.add_vpc(
            params.get("VpcName", ""),
            cidr_block(params.get("CidrBlock", "172.16.0.0/12")),
            params.get("Description", ""),
            tags={params[key]: params.get(key.removesuffix("Key") + "Value", "") for key in keys},
            group=params.get("ResourceGroupId", ""),
            pending=True,
        )
        return {"VpcId": vpc.id, "VRouterId": f"vrt-{vpc.id}", "ResourceGroupId": vpc.group}

    def _modify(self, request: Received) -> Body:
        vpc, params = self._find(request), request.params
        vpc.cidr = cidr_block(params.get("CidrBlock", vpc.cidr))
        vpc.name = params.get("VpcName", vpc.name)
        vpc.description = params.get("Description", vpc.description)
        return {}

    def _delete(self, request: Received) -> Body:
        del self.account.vpcs[self._find(request).id]
        return {}

    def _find(self, request: Received) -> StoredVpc:
        if vpc := self.account.vpcs.get(request.params["VpcId"]):
            return vpc
        raise self.refusal("no_vpc")


def _date(text: str) -> datetime:
    return datetime.strptime(text, "%Y-%m-%dT%H:%M:%S%z")


def _reply(request: Received, body: Body, status_code: int = 200) -> httpx.Response:
    return json_response({"RequestId": request.id.upper(), **body}, status_code)


def _show(vpc: StoredVpc, region: str) -> Body:
    return {
        "VpcId": vpc.id,
        "VpcName": vpc.name,
        "Description": vpc.description,
        "RegionId": region,
        "Status": "Pending" if vpc.report_pending() else "Available",
        "IsDefault": False,
        "CidrBlock": vpc.cidr,
        "Ipv6CidrBlock": "",
        "CreationTime": f"{vpc.created_at:%Y-%m-%dT%H:%M:%SZ}",
        "ResourceGroupId": vpc.group,
        "VRouterId": f"vrt-{vpc.id}",
        "VSwitchIds": {"VSwitchId": []},
        "Tags": {"Tag": [{"Key": key, "Value": value} for key, value in vpc.tags.items()]},
    }
