"""A page of resources, and the markers that users store to ask for the next."""

import base64
import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar, overload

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


def write_marker(kind: str, skip: int, token: str = "") -> str:
    """An opaque marker: skip this many items of what the cloud's `token` leads to."""
    payload = json.dumps([skip, token], separators=(",", ":")).encode()
    check = zlib.crc32(kind.encode() + payload).to_bytes(4, "big")
    return base64.urlsafe_b64encode(payload + check).decode().rstrip("=")


def read_marker(kind: str, marker: str | None) -> tuple[int, str]:
    if marker is None:
        return 0, ""
    with suppress(ValueError, TypeError, RecursionError):
        skip, token = json.loads(base64.urlsafe_b64decode(marker + "==")[:-4])
        if write_marker(kind, skip, token) == marker:
            return skip, token
    raise ValueError(f"marker is not the next_marker of a page of {kind}. Pass one unchanged.")
