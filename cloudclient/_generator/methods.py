"""Writes the methods of a generated module's `Api` and `AsyncApi`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._clouds.kingsoft.api import BILLING_SERVICES
from .classes import Classes
from .description import Operation, Package, Place, Record, Sent
from .paging import Walk, walk_of
from .source import WIDTH, bracketed, identifier, indented, literal

_ROOM = WIDTH - 13  # For an argument of the call in a method, and its comma.
_STYLES = {"": "{}", "json": "_json({})", "str": "_text({})"}
# What a method's body refers to, and so what no argument may hide.
_IN_USE = ("self", "_wire", "_given", "_text", "_json", "_joined", "_reply", "_read", "_response")


class Methods:
    """The methods of one operation: its own, and the one that walks its pages if it has one."""

    def __init__(self, package: Package, operation: Operation, classes: Classes) -> None:
        self._package, self._operation, self._classes = package, operation, classes
        self._names: dict[str, str] = {}
        for argument in operation.arguments:
            self._names[argument] = identifier(argument, [*_IN_USE, *self._names.values()])

    def write(self, *, is_async: bool) -> Iterator[str]:
        operation, name = self._operation, identifier(self._operation.name)
        prefix, wait = ("async ", "await ") if is_async else ("", "")
        result, hidden = self._classes.annotation(operation.reply, True), self._names.values()
        if operation.may_be_text and not isinstance(operation.reply, Record):
            result = "str"
        if operation.may_be_text or operation.reply_headers:
            names = map(literal, operation.reply_headers)
            read = f"{wait}_response.{'a' * is_async}read()"
            value = bracketed(
                "return _read(", [result, read, "_response.headers", *names], ")", _ROOM
            )
            if result == "str":
                value = f"{read}\nreturn _response.text"
            opening = self._call(f"{prefix}with self._client.stream(", [], ") as _response:")
            body = f"{opening}\n{indented(value)}"
        else:
            model = self._classes.annotation(operation.reply, True, hidden)
            is_typed = not isinstance(operation.reply, str)
            result, more = (result, [f"model=_reply({model})"]) if is_typed else ("Any", [])
            verb = "call" if operation.by_action else "request"
            body = self._call(f"return {wait}self._client.{verb}(", more, ")")
        yield f"{self._signature(f'{prefix}def {name}(', result)}\n{indented(body)}"

        walk = walk_of(operation, self._package.cloud == "Alibaba")
        if walk and f"iter_{operation.name}" not in self._package.operations:
            yield self._walk(f"iter_{name}", walk, is_async)

    def _walk(self, name: str, walk: Walk, is_async: bool) -> str:
        if walk.next:
            paging = f"ByToken({literal(walk.param)}, {literal(walk.next)})"
        else:
            paging = f"ByPage({literal(walk.param)}, total={literal(walk.total or '')})"
        item = self._classes.annotation(walk.item, True)
        more = [f"items={literal(walk.items)}", f"paging={paging}"]
        more += [f"model={item}"] * isinstance(walk.item, Record)
        verb = "iter_call" if self._operation.by_action else "iter_request"
        body = self._call(f"return self._client.{verb}(", more, ")", walk.left_out)
        result = f"{'Async' * is_async}Iterator[{item}]"
        return f"{self._signature(f'def {name}(', result, walk.left_out)}\n{indented(body)}"

    def _signature(self, start: str, result: str, left_out: tuple[str, ...] = ()) -> str:
        required, optional = [], []
        for argument, type in self._operation.arguments.items():
            text = f"{self._names[argument]}: {self._classes.annotation(type, False)}"
            if argument in self._operation.required:
                required.append(text)
            elif argument not in left_out:
                optional.append(f"{text} = None" if type == "Any" else f"{text} | None = None")
        keywords = ["*", *required, *optional] if required or optional else []
        return bracketed(start, ["self", *keywords], f") -> {result}:", WIDTH - 4)

    def _call(self, start: str, more: list[str], end: str, left_out: tuple[str, ...] = ()) -> str:
        operation, package = self._operation, self._package
        if operation.by_action:
            items = ["_SERVICE", literal(operation.action)]
            if operation.method != "POST" or package.service in BILLING_SERVICES:  # Or it is a GET.
                items.append(f"method={literal(operation.method)}")
        else:
            items = [literal(operation.method), literal(operation.path), "service=_SERVICE"]
            items += [f"action={literal(operation.action)}"] * bool(operation.version)
        items += [f"version={literal(operation.version)}"] * bool(operation.version)
        items += [*self._parameters(left_out), *more, *self._idempotent()]
        items += ["check=self._check"] * (package.cloud == "Alibaba")
        items += ["hosts=_HOSTS"] * bool(package.hosts)
        return bracketed(start, items, end, WIDTH - 8)

    def _parameters(self, left_out: tuple[str, ...]) -> Iterator[str]:
        def entries(*places: Place) -> list[str]:
            sent = [
                s for place in places for s in operation.at(place) if s.argument not in left_out
            ]
            return [
                f"{literal(wire)}: {value}"
                for wire, value in {s.wire: self._value(s) for s in sent}.items()
            ]

        def option(name: str, fields: list[str], drop_none: bool = False) -> str:
            if drop_none:
                return bracketed(
                    f"{name}=_given(", [bracketed("{", fields, "}", _ROOM - 20)], ")", _ROOM
                )
            return bracketed(f"{name}={{", fields, "}", _ROOM)

        operation = self._operation
        if in_path := entries("path"):  # The client fills in its own project or account.
            optional = any(s.argument not in operation.required for s in operation.at("path"))
            yield option("path_params", in_path, optional)
        params = entries("query", "form") if operation.by_action else entries("query")
        # `call` adds the client's region unless RegionId is there, if only as None.
        adds_region = operation.by_action and self._package.cloud == "Alibaba"
        if adds_region and not any(sent.wire == "RegionId" for sent in operation.sent):
            params.append('"RegionId": None')
        elif adds_region and operation.needs_region:
            yield option("params", params, drop_none=True)
            params = []
        if params:
            yield option("params", params)
        if not operation.by_action and (form := entries("form")):
            yield option("data", form)
        if operation.has_json:
            yield option("json", entries("json"), drop_none=bool(operation.at("json")))
        fixed = {literal(name): literal(value) for name, value in operation.headers.items()}
        for sent in operation.at("body"):
            is_form = "urlencoded" in operation.headers.get("Content-Type", "")
            name = "content" if sent.style else "data" if is_form else "json"
            yield f"{name}={self._value(sent)}"
            if sent.style:
                fixed.setdefault('"Content-Type"', '"application/json"')
        if headers := entries("headers") + [f"{name}: {value}" for name, value in fixed.items()]:
            yield option("headers", headers, drop_none=bool(operation.at("headers")))

    def _value(self, sent: Sent) -> str:
        value, type = self._names[sent.argument], self._operation.arguments[sent.argument]
        if not isinstance(type, str) or type == "datetime":
            kind = self._classes.annotation(type, False, self._names.values())
            value = f"_wire({value}, {kind}, {literal(value)})"
        if type == "str" and sent.style == "str":
            return value
        return _STYLES.get(sent.style, f"_joined({literal(sent.style)}, {{}})").format(value)

    def _idempotent(self) -> Iterator[str]:
        """Yield the option that makes a call safe to repeat: it reads, or it was given a token."""
        operation = self._operation
        pattern = r"(?i)(x-)?(client[-_]?token|idempoten(t|ce|cy)[-_]?(token|key))"
        tokens = [s.argument for s in operation.sent if re.fullmatch(pattern, s.wire)]
        if operation.only_reads:
            yield "idempotent=True"
        elif tokens:
            kind = self._classes.annotation("bool", False, self._names)
            yield f"idempotent={kind}({self._names[tokens[0]]})"
