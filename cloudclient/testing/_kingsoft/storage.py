"""KS3."""

from typing import Any
from urllib.parse import unquote_plus

from ..._buckets.checksums import crc64
from ..._signing.obs_ks3 import Ks3Scheme
from .._objects import StoredBucket, public_permissions
from .._store import Store
from .._store_server import Sha1Server

_GRANTEE = 'Grantee xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="{}"'
_EVERYONE = "http://acs.ksyun.com/groups/global/AllUsers"


class Ks3(Store, Sha1Server):
    prefix, scheme = "x-kss-", Ks3Scheme(None)
    crc64_header = "x-kss-checksum-crc64ecma"
    acl_header, form_acl_field, form_key_field = "x-kss-acl", "acl", "kssaccesskeyid"

    def acl_fields(self, acl: str) -> list[Any]:
        owner = _GRANTEE.format("CanonicalUser"), [("ID", "owner")]
        everyone = _GRANTEE.format("Group"), [("URI", _EVERYONE)]
        grants = [(owner, "FULL_CONTROL"), *((everyone, x) for x in public_permissions(acl))]
        return [("Grant", [who, ("Permission", right)]) for who, right in grants]

    def place_fields(self, region: str | None) -> list[tuple[str, str]]:
        return [("Region", region)] if region else []

    def crc64_fields(self, content: bytes) -> list[tuple[str, str]]:
        return [("ChecksumCRC64ECMA", str(crc64(content)))]

    def serves(self, header: str) -> bool:
        return super().serves(header) and not header.startswith("kss-")

    def decode(self, source: str) -> str:
        return unquote_plus(source)  # Its SDK writes a space as a plus.

    def delete(self, bucket: StoredBucket, key: str) -> None:
        bucket.find(key)
        super().delete(bucket, key)
