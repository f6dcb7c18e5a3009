"""KS3."""

from ..._signing.obs_ks3 import Ks3Scheme
from .._objects import StoredBucket
from .._store import Sha1Store


class Ks3(Sha1Store):
    prefix, scheme = "x-kss-", Ks3Scheme(None)

    def delete(self, bucket: StoredBucket, key: str) -> None:
        bucket.find(key)
        super().delete(bucket, key)
