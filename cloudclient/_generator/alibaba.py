"""Reads an Alibaba package, by running each method against a recorder with marked arguments."""

from __future__ import annotations

import json
import typing
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from .._clouds.alibaba.hosts import BILLING
from .._parameters import flattened
from .alibaba_models import Models
from .description import Inexpressible, Operation, Package, Place, Record, Sent, by_host

_SUFFIX = "_with_options"
# The arguments by which the SDK's older methods of sending describe an operation.
_RPC = "action version protocol method auth_type body_type"
_ROA = "action version protocol method auth_type pathname body_type"


class _Recorded(Exception):
    """Ends a method at the point where it would send."""


class _Recorder:
    """Stands before the package's client, so that nothing is ever sent."""

    def get_endpoint(self, product: str, region: str, rule: str, *more: Any) -> str:
        self.product, self.rule, self.hosts = product.lower(), rule, more[2] or {}
        return "host.invalid"

    def call_api(self, params: Any, request: Any, runtime: Any) -> None:
        raise _Recorded(params, request)

    execute = do_request = call_sseapi = call_api

    def do_rpcrequest(self, *arguments: Any) -> None:
        self._record(_RPC, arguments, pathname="/", req_body_type="formData")

    def do_roarequest(self, *arguments: Any) -> None:
        self._record(_ROA, arguments, req_body_type="json")

    def do_roarequest_with_form(self, *arguments: Any) -> None:
        self._record(_ROA, arguments, req_body_type="formData")

    def _record(self, names: str, arguments: tuple[Any, ...], **more: str) -> None:
        params = dict(zip(names.split(), arguments, strict=False))
        raise _Recorded(SimpleNamespace(**params, **more), arguments[-2])


def read(name: str) -> Package:
    kind = getattr(import_module(f"{name}.client"), "Client", object)
    methods = [method for method in vars(kind) if method.endswith(_SUFFIX)]
    if not methods:
        raise ValueError(f"{name} is not an SDK of Alibaba's OpenAPI, so it cannot be read.")
    settings = import_module("alibabacloud_tea_openapi.models").Config(
        access_key_id="none", access_key_secret="none", region_id="none", endpoint="host.invalid"
    )
    client, models = type("Client", (_Recorder, kind), {})(settings), Models()
    gateway = type(getattr(client, "_spi", None)).__module__
    if not hasattr(client, "product") or not gateway.startswith(
        ("builtins", "alibabacloud_gateway_pop")
    ):
        raise ValueError(f"{name} has a gateway of its own, for which we cannot sign.")

    usual = f"{client.product}{'.{region}' * (client.rule == 'regional')}.aliyuncs.com"
    others = {r: host for r, host in client.hosts.items() if host != usual.replace("{region}", r)}
    operations = {
        method.removesuffix(_SUFFIX): partial(_operation, client, models, method)
        for method in methods
    }
    hosts = {**by_host(others), "*": usual}
    return Package("Alibaba", client.product, operations, hosts, client.product in BILLING)


def _operation(client: Any, models: Models, method: str) -> Operation:
    hints = typing.get_type_hints(getattr(client, method))
    response = models.type_of(hints.pop("return", None))
    operation, wires = Operation(method.removesuffix(_SUFFIX), ""), {}
    given: dict[str, Any] = {}
    for parameter, hint in hints.items():
        type = models.type_of(hint)
        if parameter == "runtime" or (parameter == "headers" and not isinstance(type, Record)):
            given[parameter] = hint() if parameter == "runtime" else {}
            continue
        members = type.members if isinstance(type, Record) else [(parameter, "", type)]
        values = {}
        for name, _, member_type in members:
            if name in operation.arguments:
                raise Inexpressible(f"two of its arguments are named {name}")
            if name != "common_headers":
                operation.arguments[name] = member_type
                values[name], wires[name] = models.sample(member_type)
        given[parameter] = hint(**values) if isinstance(type, Record) else values[parameter]
        if isinstance(type, Record):
            given[parameter].validate = lambda: None  # Marks fit no pattern or range.
            operation.needs_region |= "region_id" in values and "region_id" in models.required(type)
    try:
        getattr(client, method)(**given)
    except _Recorded as recorded:
        params, request = recorded.args
    else:
        raise Inexpressible("it sends no request")
    _describe_request(operation, params, request, wires)

    members = response.members if isinstance(response, Record) else []
    operation.reply = next((m.type for m in members if m.name == "body"), "Any")
    if params.body_type == "string":
        if any(member.name == "event" for member in members):
            raise Inexpressible("its reply is a file or an event stream")
        operation.may_be_text, operation.by_action = True, False
    if operation.needs_region and not operation.by_action:  # Only `call` adds the client's.
        operation.required.add("region_id")
    return operation


def _describe_request(
    operation: Operation, params: Any, request: Any, wires: dict[str, Any]
) -> None:
    if getattr(request, "stream", None) is not None or params.req_body_type == "byte":
        raise Inexpressible("it sends a file")
    if params.body_type not in ("json", "array", "none", "any", "string", "object"):
        raise Inexpressible("its reply is a file or an event stream")
    if params.auth_type == "Anonymous":
        raise Inexpressible("it is sent without a signature")
    if getattr(request, "host_map", None) or getattr(request, "endpoint_override", None):
        raise Inexpressible("its host depends on its arguments")
    operation.action, operation.version = params.action, params.version
    operation.method, operation.path = params.method, params.pathname

    recorded: dict[Place, Any] = {"query": request.query or {}, "headers": request.headers or {}}
    if request.body is not None and params.req_body_type != "json":
        recorded["form"] = dict(flattened(request.body))
    elif whole := [name for name, wire in wires.items() if wire == request.body]:
        is_text = isinstance(request.body, str)
        operation.sent.append(Sent(whole[0], "body", style="str" * is_text))
    elif request.body is not None:
        recorded["json"], operation.has_json = dict(request.body), True

    for name, wire in wires.items():
        if isinstance(wire, str) and wire in operation.path:
            operation.path = operation.path.replace(wire, f"{{{name}}}")
            operation.sent.append(Sent(name, "path", name))
            operation.required.add(name)
        for place, fields in recorded.items():
            operation.sent += list(_take(name, wire, place, fields))
    if "zq" in operation.path or any(recorded.values()):
        raise Inexpressible("it writes a parameter in a way that we do not know")

    places = {sent.place for sent in operation.sent}
    in_one_place = operation.method == "POST" or places <= {"query"}
    operation.by_action = operation.path == "/" and places <= {"query", "form"} and in_one_place


def _take(name: str, wire: Any, place: Place, fields: dict[str, Any]) -> Iterator[Sent]:
    """Find how an argument was written among `fields`, and remove what it accounts for."""
    texts = {"json": json.dumps(wire, ensure_ascii=False, separators=(",", ":"))}
    if isinstance(wire, list) and all(isinstance(item, str) for item in wire):
        texts |= {mark: mark.join(wire) for mark in ", |"}
    leaves = flattened({"": wire})
    for key, value in list(fields.items()):
        style = next((style for style, text in texts.items() if value == text), None)
        if key in fields and (style or value == wire):
            del fields[key]
            yield Sent(name, place, key, style or "str" * (place == "headers"))
        elif leaves and place in ("query", "form") and value == leaves[0][1]:
            start = key.removesuffix(leaves[0][0])
            if all(fields.pop(start + end, None) == mark for end, mark in leaves):
                yield Sent(name, place, start)
            else:
                fields[key] = value
