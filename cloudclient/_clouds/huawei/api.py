"""How any Huawei request is addressed: hosts, the project id, and JSON bodies."""

from __future__ import annotations

import json
import re
from collections.abc import AsyncIterable, Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypedDict, TypeVar

from ... import _arguments as arguments
from ..._calls.attempts import Caller
from ..._calls.flow import Flow
from ..._calls.operation import Operation, Service
from ..._calls.reply import Reply
from ..._client.api import Api
from ..._client.endpoints import Endpoints
from ..._client.identities import Identity
from ..._errors import CloudError, ConfigurationError
from ..._resources.models import Items, Model, Text
from ..._signing.encoding import parse_query
from ..._signing.huawei import HuaweiScheme
from .errors import RULES
from .scope import PROJECT_VARIABLES, Scope

T = TypeVar("T")

_GIVE_PROJECT = f"Pass project_id=, or set {PROJECT_VARIABLES[0]}."


class RequestOptions(TypedDict, total=False):
    params: Mapping[str, Any] | None
    json: Any
    content: str | bytes | Iterable[bytes] | AsyncIterable[bytes] | None
    headers: Mapping[str, str] | None
    idempotent: bool | None


class _Project(Model):
    id: str
    name: Text = ""


class _Projects(Model):
    projects: Items[_Project]


class HuaweiApi(Api):
    def __init__(
        self, caller: Caller, endpoints: Endpoints, scope: Scope, identity: Identity
    ) -> None:
        super().__init__(caller, endpoints)
        self._scope = scope
        self._identity = identity

    def send(
        self,
        name: str,
        service: str,
        method: str,
        path: str,
        parse: Callable[[Reply], T],
        *,
        idempotent: bool,
        params: Mapping[str, Any] | None = None,
        body: Any = None,
        content: Any = None,
        headers: Mapping[str, bytes] | None = None,
    ) -> Flow[T]:
        """`path` is percent-encoded, and may hold `{project_id}` and a query."""
        path, _, query = path.partition("?")
        pairs = parse_query(query) + arguments.repeated(params or {})
        fields: dict[str, str | bytes] = {}
        if content is None:  # With no body too, as Huawei's SDK and its guide's example do.
            fields["content-type"] = "application/json"
        if body is not None:
            content = json.dumps(body, ensure_ascii=False, allow_nan=False).encode()
        fields.update(headers or {})
        target = self._service(service)
        regional = service != "iam" and "x-domain-id" not in fields
        project = self._scope.project_id
        if project is None and "{project_id}" in path:
            region = self._endpoints.region
            once = self._identity.id("project", region, self._service("iam").url)
            project = yield from once.get(partial(self._look_up_project, region))
        if isinstance(project, str):
            path = path.replace("{project_id}", project)
            if regional:
                fields.setdefault("x-project-id", project)
        operation = Operation(name, target, method, path, parse, idempotent, pairs, fields, content)
        return (yield from self._caller.call(operation))

    def request(
        self, method: str, path: str, service: str, model: type[T] | None, options: RequestOptions
    ) -> Flow[T]:
        arguments.keywords(options, RequestOptions)
        body, content = options.get("json"), options.get("content")
        idempotent = options.get("idempotent")
        method = arguments.word("method", method).upper()
        bare_path = arguments.text("path", path).partition("?")[0]
        if not path.startswith("/") or "#" in path or re.search(r"/\.\.?(/|$)", bare_path):
            raise ValueError(
                "path must start with '/', and hold no '#' and no '.' or '..' segment."
            )
        if re.search("[{}]", bare_path.replace("{project_id}", "")):
            raise ValueError("path may hold no placeholder but {project_id}.")
        if body is not None and content is not None:
            raise ValueError("Give json or content, not both.")

        def parse(reply: Reply) -> Any:
            if model is not None:
                return reply.model(model)
            return reply.json() if reply.body else None

        return self.send(
            f"huawei.{service} {method}",
            service,
            method,
            path,
            parse,
            idempotent=method in ("GET", "HEAD") if idempotent is None else idempotent,
            params=options.get("params"),
            body=body,
            content=content,
            headers=arguments.header_fields(options.get("headers") or {}),
        )

    def _make_service(self, name: str) -> Service:
        in_eu = name == "iam" and self._endpoints.known_region == "eu-west-101"
        host = "https://{service}.{region}.myhuaweicloud." + ("eu" if in_eu else "com")
        return Service(self._endpoints.url(name, host), HuaweiScheme(), RULES)

    def _look_up_project(self, region: str) -> Flow[str]:
        def parse(reply: Reply) -> list[str]:
            projects = reply.model(_Projects).projects
            return [arguments.word("id", p.id) for p in projects if p.name in (region, "")]

        name, params = "huawei.projects.list", {"name": region}
        try:
            ids = yield from self.send(
                name, "iam", "GET", "/v3/projects", parse, idempotent=True, params=params
            )
        except CloudError as error:
            error.may_have_acted = False  # The caller's own request was never sent.
            raise
        if len(ids) != 1:
            raise ConfigurationError(
                f"IAM lists {len(ids) or 'no'} projects for the region {region!r}. {_GIVE_PROJECT}"
            )
        return ids[0]
