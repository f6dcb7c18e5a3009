"""The dialect of OSS."""

from ..._buckets.store import Store
from ..._client.endpoints import Endpoints
from ..._signing.oss import OssScheme


def store_at(endpoints: Endpoints) -> Store:
    return Store(
        "oss",
        "x-oss-",
        lambda: endpoints.url("oss", "https://oss-{region}.aliyuncs.com"),
        lambda bucket: OssScheme(endpoints.region, bucket),
        # Without it, OSS answers a range that passes the end with the whole object.
        range_headers={"x-oss-range-behavior": "standard"},
    )
