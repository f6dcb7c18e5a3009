"""OSS."""

from __future__ import annotations

import base64

from ..._signing.oss import ALGORITHM, OssScheme
from .._cloud import Received, Refused, authorization_fields, compact_date
from .._store import Store, StoreClaim


class Oss(Store):
    prefix, crc64_header = "x-oss-", "x-oss-hash-crc64ecma"

    def claims(self, request: Received) -> bool:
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

    def error_headers(self, refused: Refused, body: bytes) -> dict[str, str]:
        return {"x-oss-err": base64.b64encode(body).decode()}

    def span(self, request: Received, size: int) -> range | None:
        """Ignore a range that passes the end, unless the request asks for the standard way."""
        span = super().span(request, size)
        is_standard = request.header("x-oss-range-behavior") == "standard"
        return span if is_standard or (span and span.stop <= size) else None
