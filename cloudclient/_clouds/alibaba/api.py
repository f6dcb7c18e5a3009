"""How any Alibaba action or CloudMonitor upload is addressed and signed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from ..._core import arguments
from ..._core.actions import ActionApi
from ..._core.endpoints import Endpoints
from ..._core.flow import Flow
from ..._core.operation import Operation, Service
from ..._core.reply import Reply
from ..._core.session import Session
from ..._signing.acs3 import Acs3Scheme
from ..._signing.cloudmonitor import CloudMonitorScheme
from .errors import MONITOR_RULES, RULES, monitor_succeeded

T = TypeVar("T")

_MONITOR_HOST = "https://metrichub-cms-cn-hangzhou.aliyuncs.com"  # The only one documented.


class AlibabaApi(ActionApi):
    def __init__(self, session: Session, endpoints: Endpoints) -> None:
        self._session = session
        self._endpoints = endpoints
        self._services: dict[str, Service] = {}

    def send(
        self,
        service: str,
        action: str,
        version: str,
        params: Mapping[str, Any],
        parse: Callable[[Reply], T],
        *,
        idempotent: bool,
    ) -> Flow[T]:
        """Every action, reads too, is a POST with its parameters in the query."""
        if service not in self._services:
            url = self._endpoints.url(service, "https://{service}.{region}.aliyuncs.com")
            self._services[service] = Service(url, Acs3Scheme(), RULES)
        if "RegionId" not in params:
            params = {"RegionId": self._endpoints.region, **params}
        return self._session.call(
            Operation(
                f"alibaba.{service} {action}",
                self._services[service],
                "POST",
                "/",
                parse,
                idempotent,
                arguments.flattened(params),
                {"x-acs-action": action, "x-acs-version": version},
            )
        )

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
            lambda reply: reply.model(model) if model else reply.json(),
            idempotent=idempotent or bool(params.get("ClientToken")),
        )

    def upload(self, kind: str, body: bytes) -> Flow[None]:
        url = self._endpoints.url("metrichub-cms", _MONITOR_HOST)
        return self._session.call(
            Operation(
                f"alibaba.{kind}s.put",
                Service(url, CloudMonitorScheme(), MONITOR_RULES, monitor_succeeded),
                "POST",
                f"/{kind}/custom/upload",
                lambda reply: None,
                idempotent=False,
                headers={"content-type": "application/json"},
                content=body,
            )
        )
