"""The base of every pydantic model here."""

import threading
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict

from ._process import PerProcess

_building = PerProcess(threading.RLock)


class DeferredModel(BaseModel):
    """Built on first use, which keeps the import fast."""

    model_config = ConfigDict(defer_build=True, frozen=True)

    def __hash__(self) -> int:
        """Hash the fields that can be hashed. pydantic's own hash fails on a dict, as in `tags`."""
        values = (getattr(self, name) for name in type(self).model_fields)
        return hash(tuple(value for value in values if not isinstance(value, Mapping | list)))

    @classmethod
    def model_rebuild(cls, *, _parent_namespace_depth: int = 2, **options: Any) -> bool | None:
        with _building.get():  # Before pydantic 2.14, two threads can break each other's first use.
            depth = _parent_namespace_depth + 1
            return super().model_rebuild(_parent_namespace_depth=depth, **options)
