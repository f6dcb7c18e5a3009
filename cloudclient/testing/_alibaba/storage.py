"""OSS."""

from __future__ import annotations

import base64
from typing import Any

from ..._signing.oss import ALGORITHM, OssScheme
from .._cloud import Received, Refused, authorization_fields, compact_date
from .._forms import Form
from .._store import Store
from .._store_server import StoreClaim


class Oss(Store):
    prefix, crc64_header = "x-oss-", "x-oss-hash-crc64ecma"

    scheme, form_key_field = OssScheme("any", None), "x-oss-credential"
    acl_header = form_acl_field = "x-oss-object-acl"
    default_acl = "default"  # That of the bucket.
    buckets_a_page = 100

    def is_signed(self, request: Received) -> bool:
        in_url = "x-oss-credential" in request.params
        return in_url or request.header("authorization").startswith(ALGORITHM)

    def claim(self, request: Received) -> StoreClaim:
        if fields := authorization_fields(request):
            credential, signature = fields["Credential"], fields["Signature"]
            more, seconds = fields.get("AdditionalHeaders", ""), None
            date, token = request.header("x-oss-date"), request.header("x-oss-security-token")
        else:
            said = {name.removeprefix(self.prefix): text for name, text in request.params.items()}
            credential, signature = said["credential"], said["signature"]
            more, seconds = said.get("additional-headers", ""), int(said["expires"])
            date, token = said["date"], said.get("security-token", "")
        access_key, _, region, _, _ = credential.split("/")
        scheme = OssScheme(region, None, filter(None, more.split(";")))
        return StoreClaim(scheme, access_key, signature, token, compact_date(date), seconds)

    def form_claim(self, fields: dict[str, str]) -> StoreClaim:
        access_key, _, region, _, _ = fields["x-oss-credential"].split("/")
        token, date = fields.get("x-oss-security-token", ""), compact_date(fields["x-oss-date"])
        return StoreClaim(OssScheme(region, None), access_key, "", token, date)

    def form_headers(self, form: Form, named: set[str]) -> dict[str, str]:
        """Accept fields that the policy does not name."""
        fields = dict(form.fields)
        if kind := fields.pop("x-oss-content-type", ""):
            fields["content-type"] = kind
        return fields

    def acl_fields(self, acl: str) -> list[Any]:
        return [("Grant", acl)]

    def region_of(self, request: Received) -> str | None:
        credential = authorization_fields(request).get("Credential", "//")
        return credential.split("/")[2] or None

    def place_fields(self, region: str | None) -> list[tuple[str, str]]:
        return [("Location", f"oss-{region}"), ("Region", region)] if region else []

    def error_headers(self, refused: Refused, body: bytes) -> dict[str, str]:
        return {"x-oss-err": base64.b64encode(body).decode()}

    def span(self, request: Received, size: int) -> range | None:
        """Ignore a range that passes the end, unless the request asks for the standard way."""
        span = super().span(request, size)
        is_standard = request.header("x-oss-range-behavior") == "standard"
        return span if is_standard or (span and span.stop <= size) else None
