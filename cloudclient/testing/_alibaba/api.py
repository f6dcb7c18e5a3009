"""Alibaba's ACS3 gateway."""

from __future__ import annotations

from datetime import datetime
from typing import ClassVar

import httpx

from ..._signing.acs3 import Acs3Scheme
from .._account import Account
from .._cloud import (
    WINDOW,
    Body,
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    json_response,
    split_names,
)
from . import identity, network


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
        "no_subnet": (404, "InvalidVSwitchId.NotFound", "Specified vSwitch does not exist."),
        "overlap": (400, "InvalidCidrBlock.Overlapped", "Specified block overlaps another."),
        "has_subnets": (400, "DependencyViolation.VSwitch", "Specified VPC has vSwitches."),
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
        """Say whether a request without our headers is one for keys."""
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

    def verify(self, request: Received) -> None:
        super().verify(request)
        nonce = request.header("x-acs-signature-nonce")
        if nonce in self._nonces:
            raise self.refusal("nonce")
        self._nonces.add(nonce)

    def serve(self, request: Received) -> httpx.Response:
        action = request.header("x-acs-action")
        if (action, request.header("x-acs-version")) == ("AssumeRole", identity.VERSION):
            return _reply(request, identity.assume_role(self.account, request))
        if action not in network.ACTIONS or request.header("x-acs-version") != "2016-04-28":
            raise self.refusal("no_api")
        token = (action, request.params.get("ClientToken", ""))
        if token in self._by_client_token:
            params, body = self._by_client_token[token]
            if params != request.params:
                raise self.refusal("token_reused")
        else:
            body = network.ACTIONS[action](self.account, request)
            if token[1]:
                self._by_client_token[token] = (request.params, body)
        return _reply(request, body)


def _date(text: str) -> datetime:
    return datetime.strptime(text, "%Y-%m-%dT%H:%M:%S%z")


def _reply(request: Received, body: Body, status_code: int = 200) -> httpx.Response:
    return json_response({"RequestId": request.id.upper(), **body}, status_code)
