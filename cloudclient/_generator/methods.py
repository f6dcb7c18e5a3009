"""Writes an operation in a generated module: its mapping, and its methods on the two classes."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._clouds.kingsoft.api import BILLING_SERVICES
from .classes import Classes
from .description import Operation, Package, Record, Sent, Type
from .paging import walk_of
from .source import WIDTH, bracketed, identifier, indented, literal

_ROOM = WIDTH - 5  # For an argument of `Operation`, and its comma.
_SIZE = 10  # ECS's own default, and the least that some of its lists take.
_OPTIONS = {"path": "path_params", "query": "params", "form": "data", "body": "json"}
_TOKEN = r"(?i)(x-)?(client[-_]?token|idempoten(t|ce|cy)[-_]?(token|key))"


class Methods:
    """The methods of one operation: its own, and the one that walks its pages if it has any."""

    def __init__(self, package: Package, operation: Operation, classes: Classes) -> None:
        self._package, self._operation, self._classes = package, operation, classes
        self._constant = classes.claim(f"_{operation.name.upper()}")
        is_free = f"iter_{operation.name}" not in package.operations
        walk = self._walk = walk_of(operation, package.cloud == "Alibaba") if is_free else None
        # What the caller of the walk must say, since the package does not.
        self._asked = {"items": "str"} if walk and len(walk.lists) != 1 else {}
        if walk and walk.is_chosen and not self._asked:
            self._asked["items"] = f"str = {literal(*walk.lists)}"
        if walk and (self._asked or not walk.style):
            self._asked["paging"] = "Paging | None = None" if walk.style else "Paging"
        self._names: dict[str, str] = {}
        for argument in operation.arguments:
            taken = ["self", "locals", self._constant, *self._asked, *self._names.values()]
            self._names[argument] = identifier(argument, taken)

    def mapping(self) -> str:
        operation, walk = self._operation, self._walk
        reply = "None" if operation.reply == "Any" else self._result()
        items = [reply, *map(self._row, operation.sent), *self._address(), *self._fixed()]
        tokens = [self._names[s.argument] for s in operation.sent if re.fullmatch(_TOKEN, s.wire)]
        if operation.only_reads:
            items.append("idempotent=True")
        elif tokens:
            items.append(f"token={literal(tokens[0])}")
        if isinstance(operation.reply, Record) and (names := operation.reply.in_headers):
            items.append(bracketed("from_headers=[", map(literal, names), "]", _ROOM))
        items += [f"whole={literal(operation.whole)}"] * bool(operation.whole)
        if walk and walk.lists:
            entries = [f"{literal(path)}: {self._model(item)}" for path, item in walk.lists.items()]
            items.append(bracketed("lists={", entries, "}", _ROOM))
        if walk and walk.style:
            items.append(f"{walk.style}=({', '.join(map(literal, walk.names))})")
        return bracketed(f"{self._constant} = Operation(", items, ")", WIDTH)

    def write(self, *, is_async: bool) -> Iterator[str]:
        operation, walk, a = self._operation, self._walk, "a" * is_async
        name, check = identifier(operation.name), ["check=self._check"] * operation.checked
        title = operation.action if operation.version else f"{operation.method} {operation.path}"
        start = f"return {'await ' * is_async}{self._constant}.{a}send("
        yield self._method(
            self._signature(f"{'async ' * is_async}def {name}(", self._result(), {}, ()),
            self._docstring(f"Call {title}"),
            bracketed(start, ["self._client", "locals()", *check], ")", WIDTH - 8),
        )
        if walk is None:
            return
        given = "locals()"
        if walk.sizes:
            first, *others = (literal(self._names[size]) for size in walk.sizes)
            size = " or ".join([*(self._names[size] for size in walk.sizes), str(_SIZE)])
            sizes = [f"{first}: {size}", *(f"{n}: None" for n in others)]
            given = bracketed("locals() | {", sizes, "}", WIDTH - 13)
        kinds = [self._classes.annotation(item, True) for item in walk.lists.values()]
        result = f"{'Async' * is_async}Iterator[{kinds[0] if len(kinds) == 1 else 'Any'}]"
        supplied = [s.argument for s in operation.sent if s.wire in walk.names[:1]]
        items = ["self._client", given, *(f"{n}={n}" for n in self._asked), *check]
        yield self._method(
            self._signature(f"def iter_{name}(", result, self._asked, walk.left_out),
            self._docstring(f"Walk the pages of {title}", *supplied, *walk.sizes, *walk.left_out),
            bracketed(f"return {self._constant}.{a}walk(", items, ")", WIDTH - 8),
        )

    def _method(self, signature: str, *lines: str) -> str:
        return "\n".join([signature, *map(indented, lines)])

    def _model(self, item: Type) -> str:
        return self._classes.annotation(item, True) if isinstance(item, Record) else "None"

    def _result(self) -> str:
        reply = self._operation.reply
        if isinstance(reply, str):
            return {"file": "httpx.Response", "text": "str"}.get(reply, "Any")
        return self._classes.annotation(reply, True)

    def _docstring(self, about: str, *supplied: str) -> str:
        marked = (self._operation.marked | self._operation.required) - {*supplied}
        marked -= {"region_id"} if self._operation.needs_region else set()  # The client gives it.
        names = ", ".join(name for argument, name in self._names.items() if argument in marked)
        text = f"{about}, which requires {names}." if names else f"{about}."
        return f'""{literal(text)}""'

    def _signature(
        self, start: str, result: str, asked: dict[str, str], left_out: tuple[str, ...]
    ) -> str:
        required, optional = [f"{name}: {hint}" for name, hint in asked.items()], []
        for argument, type in self._operation.arguments.items():
            text = f"{self._names[argument]}: {self._classes.annotation(type, False)}"
            if argument in self._operation.required:
                required.append(text)
            elif argument not in left_out:
                optional.append(f"{text} = None" if type == "Any" else f"{text} | None = None")
        keywords = ["*", *required, *optional] if required or optional else []
        return bracketed(start, ["self", *keywords], f") -> {result}:", WIDTH - 4)

    def _row(self, sent: Sent) -> str:
        operation = self._operation
        place = "query" if operation.by_action and sent.place == "form" else sent.place
        kind = self._classes.plain(operation.arguments[sent.argument])
        more = [_OPTIONS.get(place, place), *filter(None, [sent.wire, sent.style])]
        items = [literal(self._names[sent.argument]), kind, *map(literal, more)]
        return bracketed("(", items, ")", _ROOM)

    def _address(self) -> Iterator[str]:
        operation, package = self._operation, self._package
        yield "service=_SERVICE"
        is_usual = operation.method == "POST" and package.service not in BILLING_SERVICES
        if not (operation.by_action and is_usual):
            yield f"method={literal(operation.method)}"
        if not operation.by_action:
            yield f"path={literal(operation.path)}"
        if operation.version:
            yield f"action={literal(operation.action)}"
            yield f"version={literal(operation.version)}"
        if package.hosts:
            yield "hosts=_HOSTS"

    def _fixed(self) -> Iterator[str]:
        """Yield what is sent whatever the arguments are."""
        operation, is_alibaba = self._operation, self._package.cloud == "Alibaba"
        if is_alibaba and operation.by_action and not operation.needs_region:
            yield 'params={"RegionId": None}'  # Or `call` would add the client's.
        if is_alibaba and not operation.checked:
            yield "check=False"
        if operation.has_json:
            yield "json={}"
        if headers := [f"{literal(n)}: {literal(value)}" for n, value in operation.headers.items()]:
            yield bracketed("headers={", headers, "}", _ROOM)
