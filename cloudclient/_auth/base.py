"""The behaviour of every `httpx.Auth` here. Each cloud's `auth.py` adds its scheme."""

from __future__ import annotations

import copy
import re
from collections.abc import AsyncGenerator, Callable, Generator, Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any, TypeVar

import httpx

from .._credentials.cache import CredentialCache
from .._credentials.model import Credentials, Provider
from .._credentials.redaction import redact
from .._signing.scheme import PresigningScheme, Scheme, SigningSteps
from .._time import Clock, in_utc
from .signatures import (
    aload_body,
    body_of,
    load_body,
    presigned_url,
    sign,
    signature_of,
)

if TYPE_CHECKING:
    from .._credentials.search import Search

AnyRequest = TypeVar("AnyRequest", bound=Any)


class SigningAuth(httpx.Auth):
    """Signs with one scheme. An instance is safe to share among threads and tasks."""

    def __init__(
        self,
        scheme: Scheme,
        search: Callable[[], Search],
        credentials: Credentials | Provider | None,
        profile: str | None,
        clock: Clock | None,
    ) -> None:
        """Take the keys, or find them. `search` imports the cloud's search only if needed."""
        if credentials is None or profile is not None:
            credentials = search().settings(credentials, profile, clock=clock).credentials
        self._scheme = scheme
        self._clock = in_utc(clock)
        self._credentials = CredentialCache(credentials, self._clock)

    def __call__(self, request: AnyRequest) -> AnyRequest:
        """Sign an httpx or httpx2 request in place, and return it.

        Raises:
            ConfigurationError: The provider gave no credentials.
            TypeError: The body is an async stream that would have to be read here.
        """
        load_body(request, self._scheme)
        sign(request, self._scheme, self._credentials.get(), self._clock())
        return request

    def sync_auth_flow(
        self, request: httpx.Request
    ) -> Generator[httpx.Request, httpx.Response, None]:
        """Sign for an `httpx.Client`. If the token has expired, renew it and send once more."""
        response = yield self(request)
        if self._may_renew(request, response):
            response.read()
            if self._discard_refused(request, response):
                yield self(request)

    async def async_auth_flow(
        self, request: httpx.Request
    ) -> AsyncGenerator[httpx.Request, httpx.Response]:
        """Sign for an `httpx.AsyncClient`, without blocking its event loop."""
        response = yield await self._asign(request)
        if self._may_renew(request, response):
            await response.aread()
            if self._discard_refused(request, response):
                yield await self._asign(request)

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        """Sign for code that wraps an Auth. httpx's base class would leave the request unsigned."""
        yield self(request)

    def explain(self, request: httpx.Request) -> SigningSteps:
        """Return the steps of a request's signature, with any token masked.

        If this Auth has signed the request, as with `response.request`, you get the steps that
        it took then. Otherwise you get the steps it would take now, and the request stays unsigned.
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

    def _discard_refused(self, request: httpx.Request, response: httpx.Response) -> bool:
        """Drop keys that the cloud refused. If they had expired, say to send the request again."""
        signature = signature_of(request)
        said = f"{self._scheme.error_in(response.headers)}\n{response.text}"
        expired = re.search(self._scheme.expired_token, said, re.I)
        if signature and (expired or re.search(self._scheme.refused_key, said, re.I)):
            self._credentials.discard(signature.credentials)
        return bool(signature and expired) and body_of(request) is not None


class PresigningAuth(SigningAuth):
    _scheme: PresigningScheme

    def presign(
        self,
        method: str,
        url: str | httpx.URL,
        *,
        expires: int | timedelta = 3600,
        headers: Mapping[str, str] | None = None,
    ) -> str:
        """Return a URL that anyone can call without a key.

            auth.presign("PUT", f"{bucket}/{quote(key)}", headers={"Content-Type": "image/png"})

        Args:
            url: As text, its path is kept as written, `..` and all. It may be `wss://`.
            expires: The seconds for which it is good: at most 7 days, except on OBS and KS3.
            headers: Headers that the caller must then send, with these values.

        Raises:
            ValueError: The URL, the expiry or a header cannot be signed.
        """
        keys = self._credentials.get_lasting
        return presigned_url(self._scheme, keys, self._clock, method, url, expires, headers)
