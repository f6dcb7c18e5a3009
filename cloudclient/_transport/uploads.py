"""Request bodies that are streams: looking ahead in one, reading one, and sending in slices."""

from __future__ import annotations

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from contextvars import copy_context
from itertools import chain
from typing import Any
from weakref import WeakKeyDictionary

import anyio
import httpx

SLICE = 128 * 1024

# One thread reads each source. Some must stay on one, and each thread's heap would keep a part.
_readers: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()


def sync_stream(stream: Any) -> Any:
    if not isinstance(stream, Iterable):
        raise TypeError("An async stream can be sent only by an async client.")
    return stream


def async_stream(stream: Any) -> Any:
    return stream if isinstance(stream, AsyncIterable) else _InThreads(stream)


class _InThreads(httpx.AsyncByteStream):
    """A file or another sync stream, whose reads would block the event loop."""

    def __init__(self, stream: Iterable[bytes]) -> None:
        self._stream = stream

    async def __aiter__(self) -> AsyncIterator[bytes]:
        chunks = iter(self._stream)
        while (chunk := await anyio.to_thread.run_sync(_next, chunks)) is not None:
            yield chunk


def _next(chunks: Iterator[bytes]) -> bytes | None:
    return next(chunks, None)


async def next_item(iterator: Any) -> Any:
    """Advance a sync or async iterator without blocking. Return None at its end."""
    if isinstance(iterator, AsyncIterator):
        return await anext(iterator, None)
    from concurrent.futures import ThreadPoolExecutor

    if iterator not in _readers:
        _readers[iterator] = ThreadPoolExecutor(1, "cloudclient-source")
    future = _readers[iterator].submit(copy_context().run, _next, iterator)
    return await anyio.to_thread.run_sync(future.result, abandon_on_cancel=True)


class _Slices(httpx.SyncByteStream, httpx.AsyncByteStream):
    def __init__(self, body: bytes) -> None:
        self._body = body

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self._body), SLICE):
            yield self._body[start : start + SLICE]

    async def __aiter__(self) -> AsyncIterator[bytes]:
        for piece in self:
            yield piece


def send_in_slices(request: httpx.Request, timeout: float | None) -> None:
    """Have httpx time each slice of a body, so that only an upload that stalls times out."""
    size = len(request.content)
    if size > SLICE:
        request.stream = _Slices(request.content)
    if size and timeout:
        # What the kernel has buffered still drains after our last write, and we cannot see it.
        patience = timeout + min(size / SLICE, 4 * timeout)
        request.extensions["timeout"] = httpx.Timeout(patience, connect=timeout).as_dict()


def peek(stream: Any, size: int) -> bytes | Iterable[bytes]:
    head, chunks = bytearray(), iter(sync_stream(stream))
    for chunk in chunks:
        head += chunk
        if len(head) > size:
            return chain([bytes(head)], chunks)
    return bytes(head)


async def apeek(stream: Any, size: int) -> bytes | AsyncIterable[bytes]:
    async def whole() -> AsyncIterator[bytes]:
        yield bytes(head)
        async for chunk in chunks:
            yield chunk

    head, chunks = bytearray(), aiter(async_stream(stream))
    async for chunk in chunks:
        head += chunk
        if len(head) > size:
            return whole()
    return bytes(head)
