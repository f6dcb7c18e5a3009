"""KS3."""

from urllib.parse import unquote_plus

from ..._buckets.checksums import crc64
from ..._signing.obs_ks3 import Ks3Scheme
from .._objects import StoredBucket
from .._store import Sha1Store


class Ks3(Sha1Store):
    prefix, scheme = "x-kss-", Ks3Scheme(None)
    crc64_header = "x-kss-checksum-crc64ecma"

    def crc64_fields(self, content: bytes) -> list[tuple[str, str]]:
        return [("ChecksumCRC64ECMA", str(crc64(content)))]

    def serves(self, header: str) -> bool:
        return super().serves(header) and not header.startswith("kss-")

    def decode(self, source: str) -> str:
        return unquote_plus(source)  # Its SDK writes a space as a plus.

    def delete(self, bucket: StoredBucket, key: str) -> None:
        bucket.find(key)
        super().delete(bucket, key)
