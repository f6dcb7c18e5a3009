"""The public methods of a bucket, sync and async."""

from __future__ import annotations

import os
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import AbstractAsyncContextManager, AbstractContextManager
from datetime import timedelta
from typing import Any

from .._paging.pages import Page
from .._public import public
from .._transport.drivers import AsyncDriver, Driver
from . import reading
from .download import download
from .listing import Listing
from .objects import ObjectInfo
from .parts import Content, Progress
from .reading import ObjectStream
from .requests import BucketRequests
from .upload import Upload


@public
class Bucket:
    """The objects of one bucket on OBS, OSS or KS3. Get one from `client.bucket(name)`.

    A missing object raises `NotFoundError`, and a missing bucket a plain `APIError`. A key that
    is empty or cannot be sent as it is raises `ValueError`.
    """

    def __init__(self, driver: Driver, requests: BucketRequests) -> None:
        self._driver, self._bucket = driver, requests

    def __repr__(self) -> str:
        return f"<cloudclient.Bucket {self._bucket.name!r}>"

    def put(
        self,
        key: str,
        content: Content,
        *,
        content_type: str | None = None,
        metadata: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        progress: Progress | None = None,
    ) -> ObjectInfo:
        """Store an object. A large one goes in parts, which are removed if the upload fails.

            bucket.put("2026/q1.csv", Path("q1.csv"))

        Args:
            content: Bytes, a `Path`, a binary file or an iterable of bytes.
            content_type: By default it is guessed from the key.
            metadata: Your own fields. Their names come back in lower case.
            headers: More headers, such as `Cache-Control`.
            progress: Called after each part with the bytes done, and the total or None.
        """
        upload = Upload(self._bucket, key, content_type, metadata, headers, progress)
        return self._driver.run(upload.put(content, is_async=False))

    def get(self, key: str, *, start: int | None = None, end: int | None = None) -> bytes:
        """Return an object's bytes as they were stored, or the slice `[start:end]` of them.

        Raises:
            ResponseError: They are over 64 MiB. Use `download` or `stream`.
        """
        return self._driver.run(reading.get(self._bucket, key, start, end))

    def stream(
        self, key: str, *, start: int | None = None, end: int | None = None
    ) -> AbstractContextManager[ObjectStream]:
        """Open an object of any size, or a slice of it, to read it in chunks.

            with bucket.stream("2026/q1.csv") as chunks:
                for chunk in chunks:
                    print(len(chunk), "of", chunks.info.size)

        The stream holds one of the client's connections until the block ends.
        """
        return self._driver.stream(reading.read(self._bucket, key, start, end, streamed=True))

    def download(
        self, key: str, path: str | os.PathLike[str], *, progress: Progress | None = None
    ) -> ObjectInfo:
        """Save an object as a file. Any earlier file stays as it was until this one is whole.

        Raises:
            ConflictError: The object was replaced during the download.
        """
        return self._driver.run(download(self._bucket, key, path, progress))

    def head(self, key: str) -> ObjectInfo:
        """Return what the store knows of an object, without its bytes."""
        return self._driver.run(reading.head(self._bucket, key))

    def exists(self, key: str) -> bool:
        """Say whether there is such an object. Any other failure is raised."""
        return self._driver.run(reading.exists(self._bucket, key))

    def delete(self, key: str) -> None:
        """Delete an object, if there is one."""
        return self._driver.run(self._bucket.delete(key))

    def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        prefix: str | None = None,
        delimiter: str | None = None,
    ) -> Page[ObjectInfo]:
        """Return one page of objects, in the order of their keys.

        Args:
            limit: The most to return, up to 1,000.
            marker: The `next_marker` of the page before.
            prefix: List only the keys that start with this.
            delimiter: With "/", each folder is one item whose `is_prefix` is true.
        """
        return self._driver.run(Listing(self._bucket, prefix, delimiter).page(limit, marker))

    def iter(
        self,
        page_size: int | None = None,
        *,
        prefix: str | None = None,
        delimiter: str | None = None,
    ) -> Iterator[ObjectInfo]:
        """Yield every object that `list` would give, with one page in memory at a time."""
        return self._driver.iterate(Listing(self._bucket, prefix, delimiter).pager(page_size))

    def presign(
        self,
        method: str,
        key: str,
        *,
        expires: int | timedelta = 3600,
        params: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> str:
        """Return a URL with which anyone can make this one request, without a key.

        Args:
            expires: The seconds for which it is good. OSS allows at most 7 days.
            params: Its query, such as `response-content-disposition`.
            headers: Headers that the caller must then send, with these values.
        """
        keys = self._bucket.caller.credentials.get()
        return self._bucket.presign(keys, method, key, expires, params, headers)


@public
class AsyncBucket:
    """The objects of one bucket on OBS, OSS or KS3. Get one from `client.bucket(name)`.

    A missing object raises `NotFoundError`, and a missing bucket a plain `APIError`. A key that
    is empty or cannot be sent as it is raises `ValueError`.
    """

    def __init__(self, driver: AsyncDriver, requests: BucketRequests) -> None:
        self._driver, self._bucket = driver, requests

    def __repr__(self) -> str:
        return f"<cloudclient.AsyncBucket {self._bucket.name!r}>"

    async def put(
        self,
        key: str,
        content: Content,
        *,
        content_type: str | None = None,
        metadata: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        progress: Progress | None = None,
    ) -> ObjectInfo:
        """Store an object. A large one goes in parts, which are removed if the upload fails.

            await bucket.put("2026/q1.csv", Path("q1.csv"))

        Args:
            content: Bytes, a `Path`, a binary file or a sync or async iterable of bytes.
            content_type: By default it is guessed from the key.
            metadata: Your own fields. Their names come back in lower case.
            headers: More headers, such as `Cache-Control`.
            progress: Called after each part with the bytes done, and the total or None.
        """
        upload = Upload(self._bucket, key, content_type, metadata, headers, progress)
        return await self._driver.run(upload.put(content, is_async=True))

    async def get(self, key: str, *, start: int | None = None, end: int | None = None) -> bytes:
        """Return an object's bytes as they were stored, or the slice `[start:end]` of them.

        Raises:
            ResponseError: They are over 64 MiB. Use `download` or `stream`.
        """
        return await self._driver.run(reading.get(self._bucket, key, start, end))

    def stream(
        self, key: str, *, start: int | None = None, end: int | None = None
    ) -> AbstractAsyncContextManager[ObjectStream]:
        """Open an object of any size, or a slice of it, to read it in chunks.

            async with bucket.stream("2026/q1.csv") as chunks:
                async for chunk in chunks:
                    print(len(chunk), "of", chunks.info.size)

        The stream holds one of the client's connections until the block ends.
        """
        return self._driver.stream(reading.read(self._bucket, key, start, end, streamed=True))

    async def download(
        self, key: str, path: str | os.PathLike[str], *, progress: Progress | None = None
    ) -> ObjectInfo:
        """Save an object as a file. Any earlier file stays as it was until this one is whole.

        Raises:
            ConflictError: The object was replaced during the download.
        """
        return await self._driver.run(download(self._bucket, key, path, progress))

    async def head(self, key: str) -> ObjectInfo:
        """Return what the store knows of an object, without its bytes."""
        return await self._driver.run(reading.head(self._bucket, key))

    async def exists(self, key: str) -> bool:
        """Say whether there is such an object. Any other failure is raised."""
        return await self._driver.run(reading.exists(self._bucket, key))

    async def delete(self, key: str) -> None:
        """Delete an object, if there is one."""
        return await self._driver.run(self._bucket.delete(key))

    async def list(
        self,
        limit: int | None = None,
        marker: str | None = None,
        *,
        prefix: str | None = None,
        delimiter: str | None = None,
    ) -> Page[ObjectInfo]:
        """Return one page of objects, in the order of their keys.

        Args:
            limit: The most to return, up to 1,000.
            marker: The `next_marker` of the page before.
            prefix: List only the keys that start with this.
            delimiter: With "/", each folder is one item whose `is_prefix` is true.
        """
        return await self._driver.run(Listing(self._bucket, prefix, delimiter).page(limit, marker))

    def iter(
        self,
        page_size: int | None = None,
        *,
        prefix: str | None = None,
        delimiter: str | None = None,
    ) -> AsyncIterator[ObjectInfo]:
        """Yield every object that `list` would give, with one page in memory at a time."""
        return self._driver.iterate(Listing(self._bucket, prefix, delimiter).pager(page_size))

    async def presign(
        self,
        method: str,
        key: str,
        *,
        expires: int | timedelta = 3600,
        params: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> str:
        """Return a URL with which anyone can make this one request, without a key.

        Args:
            expires: The seconds for which it is good. OSS allows at most 7 days.
            params: Its query, such as `response-content-disposition`.
            headers: Headers that the caller must then send, with these values.
        """
        keys = await self._bucket.caller.credentials.aget()
        return self._bucket.presign(keys, method, key, expires, params, headers)
