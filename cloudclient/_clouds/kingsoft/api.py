"""How any Kingsoft action is addressed and signed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, timezone
from typing import Annotated, Any, TypeVar

from ... import _arguments as arguments
from ..._calls.flow import Flow
from ..._calls.operation import Operation, Service
from ..._calls.reply import Reply
from ..._client.api import ActionApi
from ..._resources.models import AssumeZone
from ..._signing.encoding import write_query
from ..._signing.sigv4 import KingsoftScheme
from .errors import RULES, succeeded

T = TypeVar("T")

BILLING_REGION = "cn-beijing-6"
BILLING_SERVICES = frozenset({"bill", "bill-union", "kingpay", "krtpay", "trade"})
_GET_SERVICES = BILLING_SERVICES - {"trade"}
_FORM = {"content-type": "application/x-www-form-urlencoded"}

BeijingTime = Annotated[datetime | None, AssumeZone(timezone(timedelta(hours=8)))]


class KingsoftApi(ActionApi):
    def send(
        self,
        service: str,
        action: str,
        version: str,
        params: Mapping[str, Any],
        parse: Callable[[Reply], T],
        *,
        idempotent: bool,
        get: bool = False,
    ) -> Flow[T]:
        """All parameters go in the query of a GET, or all in the form of a POST."""
        pairs = arguments.flattened({**params, "Action": action, "Version": version})
        name, target = f"kingsoft.{service} {action}", self._service(service)
        if get or service in _GET_SERVICES:
            return self._caller.call(Operation(name, target, "GET", "/", parse, idempotent, pairs))
        form = write_query(pairs)
        return self._caller.call(
            Operation(name, target, "POST", "/", parse, idempotent, headers=_FORM, content=form)
        )

    def _parse(self, service: str, reply: Reply, model: Any) -> Any:
        if service in BILLING_SERVICES:
            return reply.exact_model(model) if model else reply.exact_json()
        return super()._parse(service, reply, model)

    def _make_service(self, name: str) -> Service:
        # All regions share a host: the one in the signature's scope is the one addressed.
        region = BILLING_REGION if name in BILLING_SERVICES else self._endpoints.region
        url = self._endpoints.url(name, "https://{service}.api.ksyun.com", region)
        # In the header, as Kingsoft's SDKs do, since URLs end up in logs.
        return Service(url, KingsoftScheme(region, name, "header"), RULES, succeeded)
