"""The base of every pydantic model here."""

import threading
from typing import Any

from pydantic import BaseModel, ConfigDict

_building = threading.RLock()


class DeferredModel(BaseModel):
    """Built on first use, which keeps the import fast."""

    model_config = ConfigDict(defer_build=True, frozen=True)

    @classmethod
    def model_rebuild(cls, *, _parent_namespace_depth: int = 2, **options: Any) -> bool | None:
        with _building:  # Before pydantic 2.14, two threads can break each other's first use.
            depth = _parent_namespace_depth + 1
            return super().model_rebuild(_parent_namespace_depth=depth, **options)
