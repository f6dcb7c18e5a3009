"""The dialect of OBS."""

from ..._buckets.store import Store
from ..._calls.refusals import Rule
from ..._client.endpoints import Endpoints
from ..._errors import RateLimitError
from ..._signing.obs_ks3 import ObsScheme
from .hosts import default_url

_RULES = (Rule("GetQosTokenException", RateLimitError),)
_ADVICE = {"VirtualHostDomainRequired": "This host takes no bucket in the path: drop path_style."}


def store_at(endpoints: Endpoints) -> Store:
    def url() -> str:
        return endpoints.url("obs", default_url("obs", endpoints.known_region))

    return Store(
        "obs",
        "x-obs-",
        "x-obs-checksum-crc64ecma",
        url,
        ObsScheme,
        encodes_metadata=True,
        copy_limit=5 * 1024**3,
        rules=_RULES,
        advice=_ADVICE,
    )
