"""The Auths for Huawei Cloud."""

from __future__ import annotations

from collections.abc import Iterable

from ..._auth.base import SigningAuth
from ..._credentials.model import Credentials, Provider
from ..._public import public
from ..._signing.huawei import HuaweiScheme
from ..._time import Clock


@public
class HuaweiAuth(SigningAuth):
    """Signs httpx requests to Huawei Cloud with SDK-HMAC-SHA256.

        httpx.get("https://iam.myhuaweicloud.com/v3/projects", auth=HuaweiAuth(keys))

    Args:
        credentials: The keys, or a provider that returns them.
        sign_headers: The names of more headers to sign.
        clock: Returns the time as an aware `datetime`, for tests.
    """

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        super().__init__(HuaweiScheme(sign_headers), credentials, clock)
