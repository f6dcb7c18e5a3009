"""The Auth for AWS and for the services that sign as it does."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._auth.base import PresigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.sigv4 import Placement, aws_scheme
from ..._time import Clock

if TYPE_CHECKING:
    from ..._credentials.search import Search


def _search() -> Search:
    from .search import SEARCH

    return SEARCH


@public
class SigV4Auth(PresigningAuth):
    """Signs httpx requests with AWS Signature Version 4, and by S3's rules for S3.

        httpx.Client(auth=SigV4Auth(region="us-east-1", service="s3"))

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
        placement: Placement = "header",
        sign_headers: Iterable[str] = (),
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(
            aws_scheme(region, service, placement, sign_headers),
            _search,
            credentials,
            profile,
            clock,
        )
