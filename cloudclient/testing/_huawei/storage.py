"""OBS."""

from typing import Any
from urllib.parse import quote_plus

from ..._signing.obs_ks3 import ObsScheme
from .._cloud import Refused
from .._objects import public_permissions
from .._store import Store
from .._store_server import Sha1Server


class Obs(Store, Sha1Server):
    prefix, scheme = "x-obs-", ObsScheme(None)
    crc64_header, crc64_element = "x-obs-checksum-crc64ecma", "CRC64"
    acl_header = form_acl_field = "x-obs-acl"
    form_key_field = "accesskeyid"

    def acl_fields(self, acl: str) -> list[Any]:
        grants = [(("ID", "owner"), "FULL_CONTROL")]
        grants += [(("Canned", "Everyone"), right) for right in public_permissions(acl)]
        return [("Grant", [("Grantee", [who]), ("Permission", right)]) for who, right in grants]

    def error_headers(self, refused: Refused, body: bytes) -> dict[str, str]:
        return {"x-obs-error-code": refused.code}

    def encode(self, key: str) -> str:
        return quote_plus(key)
