"""Alibaba's STS, and a credentials URI."""

from __future__ import annotations

import base64
import hmac
from typing import Any

from ..._signing.encoding import encode, write_query
from .._account import Account, key_fields
from .._cloud import Received

VERSION = "2015-04-01"
_NAMES = "AccessKeyId AccessKeySecret SecurityToken Expiration"


def assume_role(account: Account, request: Received) -> dict[str, Any]:
    role, session = request.params["RoleArn"], request.params["RoleSessionName"]
    keys = account.issue(role, request.params.get("DurationSeconds", 3600))
    user = {"Arn": f"{role}/{session}", "AssumedRoleId": session}
    return {"AssumedRoleUser": user, "Credentials": key_fields(keys, _NAMES)}


def assume_role_with_oidc(account: Account, request: Received) -> dict[str, Any]:
    account.check_token(request.params["OIDCToken"] if request.params["OIDCProviderArn"] else "")
    return assume_role(account, request)


def credentials_uri(account: Account) -> dict[str, Any]:
    return {"Code": "Success", **key_fields(account.issue("credentials-uri", 3600), _NAMES)}


def old_signature(request: Received, secret: str) -> str:
    """Return the HMAC-SHA1 with which Alibaba's credentials library asks for a role."""
    signed = write_query(pair for pair in request.params.items() if pair[0] != "Signature")
    text = f"{request.method}&%2F&{encode(signed)}"
    return base64.b64encode(hmac.digest(f"{secret}&".encode(), text.encode(), "sha1")).decode()
