"""Request bodies that are streams: looking ahead in one, and reading one without blocking."""

from __future__ import annotations

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from itertools import chain
from typing import Any

import anyio
import httpx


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
