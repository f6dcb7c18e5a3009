"""The base of reply models, and field types that bear with what the clouds really send."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timezone, tzinfo
from typing import Annotated, Any, TypeVar

from pydantic import AliasGenerator, BeforeValidator, ConfigDict, FailFast, GetCoreSchemaHandler
from pydantic.alias_generators import to_pascal
from pydantic_core import core_schema

from .._deferred import DeferredModel


class Model(DeferredModel):
    """Read-only. Unknown fields are kept, as attributes and in `model_extra`."""

    model_config = ConfigDict(
        extra="allow",
        coerce_numbers_to_str=True,
        populate_by_name=True,
    )


T = TypeVar("T")

PASCAL_CASE = ConfigDict(alias_generator=AliasGenerator(validation_alias=to_pascal))


class _FailFast(FailFast):
    """Stops at the first bad item. Otherwise pydantic collects an error for each of a million."""

    __hash__ = object.__hash__  # A union hashes its members.


FAIL_FAST = _FailFast()


class NullAs:
    """Reads null as `empty()`. Other values never leave pydantic's compiled validators."""

    def __init__(self, empty: Callable[[], Any]) -> None:
        self._empty = empty

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        null = core_schema.no_info_after_validator_function(
            lambda _: self._empty(), core_schema.none_schema()
        )
        return _first_of(f"a valid {source.__name__} or null", handler(source), null)


class AssumeZone:
    """Reads a time without a zone as one in `zone`, and null or "" as None."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        # replace(tzinfo=zone), as two built-in steps: no Python runs for each field of a page.
        after, epoch = (
            core_schema.no_info_after_validator_function,
            datetime.fromisoformat("1970-01-01"),
        )
        naive = core_schema.datetime_schema(tz_constraint="naive")
        since_epoch = after(epoch.__rsub__, naive)  # type: ignore[attr-defined]
        return core_schema.nullable_schema(
            _first_of(
                "a timestamp",
                after(epoch.replace(tzinfo=self._zone).__add__, since_epoch),
                core_schema.datetime_schema(),
                after(lambda _: None, core_schema.literal_schema([""])),
            )
        )


def _first_of(expected: str, *choices: core_schema.CoreSchema) -> core_schema.CoreSchema:
    return core_schema.union_schema(
        list(choices),
        mode="left_to_right",
        custom_error_type="unexpected_value",
        custom_error_message=f"Input should be {expected}",
    )


Text = Annotated[str, NullAs(str)]
Flag = Annotated[bool, NullAs(bool)]
Texts = Annotated[tuple[str, ...], FAIL_FAST, NullAs(tuple)]
Count = Annotated[int | None, BeforeValidator(lambda value: None if value == "" else value)]
Items = Annotated[list[T], FAIL_FAST]
UtcTime = Annotated[datetime | None, AssumeZone(timezone.utc)]
