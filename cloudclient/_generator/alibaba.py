"""Reads an Alibaba package, by running each method against a recorder with marked arguments."""

from __future__ import annotations

import json
import re
import typing
from collections import Counter
from collections.abc import Iterator
from functools import partial
from importlib import import_module, util
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .._clouds.alibaba.hosts import BILLING, default_url, is_irregular
from .._parameters import flattened
from .alibaba_models import Models
from .description import Inexpressible, Operation, Package, Place, Record, Sent, Type, by_host

_SUFFIX = "_with_options"
# The arguments by which the SDK's older methods of sending describe an operation.
_RPC = "action version protocol method auth_type body_type"
_ROA = "action version protocol method auth_type pathname body_type"
# What each form of reply gives. "" is the type that the package declares.
_FORMS = dict.fromkeys(("json", "array", "none", "any", "object"), "")
_FORMS |= {"string": "text", "binary": "file", "byte": "file"}
# The methods that a package has beside an operation's own, by their endings.
_VARIANTS = {
    "_advance": "it first uploads a file to a bucket of Alibaba's, which is not supported. Put the "
    "file in a bucket of yours, and give a link from presign to {}",
    "_with_sse": "it reads a stream of events, which is not supported. Use client.stream, or {}",
}
_REQUIRED = "This parameter is required."
_UNMARKED = (
    "This release does not mark what is required, so the client's region is sent to every action "
    "that takes a RegionId. Upgrade the package if you can, and generate again."
)
# A comment by which a `Code` is not the call's, and the words that would give it to the call.
_OWN_CODE = (
    r"(?i)the (code of (the|an?) \w|(?!result )[\w ]+ code( snippet)?\.|unique identifier of)"
    r"|.*ignore this parameter"
)
_STATUS = (
    r"(?i)status|error|return|respon|request|success|call|operation|business|message|http|api"
    r"|\b(ok|200)\b"
)
# The call read a task, and the code tells why that task failed.
_TASK_CODE = r"(?i)the (task error code|error code of the task)\."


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
    has_client = util.find_spec(f"{name}.client") is not None
    kind = getattr(import_module(f"{name}.client"), "Client", object) if has_client else object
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
        raise ValueError(f"{name} has a gateway of its own, for which we cannot sign. Use its SDK.")

    files = Path(import_module(name).__path__[0]).rglob("*.py")
    mark = re.compile(rf"# {_REQUIRED}\s+self\.".encode())
    has_marks = any(mark.search(file.read_bytes()) for file in files)
    operations = {
        method.removesuffix(_SUFFIX): partial(_operation, client, models, has_marks)
        for method in methods
    }
    unsupported = {
        method + ending: why.format(method)
        for method in operations
        for ending, why in _VARIANTS.items()
        if hasattr(kind, method + ending)
    }
    service, warning = client.product, "" if has_marks else _UNMARKED
    exact = service in BILLING
    return Package("Alibaba", service, operations, _hosts(client), exact, warning, unsupported)


def _hosts(client: Any) -> dict[str, str]:
    """Return the hosts that the package names, where they are not the ones that `call` uses."""
    service = client.product
    if client.rule == "central" and not is_irregular(service):
        return {**by_host(client.hosts), "*": f"{service}.aliyuncs.com"}
    ours = {r: default_url(service, r).format(service=service, region=r) for r in client.hosts}
    return by_host({r: host for r, host in client.hosts.items() if f"https://{host}" != ours[r]})


def _operation(client: Any, models: Models, has_marks: bool, operation: Operation) -> None:
    method = getattr(client, operation.name + _SUFFIX)
    hints = typing.get_type_hints(method)
    response = models.type_of(hints.pop("return", None))
    given: dict[str, Any] = {}
    wires: list[tuple[str, Any]] = []
    for parameter, hint in hints.items():
        type = models.type_of(hint)
        if parameter == "runtime" or (parameter == "headers" and not isinstance(type, Record)):
            given[parameter] = hint() if parameter == "runtime" else {}
            continue
        members = type.members if isinstance(type, Record) else [(parameter, "", type)]
        values = {}
        for name, _, member_type in members:
            if name != "common_headers":
                operation.arguments[name] = member_type
                values[name], wire = models.sample(member_type)
                wires.append((name, wire))
        given[parameter] = hint(**values) if isinstance(type, Record) else values[parameter]
        if isinstance(type, Record):
            given[parameter].validate = lambda: None  # Marks fit no pattern or range.
            operation.notes |= models.notes(type)
    try:
        method(**given)
    except _Recorded as recorded:
        params, request = recorded.args
    else:
        raise Inexpressible("it sends no request")
    _describe_request(operation, params, request, wires)
    _describe_reply(operation, models, params.body_type, response)

    operation.marked = {name for name, note in operation.notes.items() if note.endswith(_REQUIRED)}
    # The client's region is added only by `call`, and only under this name.
    if operation.by_action and any(sent.wire == "RegionId" for sent in operation.sent):
        operation.needs_region = "region_id" in operation.marked or not has_marks
    elif "region_id" in operation.marked:
        operation.required.add("region_id")


def _describe_reply(operation: Operation, models: Models, form: str, response: Type) -> None:
    members = {m.name: m.type for m in response.members} if isinstance(response, Record) else {}
    if form not in _FORMS or (form == "string" and "event" in members):
        raise Inexpressible("its reply is a stream of events or messages", "client.stream")
    reply = operation.reply = _FORMS[form] or members.get("body", "Any")
    operation.checked = not _FORMS[form]
    names = [member.name for member in reply.members] if isinstance(reply, Record) else []
    if isinstance(reply, Record) and "code" in names and not {"success", "is_success"} & {*names}:
        note = models.notes(reply).get("code", "")
        is_data = re.match(_OWN_CODE, note) and not re.search(_STATUS, note)
        operation.checked = not (is_data or re.match(_TASK_CODE, note))


def _describe_request(
    operation: Operation, params: Any, request: Any, wires: list[tuple[str, Any]]
) -> None:
    operation.action, operation.version = params.action, params.version
    operation.method, operation.path = params.method, params.pathname
    for name, wire in wires:
        if isinstance(wire, str) and wire in operation.path:
            operation.path = operation.path.replace(wire, f"{{{name}}}")
            operation.sent.append(Sent(name, "path", name))
            operation.required.add(name)
    if twice := [name for name, count in Counter(name for name, _ in wires).items() if count > 1]:
        raise Inexpressible(f"two of its arguments are named {twice[0]}")
    if params.auth_type == "Anonymous":
        raise Inexpressible("it is sent without a signature", "httpx.request")
    if getattr(request, "host_map", None) or getattr(request, "endpoint_override", None):
        raise Inexpressible("its host depends on its arguments, and must be given as endpoint")

    recorded: dict[Place, Any] = {"query": request.query or {}, "headers": request.headers or {}}
    stream = getattr(request, "stream", None)
    whole = [name for name, wire in wires if wire == (stream or request.body)]
    if stream or (request.body and params.req_body_type == "byte"):
        operation.arguments[whole[0]] = "file"
        operation.sent.append(Sent(whole[0], "content"))
    elif request.body is not None and params.req_body_type != "json":
        recorded["form"] = dict(flattened(request.body))
    elif whole and isinstance(request.body, str):
        operation.sent.append(Sent(whole[0], "content"))
        operation.headers["Content-Type"] = "application/json"
    elif whole:
        operation.sent.append(Sent(whole[0], "body"))
    elif request.body is not None:
        recorded["json"], operation.has_json = dict(request.body), True

    for name, wire in wires:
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
