"""The Auths for Huawei Cloud."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._auth.base import PresigningAuth, SigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.huawei import HuaweiScheme, V11Scheme
from ..._signing.obs_ks3 import ObsScheme
from ..._time import Clock

if TYPE_CHECKING:
    from ..._credentials.search import Search


def _search() -> Search:
    from .identity.search import SEARCH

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


@public
class HuaweiV11Auth(SigningAuth):
    """Signs httpx requests with V11-HMAC-SHA256, which dedicated IoTDA instances ask for.

        httpx.Client(auth=HuaweiV11Auth(region="cn-north-4", service="iotdm"))

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        region: The region that the signature is for, or "globe" for a global service.
        service: The service that the signature is for.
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
        sign_headers: Iterable[str] = (),
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(
            V11Scheme(region, service, sign_headers), _search, credentials, profile, clock
        )


@public
class ObsAuth(PresigningAuth):
    """Signs httpx requests to OBS, Huawei's object storage. It never reads a body.

        httpx.get("https://photos.obs.cn-north-4.myhuaweicloud.com/cat.jpg", auth=ObsAuth())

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
        super().__init__(ObsScheme(bucket), _search, credentials, profile, clock)
