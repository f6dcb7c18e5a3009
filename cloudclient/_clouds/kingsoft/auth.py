"""The Auths for Kingsoft Cloud."""

from __future__ import annotations

from collections.abc import Iterable

from ..._auth.base import PresigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.sigv4 import KingsoftScheme, Placement
from ..._time import Clock


@public
class KingsoftAuth(PresigningAuth):
    """Signs httpx requests to Kingsoft Cloud with AWS4-HMAC-SHA256, by Kingsoft's rules.

        httpx.Client(auth=KingsoftAuth(keys, region="cn-beijing-6", service="vpc"))

    Args:
        credentials: The keys, or a provider that returns them.
        region: The region that the signature is for.
        service: The service that the signature is for.
        placement: Where the signature goes: "header", "query" or "auto". With "auto", a GET
            without a security token is signed in the URL, and any other request in the header.
        sign_headers: The names of more headers to sign.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        region: str,
        service: str,
        placement: Placement = "auto",
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        super().__init__(
            KingsoftScheme(region, service, placement, sign_headers), credentials, clock
        )
