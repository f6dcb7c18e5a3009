"""Users' pydantic models and dataclasses, as the dicts and lists that a request carries."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from pydantic import BaseModel
from pydantic_core import PydanticSerializationError, to_jsonable_python


class DateTimeText(str):
    """A model's time as pydantic writes it in JSON. A query writes `moment` in its own way."""

    moment: datetime


def is_record(value: object) -> bool:
    return hasattr(type(value), "__dataclass_fields__") or BaseModel in type(value).__mro__


def plain(record: Any) -> Any:
    """Write a record by its aliases and serializers, less each None that its user did not set."""
    try:
        return _restored(record, _dumped(record))
    except PydanticSerializationError:
        raise TypeError(f"A field of {type(record).__name__} cannot be written as JSON.") from None


def _dumped(value: Any) -> Any:
    return to_jsonable_python(value, by_alias=True)


def _restored(original: Any, dumped: Any) -> Any:
    """Go through a value beside pydantic's dump of it, and undo what a request cannot use."""
    if getattr(original, "__pydantic_root_model__", False):
        return _restored(original.root, dumped)
    if isinstance(dumped, dict) and (is_record(original) or isinstance(original, Mapping)):
        values, unset = _fields(original) if is_record(original) else (original, set())
        return {
            key: _restored(values.get(key), item)
            for key, item in dumped.items()
            if item is not None or key not in unset
        }
    if isinstance(dumped, list) and isinstance(original, list | tuple):
        return list(map(_restored, original, dumped)) if len(original) == len(dumped) else dumped
    if hasattr(original, "get_secret_value") and dumped == "**********":
        return _dumped(original.get_secret_value())
    if isinstance(original, Decimal) and dumped == str(original):
        return original
    if isinstance(original, datetime) and dumped == _dumped(original):
        dumped = DateTimeText(dumped)
        dumped.moment = original
    return dumped


def _fields(record: Any) -> tuple[dict[str, Any], set[str]]:
    """Return a record's values by alias, and the aliases of those that were left at a default."""
    declared = getattr(record, "__dataclass_fields__", {}) | getattr(
        record, "__pydantic_fields__", {}
    )
    values, unset = dict(getattr(record, "model_extra", None) or {}), set()
    for name, field in declared.items():
        alias = getattr(field, "serialization_alias", None) or name
        values[alias] = getattr(record, name, None)
        is_model = isinstance(record, BaseModel)  # A dataclass does not remember what was set.
        if name not in record.model_fields_set if is_model else field.default is None:
            unset.add(alias)
    return values, unset
