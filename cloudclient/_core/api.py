"""The base of each cloud's `api.py`, which knows how that cloud's requests are addressed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from . import arguments
from .endpoints import Endpoints
from .flow import Flow
from .operation import Service
from .reply import Reply
from .session import Session

T = TypeVar("T")


class Api(ABC):
    def __init__(self, session: Session, endpoints: Endpoints) -> None:
        self._session = session
        self._endpoints = endpoints
        self._services: dict[str, Service] = {}

    def _service(self, name: str) -> Service:
        if name not in self._services:
            self._services[name] = self._make_service(name)
        return self._services[name]

    @abstractmethod
    def _make_service(self, name: str) -> Service: ...


class ActionApi(Api):
    """Of a cloud whose calls are named actions, with flat parameters."""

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
        self,
        service: str,
        action: str,
        version: str,
        params: Mapping[str, Any],
        model: type[BaseModel] | None,
        idempotent: bool,
    ) -> Flow[Any]:
        return self.send(
            service,
            arguments.word("action", action),
            arguments.word("version", version),
            params,
            lambda reply: self._parse(service, reply, model),
            idempotent=idempotent,
        )

    def _parse(self, service: str, reply: Reply, model: type[BaseModel] | None) -> Any:
        return reply.model(model) if model else reply.json()
