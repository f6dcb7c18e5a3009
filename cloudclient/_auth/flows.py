"""The public `httpx.Auth` classes."""

from __future__ import annotations

import copy
import re
from collections.abc import AsyncGenerator, Generator, Iterable
from datetime import timedelta
from typing import Any, Literal, TypeVar, cast

import httpx

from .._credentials.cache import CredentialCache
from .._credentials.model import Credentials, Provider
from .._credentials.redaction import redact
from .._signing.acs3 import Acs3Scheme
from .._signing.cloudmonitor import CloudMonitorScheme
from .._signing.huawei import HuaweiScheme
from .._signing.scheme import Scheme, SigningSteps
from .._signing.sigv4 import KingsoftScheme, SigV4Scheme, aws_scheme
from .._time import Clock, in_utc
from .requests import absolute_url, aload_body, body_of, load_body, sign, signature_of

AnyRequest = TypeVar("AnyRequest", bound=Any)

MAX_EXPIRY = 7 * 24 * 3600


class SigningAuth(httpx.Auth):
    """Signs with one scheme. An instance is safe to share among threads and tasks."""

    def __init__(
        self, scheme: Scheme, credentials: Credentials | Provider, clock: Clock | None
    ) -> None:
        self._scheme = scheme
        self._clock = in_utc(clock)
        self._credentials = CredentialCache(credentials, self._clock)

    def __call__(self, request: AnyRequest) -> AnyRequest:
        """Sign an httpx or httpx2 request in place, and return it."""
        load_body(request, self._scheme)
        sign(request, self._scheme, self._credentials.get(), self._clock())
        return request

    def sync_auth_flow(
        self, request: httpx.Request
    ) -> Generator[httpx.Request, httpx.Response, None]:
        response = yield self(request)
        if self._may_renew(request, response):
            response.read()
            if self._discard_expired(request, response):
                yield self(request)

    async def async_auth_flow(
        self, request: httpx.Request
    ) -> AsyncGenerator[httpx.Request, httpx.Response]:
        response = yield await self._asign(request)
        if self._may_renew(request, response):
            await response.aread()
            if self._discard_expired(request, response):
                yield await self._asign(request)

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        """For code that wraps an Auth. httpx's base class would send the request unsigned."""
        yield self(request)

    def explain(self, request: httpx.Request) -> SigningSteps:
        """The steps of a request's signature, with any token masked.

        For a request that this Auth has signed, such as `response.request`, they are the steps
        that it took then. Any other request is left unsigned, and they are those it would take now.
        """
        signature = signature_of(request)
        if signature is None or signature.scheme is not self._scheme:
            load_body(request, self._scheme)
            twin = copy.copy(request)
            twin.headers, twin.extensions = request.headers.copy(), dict(request.extensions)
            signature = sign(twin, self._scheme, self._credentials.get(), self._clock())
        steps, credentials = signature.steps, signature.credentials
        return SigningSteps(
            redact(steps.canonical_request, credentials),
            redact(steps.string_to_sign, credentials),
            steps.signature,
        )

    async def _asign(self, request: httpx.Request) -> httpx.Request:
        await aload_body(request, self._scheme)
        sign(request, self._scheme, await self._credentials.aget(), self._clock())
        return request

    def _may_renew(self, request: httpx.Request, response: httpx.Response) -> bool:
        return (
            response.status_code in self._scheme.refusal_statuses
            and self._credentials.renewable
            and response.request is request  # Not the end of a chain of redirects.
        )

    def _discard_expired(self, request: httpx.Request, response: httpx.Response) -> bool:
        """Drop a token that the reply calls expired, and say whether to send the request again."""
        signature = signature_of(request)
        if signature is None or not re.search(self._scheme.expired_token, response.text, re.I):
            return False
        self._credentials.discard(signature.credentials)
        return body_of(request) is not None


class PresigningAuth(SigningAuth):
    def presign(self, method: str, url: str | httpx.URL, *, expires: int | timedelta = 3600) -> str:
        """A URL that anyone can call without a key, for `expires` seconds (at most 7 days)."""
        seconds = int(expires.total_seconds()) if isinstance(expires, timedelta) else expires
        if type(seconds) is not int or not 1 <= seconds <= MAX_EXPIRY:
            raise ValueError(f"expires must be 1 to {MAX_EXPIRY} whole seconds, not {expires!r}")
        request = httpx.Request(
            method, absolute_url(url, "url").copy_set_param("X-Amz-Expires", seconds)
        )
        scheme = copy.copy(cast(SigV4Scheme, self._scheme))
        scheme.placement = "query"
        sign(request, scheme, self._credentials.get(), self._clock())
        if scheme.token_header in request.headers:
            raise ValueError(
                "Kingsoft takes a security token only in a header, "
                "so temporary credentials cannot presign a URL."
            )
        return str(request.url)


class HuaweiAuth(SigningAuth):
    """Signs requests to Huawei Cloud (SDK-HMAC-SHA256)."""

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        super().__init__(HuaweiScheme(sign_headers), credentials, clock)


class KingsoftAuth(PresigningAuth):
    """Signs requests to Kingsoft Cloud (AWS4-HMAC-SHA256 with Kingsoft's rules).

    With `placement="auto"`, a GET is signed in the URL, and anything else, or any request with
    a security token, in the header.
    """

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        region: str,
        service: str,
        placement: Literal["auto", "header", "query"] = "auto",
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        scheme = KingsoftScheme(region, service, placement, sign_headers)
        super().__init__(scheme, credentials, clock)


class SigV4Auth(PresigningAuth):
    """Signs requests with AWS Signature Version 4, by S3's rules for `service="s3"`."""

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        region: str,
        service: str,
        placement: Literal["auto", "header", "query"] = "header",
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        super().__init__(aws_scheme(region, service, placement, sign_headers), credentials, clock)


class CloudMonitorAuth(SigningAuth):
    """Signs uploads to Alibaba CloudMonitor (hmac-sha1)."""

    def __init__(self, credentials: Credentials | Provider, *, clock: Clock | None = None) -> None:
        super().__init__(CloudMonitorScheme(), credentials, clock)


class Acs3Auth(SigningAuth):
    """Signs requests to Alibaba Cloud (ACS3-HMAC-SHA256)."""

    def __init__(
        self,
        credentials: Credentials | Provider,
        *,
        sign_headers: Iterable[str] = (),
        clock: Clock | None = None,
    ) -> None:
        super().__init__(Acs3Scheme(sign_headers), credentials, clock)
