"""OBS."""

from urllib.parse import quote_plus

from ..._signing.obs_ks3 import ObsScheme
from .._cloud import Refused
from .._store import Sha1Store


class Obs(Sha1Store):
    prefix, scheme = "x-obs-", ObsScheme(None)
    crc64_header, crc64_element = "x-obs-checksum-crc64ecma", "CRC64"

    def error_headers(self, refused: Refused, body: bytes) -> dict[str, str]:
        return {"x-obs-error-code": refused.code}

    def encode(self, key: str) -> str:
        return quote_plus(key)
