"""The dialect of OBS."""

from ..._buckets.store import Store
from ..._client.endpoints import Endpoints
from ..._signing.obs_ks3 import ObsScheme
from .hosts import default_url


def store_at(endpoints: Endpoints) -> Store:
    def url() -> str:
        return endpoints.url("obs", default_url("obs", endpoints.known_region))

    return Store("obs", "x-obs-", url, ObsScheme, encodes_metadata=True)
