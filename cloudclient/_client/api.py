"""The base of each cloud's `api.py`, which knows how that cloud's requests are addressed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, TypedDict, TypeVar

from .. import _arguments as arguments
from .._calls.attempts import Caller
from .._calls.flow import Flow
from .._calls.operation import Service
from .._calls.reply import Reply
from .endpoints import Endpoints

T = TypeVar("T")


class CallOptions(TypedDict, total=False):
    params: Mapping[str, Any] | None
    idempotent: bool


class Api(ABC):
    def __init__(self, caller: Caller, endpoints: Endpoints) -> None:
        self._caller = caller
        self._endpoints = endpoints
        self._services: dict[str, Service] = {}

    def _service(self, name: str) -> Service:
        if name not in self._services:
            self._services[name] = self._make_service(name)
        return self._services[name]

    @abstractmethod
    def _make_service(self, name: str) -> Service: ...


class ActionApi(Api):
    """The API of a cloud where each call names an action, and has flat parameters."""

    @abstractmethod
    def send(
        self,
        service: str,
        action: str,
        version: str,
        params: Mapping[str, Any],
        parse: Callable[[Reply], T],
        *,
        idempotent: bool,
    ) -> Flow[T]: ...

    def call(
        self, service: str, action: str, version: str, model: type[T] | None, options: CallOptions
    ) -> Flow[T]:
        arguments.keywords(options, CallOptions)
        return self.send(
            service,
            arguments.word("action", action),
            arguments.word("version", version),
            options.get("params") or {},
            lambda reply: self._parse(service, reply, model),
            idempotent=options.get("idempotent", False),
        )

    def _parse(self, service: str, reply: Reply, model: Any) -> Any:
        return reply.model(model) if model else reply.json()
