"""The Auths for Kingsoft Cloud."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._auth.base import PresigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.obs_ks3 import Ks3Scheme
from ..._signing.sigv4 import KingsoftScheme, Placement
from ..._time import Clock

if TYPE_CHECKING:
    from ..._credentials.search import Search


def _search() -> Search:
    from .identity.search import SEARCH

    return SEARCH


@public
class KingsoftAuth(PresigningAuth):
    """Signs httpx requests to Kingsoft Cloud with AWS4-HMAC-SHA256, by Kingsoft's rules.

        httpx.Client(auth=KingsoftAuth(region="cn-beijing-6", service="vpc"))

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        region: The region that the signature is for.
        service: The service that the signature is for.
        placement: Where the signature goes: "header", "query" or "auto". With "auto", a GET
            without a security token is signed in the URL, and any other request in the header.
        sign_headers: The names of more headers to sign.
        profile: The profile to take from the credential files.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        region: str,
        service: str,
        placement: Placement = "auto",
        sign_headers: Iterable[str] = (),
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(
            KingsoftScheme(region, service, placement, sign_headers),
            _search,
            credentials,
            profile,
            clock,
        )


@public
class Ks3Auth(PresigningAuth):
    """Signs httpx requests to KS3, Kingsoft's object storage. It never reads a body.

        httpx.get("https://photos.ks3-cn-beijing.ksyuncs.com/cat.jpg", auth=Ks3Auth())

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        bucket: Only for a domain of your own. Else it is read from the host or the path.
        profile: The profile to take from the credential files.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        bucket: str | None = None,
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(Ks3Scheme(bucket), _search, credentials, profile, clock)
