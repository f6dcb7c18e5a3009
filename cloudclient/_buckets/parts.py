"""What `put` is given, cut into parts as it is read."""

from __future__ import annotations

import inspect
import io
import os
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

from .._calls.flow import Blocking, Flow
from .._errors import CloudError

PART_SIZE = 5 * 1024 * 1024
MAX_PARTS = 10_000
AT_ONCE = 8

Content = (
    bytes
    | bytearray
    | memoryview
    | os.PathLike[str]
    | IO[bytes]
    | Iterable[bytes]
    | AsyncIterable[bytes]
)
Progress = Callable[[int, int | None], object]


class Cutter:
    """Cuts chunks of any size into parts, and checks that they add up to the size expected."""

    def __init__(self, size: int | None) -> None:
        self.size = size
        self._held: list[bytes] = []
        self._held_bytes = self._seen = self._parts = 0

    @property
    def part_size(self) -> int:
        if self.size is None:  # They grow, so that the stores' 10,000 parts hold terabytes.
            return PART_SIZE << self._parts // 1000
        return max(PART_SIZE, -(-self.size // MAX_PARTS))

    def feed(self, chunk: object) -> Iterator[bytes]:
        if not isinstance(chunk, bytes | bytearray | memoryview):
            raise TypeError(f"content must give bytes, not {type(chunk).__name__}")
        data, start = bytes(chunk), 0  # A copy only if its owner could change it.
        self._seen += len(data)
        if self.size is not None and self._seen > self.size:
            raise self._changed()
        while start < len(data):
            self._held.append(data[start : start + self.part_size - self._held_bytes])
            start += len(self._held[-1])
            self._held_bytes += len(self._held[-1])
            if self._held_bytes == self.part_size:
                yield self._take()

    def finish(self) -> Iterator[bytes]:
        if self.size not in (None, self._seen):
            raise self._changed()
        if self._held:
            yield self._take()

    def _take(self) -> bytes:
        part, self._held, self._held_bytes = b"".join(self._held), [], 0
        self._parts += 1
        return part

    def _changed(self) -> CloudError:
        return CloudError(
            f"The file changed size during its upload, from {self.size} bytes. Nothing was stored."
        )


def open_parts(content: Any, is_async: bool, opened: ExitStack) -> Flow[tuple[Any, int | None]]:
    """Return a sync or async iterator of the parts, and the size of the whole if it is known."""
    if isinstance(content, bytes | bytearray | memoryview):
        view = memoryview(content).cast("B")
        slices = (view[start : start + PART_SIZE] for start in range(0, len(view), PART_SIZE))
        return _cut(slices, Cutter(len(view))), len(view)
    if isinstance(content, os.PathLike):
        content = opened.enter_context((yield Blocking(partial(Path(content).open, "rb"))))
    if inspect.iscoroutinefunction(getattr(content, "read", None)):
        return _cut_async(_read_async(content), Cutter(None)), None
    if hasattr(content, "read"):
        cutter = Cutter((yield Blocking(lambda: _size_left(content))))
        return _cut(iter(lambda: content.read(cutter.part_size), b""), cutter), cutter.size
    # Another bucket's stream is of both kinds, and works only as its own client is.
    if isinstance(content, AsyncIterable) and (is_async or not isinstance(content, Iterable)):
        return _cut_async(content, Cutter(None)), None
    if isinstance(content, Iterable) and not isinstance(content, str):
        return _cut(content, Cutter(None)), None
    raise TypeError(
        "content must be bytes, a Path, a binary file or an iterable of bytes, not "
        f"{type(content).__name__}. For text pass text.encode(), and for a file Path(name)."
    )


def _size_left(file: IO[bytes]) -> int | None:
    if isinstance(file, io.TextIOBase):
        raise TypeError("content is a text file. Open it with the mode 'rb'.")
    try:
        start = file.tell()
        file.seek(start)
        file.seek(0, os.SEEK_END)
    except (OSError, AttributeError):  # It is a pipe, or has nothing but `read`.
        return None
    end = file.tell()
    file.seek(start)  # If this fails, the upload must not go on from the end.
    return max(end - start, 0)


def _cut(chunks: Iterable[object], cutter: Cutter) -> Iterator[bytes]:
    for chunk in chunks:
        yield from cutter.feed(chunk)
    yield from cutter.finish()


async def _cut_async(chunks: AsyncIterable[bytes], cutter: Cutter) -> AsyncIterator[bytes]:
    async for chunk in chunks:
        for part in cutter.feed(chunk):
            yield part
    for part in cutter.finish():
        yield part


async def _read_async(file: Any) -> AsyncIterator[bytes]:
    while chunk := await file.read(PART_SIZE):
        yield chunk
