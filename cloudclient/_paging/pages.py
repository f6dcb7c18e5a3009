"""A page of resources, and the markers that users store to ask for the next."""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, TypeVar, overload

from .._public import public

T_co = TypeVar("T_co", covariant=True)


@public
@dataclass(frozen=True)
class Page(Sequence[T_co]):
    """The items of one reply, as a read-only sequence. Looping over it sends no request."""

    items: Sequence[T_co]
    next_marker: str | None = None
    """What to pass as `marker` for the next page, or None if this is the last."""
    request_id: str | None = None
    _total: ClassVar[int | None] = None  # Set by `counted`. It is no field, so it is not stored.

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", tuple(self.items))

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[T_co]:
        return iter(self.items)

    @overload
    def __getitem__(self, index: int) -> T_co: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T_co]: ...
    def __getitem__(self, index: int | slice) -> T_co | Sequence[T_co]:
        return self.items[index]


def counted(page: Page[T_co], total: int | None) -> Page[T_co]:
    """Note on a page how many items the cloud says that the whole listing has."""
    object.__setattr__(page, "_total", total)
    return page


class Markers:
    """Writes and reads opaque markers: skip so many items of what the cloud's token leads to."""

    def __init__(self, kind: str, filters: Mapping[str, str | None]) -> None:
        given = sorted(pair for pair in filters.items() if pair[1] is not None)
        self._kind = kind
        self._filters = [zlib.crc32(json.dumps(given).encode())] if given else []

    def write(self, skip: int, token: str = "") -> str:
        return self._sealed([skip, token, *self._filters])

    def read(self, marker: str | None) -> tuple[int, str]:
        if marker is None:
            return 0, ""
        problem = f"is not the next_marker of a page of {self._kind}. Pass one unchanged"
        with suppress(ValueError, TypeError, RecursionError):
            skip, token, *filters = json.loads(base64.urlsafe_b64decode(marker + "==")[:-4])
            if self._sealed([skip, token, *filters]) == marker:
                if filters in ([], self._filters):  # Those that 0.1 wrote name no filters.
                    return skip, token
                problem = "came from a page with other filters. Pass the same ones with it"
        raise ValueError(f"marker {problem}.")

    def _sealed(self, fields: list[object]) -> str:
        payload = json.dumps(fields, separators=(",", ":")).encode()
        check = zlib.crc32(self._kind.encode() + payload).to_bytes(4, "big")
        return base64.urlsafe_b64encode(payload + check).decode().rstrip("=")
