"""The base of the providers that get keys from a cloud, by a call like any other."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, ClassVar, TypedDict, TypeVar

import httpx
from pydantic import SecretStr

from .. import _arguments as arguments
from .._auth.signatures import absolute_url, origin_of
from .._calls.attempts import Caller
from .._calls.flow import Flow
from .._calls.operation import Operation
from .._calls.reply import Reply
from .._credentials.cache import CredentialCache
from .._credentials.fields import KeyNames, keys_in
from .._credentials.model import Credentials, Provider
from .._credentials.search import Search
from .._errors import ConfigurationError
from .._time import Clock, CorrectedClock, in_utc
from .._transport.connections import AsyncConnections, Connections
from .._transport.drivers import AsyncDriver, Driver
from .._transport.proxies import ThroughProxy
from .endpoints import Endpoint, Endpoints, templates

T = TypeVar("T")

TIMEOUT = 10.0
SESSION_NAME = "cloudclient"


class ProviderOptions(TypedDict, total=False):
    region: str | None
    endpoint: Endpoint | None
    timeout: float | None
    max_retries: int
    http_client: httpx.Client | httpx.AsyncClient | None
    clock: Clock | None


class CloudProvider(ABC):
    """Fetches keys from a cloud when it is called. It keeps no connection and no keys."""

    _direct = False
    """Whether it talks to an agent on this machine, which no proxy may stand in for."""
    _search: ClassVar[Search]
    """Where a role that is given no keys looks for them."""

    def __init__(
        self, options: ProviderOptions, hosts: Callable[[], dict[str, str | None]] = dict
    ) -> None:
        """Check the options. `hosts` returns those that the vendor's variables name."""
        arguments.keywords(options, ProviderOptions)
        region, endpoint = options.get("region"), options.get("endpoint")
        self._timeout = options.get("timeout", TIMEOUT)
        if self._timeout is not None:
            arguments.seconds("timeout", self._timeout)
        self._max_retries = arguments.whole_number("max_retries", options.get("max_retries", 2), 0)
        self._http_client = options.get("http_client")
        self._clock = CorrectedClock(in_utc(options.get("clock")))
        self._endpoints = Endpoints(
            templates(endpoint), region and arguments.word("region", region), _missing_region
        )
        if not isinstance(endpoint, str):  # One URL that is given to a provider is meant for it.
            self._endpoints = self._endpoints.with_hosts(**hosts())

    def __call__(self) -> Credentials:
        """Fetch new keys. It blocks, so clients and Auths call it in a thread.

        Raises:
            CloudError: The cloud refused, or a token file could not be read.
        """
        with suppress(ThroughProxy):
            return self._fetch_with(self._http_client)
        return self._fetch_with(None)

    def _fetch_with(self, client: httpx.Client | httpx.AsyncClient | None) -> Credentials:
        flow = self._fetch()
        if isinstance(client, httpx.AsyncClient):
            from .._credentials.fetch import on_callers_loop  # It imports asyncio, which is slow.

            driver = AsyncDriver(AsyncConnections(1, client, direct=self._direct))
            return on_callers_loop(driver.run(flow))
        with closing(Connections(1, client, direct=self._direct)) as connections:
            return Driver(connections).run(flow)

    def _cache(self, credentials: Credentials | Provider) -> CredentialCache:
        return CredentialCache(credentials, self._clock)

    def _base_keys(
        self, credentials: Credentials | Provider | None, options: ProviderOptions
    ) -> CredentialCache:
        """Return the keys to assume a role with, which are searched for if none are given."""
        if credentials is None:
            credentials = self._search.settings(None, None, **options).credentials
        return self._cache(credentials)

    def _call(self, signer: CredentialCache | SecretStr, operation: Operation[T]) -> Flow[T]:
        """Make a call with these keys, or with the token of a request that is not signed."""
        if isinstance(signer, SecretStr):
            signer = self._cache(Credentials.model_construct(access_key="", secret_key=signer))
        operation.secret = True
        caller = Caller(
            signer, self._clock, timeout=self._timeout, max_retries=self._max_retries, headers={}
        )
        return caller.call(operation)

    @abstractmethod
    def _fetch(self) -> Flow[Credentials]: ...


def issued(reply: Reply, inside: str, names: KeyNames, expiry: str | None) -> Credentials:
    """Return the keys in a reply, at the dotted path `inside`."""
    found: Any = reply.json()
    for key in filter(None, inside.split(".")):
        found = found.get(key) if isinstance(found, dict) else None
    fields = (
        {name.lower(): value for name, value in found.items()} if isinstance(found, dict) else {}
    )
    try:
        keys = keys_in(fields, names, "it", expiry and fields.get(expiry))
    except ConfigurationError as error:
        raise ValueError(str(error).rstrip(".")) from None
    if keys is None:
        raise ValueError("it holds no credentials")
    return keys


def token_path(token_file: str | os.PathLike[str]) -> Path:
    """Absolute, so that a later change of directory does not lead to another file."""
    return Path(os.path.expanduser(arguments.text("token_file", os.fspath(token_file)))).absolute()


def split_url(url: str) -> tuple[str, str]:
    """Return the origin, and the path with its query."""
    parsed = absolute_url(url, "url")
    return origin_of(parsed), parsed.raw_path.decode()


def _missing_region() -> ConfigurationError:
    return ConfigurationError("The endpoint holds {region}, but the provider has no region.")
