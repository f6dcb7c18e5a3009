"""Huawei's IAM, STS and pod identity agent. Each function gives a reply's body, or None."""

from __future__ import annotations

import json

from .._account import Account, key_fields
from .._cloud import Body, Received

DOMAIN_ID = "f9e8d7c6b5a4938271605f4e3d2c1b0a"
SUBJECT = "subject-of-"

_IAM_KEYS = "/v3.0/OS-CREDENTIAL/securitytokens"
_TIME = "%Y-%m-%dT%H:%M:%S.%fZ"


def signed(account: Account, request: Received) -> Body | None:
    if request.method == "GET" and request.path.endswith("/v3/projects"):
        name = request.params.get("name", "")
        return {"projects": [{"id": account.project_id, "name": name, "enabled": True}]}
    if request.method == "GET" and request.path.endswith("/v3/auth/domains"):
        return {"domains": [{"id": DOMAIN_ID, "name": "example", "enabled": True}]}
    if _posts(request, "/v5/agencies/assume"):
        return _from_sts(account, json.loads(request.body))
    if _posts(request, _IAM_KEYS):
        role = json.loads(request.body)["auth"]["identity"]["assume_role"]
        urn = f"iam::{role.get('domain_id') or role['domain_name']}:agency:{role['agency_name']}"
        return _from_iam(account, urn, role)
    return None


def unsigned(account: Account, request: Received) -> Body | None:
    if _posts(request, "/v5/agencies/assume-with-oidc"):
        fields = json.loads(request.body)
        account.check_token(fields["id_token"] if fields["provider_urn"] else "")
        return _from_sts(account, fields)
    if _posts(request, "/v3.0/OS-AUTH/id-token/tokens"):
        account.check_token(json.loads(request.body)["auth"]["id_token"]["id"])
        return {"token": {"methods": ["mapped"]}}
    if _posts(request, _IAM_KEYS) and not request.header("authorization"):
        token = json.loads(request.body)["auth"]["identity"]["token"]
        subject = request.header("x-auth-token") or token["id"]
        if not subject.startswith(SUBJECT):
            raise ValueError("the token is not one of IAM's")
        return _from_iam(account, subject.removeprefix(SUBJECT), token)
    if _posts(request, "/pod-identity"):
        account.check_token(request.header("authorization"))
        names = "accessKeyId secretAccessKey securityToken expiration"
        return {"credentials": key_fields(account.issue("pod-identity", 3600), names, _TIME)}
    return None


def _posts(request: Received, path: str) -> bool:
    return request.method == "POST" and request.path.endswith(path)


def _from_iam(account: Account, role: str, fields: Body) -> Body:
    keys = account.issue(role, fields.get("duration_seconds", 900))
    return {"credential": key_fields(keys, "access secret securitytoken expires_at", _TIME)}


def _from_sts(account: Account, fields: Body) -> Body:
    urn, session = fields["agency_urn"], fields["agency_session_name"]
    keys = account.issue(urn, fields.get("duration_seconds", 3600))
    names = "access_key_id secret_access_key security_token expiration"
    return {
        "credentials": key_fields(keys, names, _TIME),
        "assumed_agency": {"urn": f"{urn}/{session}", "id": session},
    }
