"""The helpers of generated modules. Each module gets a copy of those that it uses."""

import json
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, GetPydanticSchema
from typing_extensions import get_type_hints, is_typeddict

from .._errors import ResponseError

_T = TypeVar("_T")


def _or_as_it_came(schema: Any) -> Any:
    if schema["type"] == "list":
        schema = {**schema, "items_schema": _or_as_it_came(schema["items_schema"])}
    return {"type": "union", "choices": [schema, {"type": "any"}], "mode": "left_to_right"}


def _lenient(source: Any, handler: Any) -> Any:
    schema = handler(source)
    return _or_as_it_came(schema["schema"] if schema["type"] == "nullable" else schema)


Maybe = Annotated[_T | None, GetPydanticSchema(_lenient)]
"""A reply's field. It may be absent, and a value of another type is kept as it came."""


class _Model(BaseModel):
    model_config = ConfigDict(
        extra="allow",
        populate_by_name=True,
        coerce_numbers_to_str=True,
        protected_namespaces=(),
        defer_build=True,
    )


@cache
def _or_empty(kind: Any) -> Any:
    return Annotated[kind | None, AfterValidator(lambda reply: reply or kind())]


def _reply(kind: type[_T]) -> type[_T]:
    """Return a reply's type, made to take an empty body too."""
    return cast("type[_T]", _or_empty(cast(Any, kind)))


def _read(kind: type[_T], content: bytes, headers: Mapping[str, str], *names: str) -> _T:
    """Read a reply that has fields in its headers, or whose body is one field."""
    model: Any = kind
    try:
        body = json.loads(content, parse_float=Decimal)
    except (ValueError, RecursionError):
        body = content.decode(errors="replace") or None
    fields = dict(body) if isinstance(body, dict) else {}
    if "body" in model.model_fields:
        fields.setdefault("body", body)
    elif body and not fields and len(model.model_fields) > len(names):
        error = ResponseError(f"The reply is not the JSON object of a {model.__name__}.")
        error.may_have_acted = True
        raise error
    fields.update({name: headers[name] for name in names if name in headers})
    return cast(_T, model.model_validate(fields))


_datetime = datetime  # For where a field of this name hides it.


@cache
def _keys(kind: Any) -> dict[str, tuple[Any, ...]]:
    """Return the type and the wire name of each key of a TypedDict."""
    hints = get_type_hints(kind, globals(), include_extras=True)
    return {
        key: get_args(hint) if hasattr(hint, "__metadata__") else (hint, key)
        for key, hint in hints.items()
    }


def _wire(value: Any, kind: Any, name: str) -> Any:
    """Write an argument with the API's own names. An unknown key is an error."""
    if isinstance(value, datetime):
        return value.isoformat()
    kind = globals()[kind] if isinstance(kind, str) else kind
    wanted: Any = dict if is_typeddict(kind) else get_origin(kind)
    if value is None or wanted not in (list, dict):
        return value
    if not isinstance(value, list | tuple if wanted is list else Mapping):
        raise TypeError(f"{name} must be a {wanted.__name__}, not {type(value).__name__}")
    if not isinstance(value, Mapping):
        return [_wire(item, get_args(kind)[0], name) for item in value]
    if not is_typeddict(kind):
        return {key: _wire(item, get_args(kind)[1], name) for key, item in value.items()}
    keys = _keys(kind)
    for key in value.keys() - keys.keys():
        raise TypeError(f"{name} has no key {key!r}. Its keys are {', '.join(keys)}.")
    return {
        keys[key][1]: _wire(item, keys[key][0], f"{name}.{key}")
        for key, item in value.items()
        if item is not None
    }


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _json(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _joined(mark: str, items: list[object] | None) -> str | None:
    return None if items is None else mark.join(map(str, items))
