"""Huawei's API gateway, with its v1 VPC API."""

from __future__ import annotations

import json
import re
from typing import Any, ClassVar

import httpx

from .._arguments import cidr_block
from .._signing.encoding import decode, sha256_hex
from .._signing.huawei import HuaweiScheme
from .._signing.scheme import SigningSteps
from . import _huawei_identity as identity
from ._account import StoredVpc
from ._cloud import (
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    compact_date,
    json_response,
    split_names,
)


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

    def serve(self, request: Received) -> httpx.Response:
        declared = request.header("x-sdk-content-sha256")
        if declared not in ("", "UNSIGNED-PAYLOAD", sha256_hex(request.body)):
            raise self.refusal("body_hash")
        if body := identity.signed(self.account, request):
            return _reply(request, body, _identity_status(request))
        route = re.search(r"/v1/([^/]+)/vpcs(?:/([^/]+))?/?$", request.path)
        if route and route[1] != self.account.project_id:
            raise self.refusal("other_project")
        match request.method, route and route[2]:
            case "GET", None if route:
                return _reply(request, {"vpcs": self._list(request)})
            case "POST", None if route:
                return _reply(request, {"vpc": self._show(self._create(request))})
            case "GET", str(id):
                return _reply(request, {"vpc": self._show(self._find(id))})
            case "PUT", str(id):
                return _reply(request, {"vpc": self._show(self._update(request, self._find(id)))})
            case "DELETE", str(id):
                del self.account.vpcs[self._find(id).id]
                return httpx.Response(204, headers={"x-request-id": _id(request)})
        raise self.refusal("no_api")

    def _list(self, request: Received) -> list[dict[str, Any]]:
        limit, marker = request.number("limit", 2000, 0, 2000), request.params.get("marker")
        ranks, group = self.account.ranks, request.params.get("enterprise_project_id")
        if marker and marker not in ranks:
            raise ValueError("marker is not the id of a VPC")
        after = ranks[marker] if marker else -1
        vpcs = [
            vpc
            for vpc in self.account.vpcs.values()
            if ranks[vpc.id] > after and group in (None, "all_granted_eps", vpc.group or "0")
        ]
        return [self._show(vpc) for vpc in vpcs[:limit]]

    def _create(self, request: Received) -> StoredVpc:
        fields = json.loads(request.body)["vpc"]
        return self.account.add_vpc(
            self._free_name(fields.get("name", ""), None),
            cidr_block(fields["cidr"]),
            fields.get("description", ""),
            tags=dict(tag.split("*", 1) for tag in fields.get("tags", ())),
            group=fields.get("enterprise_project_id", ""),
            pending=True,
        )

    def _update(self, request: Received, vpc: StoredVpc) -> StoredVpc:
        fields = json.loads(request.body)["vpc"]
        vpc.name, vpc.cidr, vpc.description = (
            self._free_name(fields["name"], vpc) if "name" in fields else vpc.name,
            cidr_block(fields.get("cidr", vpc.cidr)),
            fields.get("description", vpc.description),
        )
        return vpc

    def _free_name(self, name: str, owner: StoredVpc | None) -> str:
        if name and any(v.name == name and v is not owner for v in self.account.vpcs.values()):
            raise self.refusal("name_taken")
        return name

    def _find(self, segment: str) -> StoredVpc:
        if vpc := self.account.vpcs.get(decode(segment)):
            return vpc
        raise self.refusal("no_vpc")

    def _show(self, vpc: StoredVpc) -> dict[str, Any]:
        time = f"{vpc.created_at:%Y-%m-%dT%H:%M:%S}"
        return {
            "id": vpc.id,
            "name": vpc.name,
            "description": vpc.description,
            "cidr": vpc.cidr,
            "status": "CREATING" if vpc.report_pending() else "OK",
            "routes": [],
            "enterprise_project_id": vpc.group or "0",
            "tenant_id": self.account.project_id,
            "created_at": time,
            "updated_at": time,
        }


def _identity_status(request: Received) -> int:
    return 201 if "/v3.0/" in request.path else 200


def _id(request: Received) -> str:
    return request.id.replace("-", "")


def _reply(request: Received, body: Any, status_code: int = 200) -> httpx.Response:
    response = json_response(body, status_code)
    response.headers["x-request-id"] = _id(request)
    return response
