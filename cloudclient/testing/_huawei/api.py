"""Huawei's API gateway."""

from __future__ import annotations

from typing import Any, ClassVar

import httpx

from ..._signing.encoding import sha256_hex
from ..._signing.huawei import HuaweiScheme
from ..._signing.scheme import SigningSteps
from .._cloud import (
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    compact_date,
    json_response,
    split_names,
)
from . import identity, network


def _unauthorized(rest: str) -> tuple[int, str, str]:
    return 401, "APIGW.0301", f"Incorrect IAM authentication information: {rest}"


class Huawei(Cloud):
    refusals: ClassVar = {
        "unsigned": _unauthorized("x-auth-token not found"),
        "unknown_key": _unauthorized("Get secretKey failed,ak:{access_key},err:ak not exist"),
        "clock": _unauthorized("calc ak sk signature fail:signature expired"),
        "mismatch": _unauthorized("verify aksk signature fail, canonicalRequest:{canonical}"),
        "body_hash": _unauthorized(
            "calc ak sk signature fail:body hash mismatch x-sdk-content-sha256 header"
        ),
        "bad_token": _unauthorized("decrypt token fail"),
        "expired_token": (400, "APIGW.0602", "the security token has expired"),
        "throttle": (
            429,
            "APIGW.0308",
            "The throttling threshold has been reached: "
            "policy user over ratelimit,limit:10,time:1 second",
        ),
        "server_error": (503, "APIGW.0201", "Backend unavailable"),
        "no_api": (404, "APIGW.0101", "The API does not exist or has not been published"),
        "other_project": (400, "VPC.0007", "The project id does not match the caller's"),
        "bad_parameter": (400, "VPC.0101", "Invalid parameter: {problem}"),
        "no_vpc": (404, "VPC.0003", "The VPC does not exist"),
        "no_subnet": (404, "VPC.0202", "The subnet does not exist"),
        "other_vpc": (400, "VPC.0207", "The subnet is not in this VPC"),
        "overlap": (400, "VPC.0204", "The subnet overlaps another"),
        "has_subnets": (409, "VPC.0104", "The VPC still has subnets"),
        "name_taken": (400, "VPC.0115", "The VPC name already exists"),
    }

    def claim(self, request: Received) -> Claim:
        fields = authorization_fields(request)
        return Claim(
            HuaweiScheme(),
            fields["Access"],
            split_names(fields["SignedHeaders"], "x-sdk-date"),
            fields["Signature"],
            compact_date(request.header("x-sdk-date")),
            request.header("x-security-token"),
            request.query,
        )

    def mismatch(self, steps: SigningSteps) -> Refused:
        return self.refusal("mismatch", canonical=steps.canonical_request.replace("\n", "|"))

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        code, message = refused.code, refused.message
        if code.startswith("VPC."):
            body = {"code": code, "message": message}
        else:
            body = {"error_msg": message, "error_code": code, "request_id": _id(request)}
        return _reply(request, body, refused.status_code)

    def serve_unsigned(self, request: Received) -> httpx.Response | None:
        if (body := identity.unsigned(self.account, request)) is None:
            return None
        response = _reply(request, body, _identity_status(request))
        if "token" in body:
            response.headers["x-subject-token"] = identity.SUBJECT + request.header("x-idp-id")
        return response

    def verify(self, request: Received) -> None:
        super().verify(request)
        declared = request.header("x-sdk-content-sha256")
        if declared not in ("", "UNSIGNED-PAYLOAD", sha256_hex(request.body)):
            raise self.refusal("body_hash")

    def serve(self, request: Received) -> httpx.Response:
        if body := identity.signed(self.account, request):
            return _reply(request, body, _identity_status(request))
        if (body := network.serve(self.account, request)) is None:
            return httpx.Response(204, headers={"x-request-id": _id(request)})
        return _reply(request, body)


def _identity_status(request: Received) -> int:
    return 201 if "/v3.0/" in request.path else 200


def _id(request: Received) -> str:
    return request.id.replace("-", "")


def _reply(request: Received, body: Any, status_code: int = 200) -> httpx.Response:
    response = json_response(body, status_code)
    response.headers["x-request-id"] = _id(request)
    return response
