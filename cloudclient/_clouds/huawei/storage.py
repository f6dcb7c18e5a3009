"""The dialect of OBS."""

import re

import httpx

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

    def region() -> str:
        named = endpoints.names("obs") and re.fullmatch(ObsScheme.endpoint, httpx.URL(url()).host)
        return endpoints.known_region or (named and (named[2] or "")[1:]) or endpoints.region

    return Store(
        "obs",
        "x-obs-",
        "x-obs-checksum-crc64ecma",
        url,
        ObsScheme,
        location=region,
        list_buckets_headers={"x-obs-location": "true"},
        encodes_metadata=True,
        copy_limit=5 * 1024**3,
        rules=_RULES,
        advice=_ADVICE,
    )
