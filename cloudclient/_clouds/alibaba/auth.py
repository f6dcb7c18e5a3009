"""The Auths for Alibaba Cloud."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._auth.base import PresigningAuth, SigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.acs3 import Acs3Scheme
from ..._signing.cloudmonitor import CloudMonitorScheme
from ..._signing.oss import OssScheme
from ..._time import Clock

if TYPE_CHECKING:
    from ..._credentials.search import Search


def _search() -> Search:
    from .identity.search import SEARCH

    return SEARCH


@public
class Acs3Auth(SigningAuth):
    """Signs httpx requests to Alibaba Cloud with ACS3-HMAC-SHA256.

        headers = {"x-acs-action": "DescribeRegions", "x-acs-version": "2014-05-26"}
        httpx.post("https://ecs.cn-beijing.aliyuncs.com", headers=headers, auth=Acs3Auth())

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
        super().__init__(Acs3Scheme(sign_headers), _search, credentials, profile, clock)


@public
class CloudMonitorAuth(SigningAuth):
    """Signs uploads of events and metrics to Alibaba CloudMonitor with hmac-sha1.

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        profile: The profile to take from the credential files.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(CloudMonitorScheme(), _search, credentials, profile, clock)


@public
class OssAuth(PresigningAuth):
    """Signs httpx requests to OSS, Alibaba's object storage. It never reads a body.

        auth = OssAuth(region="cn-hangzhou")
        httpx.get("https://photos.oss-cn-hangzhou.aliyuncs.com/cat.jpg", auth=auth)

    Args:
        credentials: The keys, or a provider that returns them. By default they are looked
            for in the cloud's own variables and files.
        region: The bucket's region.
        bucket: Only for a domain of your own. Else it is read from the host or the path.
        sign_headers: The names of more headers to sign.
        profile: The profile to take from the credential files.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        region: str,
        bucket: str | None = None,
        sign_headers: Iterable[str] = (),
        profile: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(
            OssScheme(region, bucket, sign_headers), _search, credentials, profile, clock
        )
