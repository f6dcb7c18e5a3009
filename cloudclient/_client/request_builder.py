"""Turns the arguments of `request` into an operation. Each cloud's `api.py` builds on it."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import AsyncIterable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypedDict, TypeVar

import httpx
from pydantic import BaseModel

from .. import _arguments as arguments
from .. import _parameters as parameters
from .._calls.attempts import Caller
from .._calls.flow import Flow
from .._calls.operation import Operation, Service
from .._calls.reply import Parser, Reply
from .._calls.validation import check_model
from .._paging.pager import Pager
from .._signing.encoding import Pairs, parse_query
from .bodies import body_from
from .endpoints import Endpoints
from .hosts import irregular_host

if TYPE_CHECKING:
    from .._buckets.account import BucketInfo
    from .._buckets.requests import BucketOptions, BucketRequests
    from .._buckets.store import Store
    from .._paging.styles import Paging

T = TypeVar("T")


class _Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]


Params = Mapping[str, Any] | BaseModel | _Dataclass | None


class RestOptions(TypedDict, total=False):
    path_params: Params
    params: Params
    json: Any
    content: str | bytes | Iterable[bytes] | AsyncIterable[bytes] | None
    data: Params
    files: Any
    headers: Mapping[str, str] | None
    idempotent: bool | None
    hosts: Mapping[str, str] | None


class RequestOptions(RestOptions, total=False):
    action: str | None
    version: str | None
    check: bool


class RequestBuilder(ABC):
    cloud: ClassVar[str]
    """What logs call it."""
    placeholders: ClassVar[tuple[str, ...]] = ()
    """What a path may hold for the client to fill in."""
    store_name: ClassVar[str]
    own_gateways: ClassVar[Mapping[str, str]] = {}
    """The other services whose usual hosts have signatures of their own, and what to use."""

    def __init__(self, caller: Caller, endpoints: Endpoints) -> None:
        self._caller = caller
        self._endpoints = endpoints
        self._services: dict[tuple[str, str | None], Service] = {}

    def request(
        self, method: str, path: str, service: str, model: type[T] | None, options: RequestOptions
    ) -> Flow[T]:
        operation = self._operation(method, path, service, options)
        return self._perform(with_model(operation, model))

    def stream(
        self, method: str, path: str, service: str, options: RequestOptions
    ) -> Flow[httpx.Response]:
        operation = self._operation(method, path, service, options)
        operation.parse, operation.streamed = Reply.as_stream, True
        operation.headers.setdefault("accept-encoding", "identity")
        return self._perform(operation)

    def iter_request(
        self,
        method: str,
        path: str,
        service: str,
        items: str,
        paging: Paging,
        model: Any,
        options: RequestOptions,
    ) -> Pager[Any]:
        from .._paging.walk import Walk  # Most programs never need it.

        if options.get("files") or not isinstance(options.get("content") or b"", str | bytes):
            raise ValueError("Each page sends the body again, so it cannot be files or a stream.")
        in_path = parse_query(arguments.text("path", path).partition("?")[2])
        in_form = getattr(paging, "param", None) in arguments.mapping("data", options.get("data"))
        walk = Walk(
            items, paging, model, options, "data" if in_form else "params", taken=dict(in_path)
        )
        return walk.pager(partial(self._operation, method, path, service), self._perform)

    def bucket(self, name: str, options: BucketOptions) -> BucketRequests:
        from .._buckets.requests import BucketRequests

        return BucketRequests(self._caller, self._store(), name, options)

    def list_buckets(self) -> Flow[list[BucketInfo]]:
        from .._buckets.account import list_buckets

        return list_buckets(self._caller, self._store())

    def _operation(
        self, method: str, path: str, service: str, options: RequestOptions
    ) -> Operation[Any]:
        arguments.keywords(options, RequestOptions)
        method = arguments.word("method", method).upper()
        target, values = path, options.get("path_params")
        path, query = self._split(target, arguments.mapping("path_params", values))
        content, headers = body_from(options, self._encode_params)
        given = arguments.header_fields(arguments.mapping("headers", options.get("headers")))
        idempotent = options.get("idempotent")
        operation = Operation(
            f"{self.cloud}.{service} {method}",
            self._service(service, options.get("hosts")),
            method,
            path,
            Reply.json,
            self._only_reads(method, path) if idempotent is None else idempotent,
            query + self._encode_params(arguments.mapping("params", options.get("params"))),
            headers | given,
            content,
            # Without path_params, an id may have been written into the path.
            template="" if values is None else target.partition("?")[0],
        )
        self._complete(operation, options)
        return operation

    def _split(self, target: str, values: Mapping[str, Any]) -> tuple[str, Pairs]:
        path, _, query = arguments.text("path", target).partition("?")
        path = parameters.filled(path, values)
        if not path.startswith("/") or "#" in target or re.search(r"/\.\.?(/|$)", path):
            raise ValueError(
                "path must start with '/', and hold no '#' and no '.' or '..' segment."
            )
        for placeholder in re.findall(r"\{\w*\}|[{}]", path):
            if placeholder not in self.placeholders:
                raise ValueError(
                    f"path has the placeholder {placeholder}, which path_params lacks."
                )
        return path, parse_query(query)

    def _service(self, name: str, hosts: Mapping[str, str] | None = None) -> Service:
        host = irregular_host({name: hosts}, name, self._endpoints.known_region) if hosts else None
        if (name, host) not in self._services:
            if str(name).lower() == self.store_name:
                raise ValueError(
                    f"service={self.store_name!r} does not take this signature. "
                    "Use client.bucket(name) for objects, and bucket.request for the rest."
                )
            if host is not None:
                arguments.word("A host in hosts", host.replace("{region}", "region"))
            service = self._make_service(arguments.service_name(name), host and f"https://{host}")
            if not self._endpoints.names(name, service.name):
                service = self._derived(service)
            self._services[name, host] = service
        return self._services[name, host]

    def _derived(self, service: Service) -> Service:
        """Check a service whose host we made from its name, and note where the host came from."""
        name = service.name.lower()
        if name in self.own_gateways:
            raise ValueError(
                f"service={name!r} does not take this signature. {self.own_gateways[name]}"
            )
        if name.endswith((".com", ".cn", ".eu", ".net")):
            label = name.partition(".")[0]
            raise ValueError(
                f"service must be a name such as {label!r}, not a host. "
                f"To choose the host, give the client endpoint={{{label!r}: 'https://{name}'}}."
            )
        return service._replace(
            host_advice=f"The host was made from service={name!r} and "
            f"region={self._endpoints.known_region!r}. Check both, or give the client "
            f"endpoint={{{name!r}: url}}."
        )

    def _perform(self, operation: Operation[T]) -> Flow[T]:
        return self._caller.call(operation)

    @abstractmethod
    def _make_service(self, name: str, url: str | None) -> Service:
        """Address a service at the client's `endpoint`, or else at `url` or its usual host."""

    @abstractmethod
    def _store(self) -> Store: ...

    @abstractmethod
    def _encode_params(self, params: Mapping[str, Any]) -> Pairs:
        """Write lists and dicts as this cloud does in a query or a form."""

    @abstractmethod
    def _only_reads(self, method: str, path: str) -> bool:
        """Say whether such a request is safe to repeat, if the user does not say."""

    @abstractmethod
    def _complete(self, operation: Operation[Any], options: RequestOptions) -> None:
        """Add what this cloud wants on a request."""


def with_model(operation: Operation[Any], model: Any) -> Operation[Any]:
    """Make the operation's result the user's `model`."""
    if model is not httpx.Response and not isinstance(model, Parser):
        check_model(model)
    operation.parse = partial(Reply.value, model=model, exact=operation.service.exact)
    return operation
