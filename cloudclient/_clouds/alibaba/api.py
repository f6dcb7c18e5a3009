"""How any Alibaba action or CloudMonitor upload is addressed and signed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ... import _arguments as arguments
from ..._calls.flow import Flow
from ..._calls.operation import Operation, Service
from ..._calls.reply import Reply
from ..._client.api import ActionApi
from ..._signing.acs3 import Acs3Scheme
from ..._signing.cloudmonitor import CloudMonitorScheme
from .errors import MONITOR_RULES, RULES, monitor_succeeded

T = TypeVar("T")

_MONITOR = "metrichub-cms"
_MONITOR_HOST = "https://metrichub-cms-cn-hangzhou.aliyuncs.com"  # The only one documented.


class AlibabaApi(ActionApi):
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
        if "RegionId" not in params:
            params = {"RegionId": self._endpoints.region, **params}
        return self._caller.call(
            Operation(
                f"alibaba.{service} {action}",
                self._service(service),
                "POST",
                "/",
                parse,
                idempotent or bool(params.get("ClientToken")),
                arguments.flattened(params),
                {"x-acs-action": action, "x-acs-version": version},
            )
        )

    def upload(self, kind: str, body: bytes) -> Flow[None]:
        return self._caller.call(
            Operation(
                f"alibaba.{kind}s.put",
                self._service(_MONITOR),
                "POST",
                f"/{kind}/custom/upload",
                lambda reply: None,
                idempotent=False,
                headers={"content-type": "application/json"},
                content=body,
            )
        )

    def _make_service(self, name: str) -> Service:
        if name == _MONITOR:
            url = self._endpoints.url(name, _MONITOR_HOST)
            return Service(url, CloudMonitorScheme(), MONITOR_RULES, monitor_succeeded)
        url = self._endpoints.url(name, "https://{service}.{region}.aliyuncs.com")
        return Service(url, Acs3Scheme(), RULES)
