"""The Auths for Huawei Cloud."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._auth.base import SigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.huawei import HuaweiScheme
from ..._time import Clock

if TYPE_CHECKING:
    from ..._credentials.search import Search


def _search() -> Search:
    from .keys import SEARCH

    return SEARCH


@public
class HuaweiAuth(SigningAuth):
    """Signs httpx requests to Huawei Cloud with SDK-HMAC-SHA256.

        httpx.get("https://iam.myhuaweicloud.com/v3/projects", auth=HuaweiAuth())

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        sign_headers: The names of more headers to sign.
        profile: The profile to take from the credential files.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        sign_headers: Iterable[str] = (),
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(HuaweiScheme(sign_headers), _search, credentials, profile, clock)
