"""Reading an object: what is known of it, and all or a range of its bytes."""

from __future__ import annotations

import re
from collections.abc import AsyncIterator, Iterator

from .._calls.flow import Flow
from .._calls.reply import Reply
from .._errors import APIError, ConflictError, NotFoundError, ResponseError
from .objects import ObjectInfo, info_from
from .requests import BucketRequests, path_of


class ObjectStream:
    """The bytes of an object as they were stored, in chunks for `for` or `async for`."""

    info: ObjectInfo
    """Of the whole object, even if a range was asked for."""

    def __init__(self, info: ObjectInfo, length: int = 0, reply: Reply | None = None) -> None:
        self.info, self._length = info, length
        self._content = reply.content if reply else b""
        self._unread = reply.response if reply and reply.content is None else None
        if self._content is not None:
            self._check(len(self._content))

    def __iter__(self) -> Iterator[bytes]:
        count = 0
        for chunk in self._unread.iter_raw() if self._unread else filter(None, [self._content]):
            count += len(chunk)
            yield chunk
        self._check(count)

    async def __aiter__(self) -> AsyncIterator[bytes]:
        count = len(self._content or b"")
        if self._content:
            yield self._content
        elif self._unread:
            async for chunk in self._unread.aiter_raw():
                count += len(chunk)
                yield chunk
        self._check(count)

    def _check(self, count: int) -> None:
        if count != self._length:
            raise ResponseError(f"The store sent {count} bytes of an object, not {self._length}.")


def head(bucket: BucketRequests, key: str) -> Flow[ObjectInfo]:
    def parse(reply: Reply) -> ObjectInfo:
        return info_from(bucket.store, key, _content_length(reply), reply.headers)

    try:
        # As a transfer, so that a stored Content-Encoding is taken for what it is.
        return (yield from bucket.send("HeadObject", "HEAD", path_of(key), parse, transfer=True))
    except APIError as error:
        if error.code or error.status_code not in (400, 403, 404):
            raise
    except ResponseError:  # Such as a redirect that does not say where to.
        pass
    # With no body, the refusal does not say why. That of a GET does, and may be corrected.
    try:
        return (yield from read_range(bucket, key, 0, 1)).info
    except APIError as error:
        if error.status_code != 416:  # Else the object is there, and is empty.
            raise
    return (yield from read_range(bucket, key, 0, None)).info


def exists(bucket: BucketRequests, key: str) -> Flow[bool]:
    try:
        yield from head(bucket, key)
    except NotFoundError:
        return False
    return True


def get(bucket: BucketRequests, key: str, start: int | None, end: int | None) -> Flow[bytes]:
    return b"".join((yield from read(bucket, key, start, end)))


def read(
    bucket: BucketRequests, key: str, start: int | None, end: int | None, streamed: bool = False
) -> Flow[ObjectStream]:
    """Read `object[start:end]`. Where only the object's size can settle that, ask for it."""
    for name, value in (("start", start), ("end", end)):
        if value is not None and type(value) is not int:
            raise TypeError(f"{name} must be an int or None, not {type(value).__name__}")
    start = start or 0
    if start >= 0 and (end is None or end > start):
        try:
            return (yield from read_range(bucket, key, start, end, None, streamed))
        except APIError as error:
            if error.status_code != 416:  # Else it starts past the end.
                raise
    info = yield from head(bucket, key)
    if span := range(info.size)[start:end]:
        return (yield from read_range(bucket, key, span.start, span.stop, info, streamed))
    return ObjectStream(info)


def read_range(
    bucket: BucketRequests,
    key: str,
    start: int,
    end: int | None,
    version: ObjectInfo | None = None,
    streamed: bool = False,
) -> Flow[ObjectStream]:
    """Read with one request, and check that these bytes came, of this `version` if one is given."""

    def parse(reply: Reply) -> ObjectStream:
        sent, size = _span(reply)
        info = info_from(bucket.store, key, size, reply.headers)
        if version and (info.etag, size) != (version.etag, version.size):
            raise ConflictError("The object was replaced while it was being read.", status_code=412)
        if sent != range(size)[start:end]:
            raise ValueError(f"it holds the bytes {sent.start} to {sent.stop}, not those asked for")
        return ObjectStream(info, len(sent), reply)

    headers = {}
    if start or end is not None:
        last = "" if end is None else end - 1
        headers = {"range": f"bytes={start}-{last}", **bucket.store.range_headers}
    if version:
        if not version.etag:
            raise ResponseError("The store gave no ETag, so two versions could be mixed unseen.")
        headers["if-match"] = f'"{version.etag}"'
    options = {"transfer": True, "streamed": streamed}
    return bucket.send("GetObject", "GET", path_of(key), parse, None, headers, **options)


def _span(reply: Reply) -> tuple[range, int]:
    """Return the bytes of the object that a reply holds, and the size of the whole."""
    if reply.status_code != 206:
        size = _content_length(reply)
        return range(size), size
    if found := re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", reply.headers.get("content-range", "")):
        return range(int(found[1]), int(found[2]) + 1), int(found[3])
    raise ValueError("it has no Content-Range")


def _content_length(reply: Reply) -> int:
    if (length := reply.headers.get("content-length", "")).isdecimal():
        return int(length)
    if reply.content is None or reply.response.request.method == "HEAD":
        raise ValueError("it has no Content-Length")
    return len(reply.content)
