"""Deleting objects, one at a time or in batches."""

from __future__ import annotations

import re
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from html import escape
from itertools import islice
from typing import Any

from .._calls.flow import Await, Flow, once
from .._calls.refusals import find_rule
from .._calls.reply import Reply
from .._calls.xml_reply import parse_xml
from .._errors import APIError, CloudError, NotFoundError
from .checksums import hashing
from .content import reads_async
from .listing import key_decoder
from .requests import BucketRequests, Headers, Params, path_of, whole_query
from .user_code import UserThread

BATCH = 1000

Keys = Iterable[str] | AsyncIterable[str]

# What an XML parser may refuse, change or trim, so that another object would be deleted.
_unsafe = re.compile(r"[\0-\x1f\x7f-\x9f\u2028\ufffe\uffff]|^\s|\s$").search


def delete(
    bucket: BucketRequests, key: str, headers: Headers = None, params: Params = None
) -> Flow[None]:
    path, query, fields = path_of(key), whole_query(params), bucket.fields(headers)
    with suppress(NotFoundError):  # Only KS3 minds if it is gone already.
        yield from bucket.send("DeleteObject", "DELETE", path, lambda reply: None, query, fields)


def delete_many(bucket: BucketRequests, keys: Keys, *, is_async: bool) -> Flow[None]:
    if isinstance(keys, str | bytes) or not isinstance(keys, Iterable | AsyncIterable):
        raise TypeError(f"keys must be an iterable of keys, not {type(keys).__name__}")
    acted = False
    with closing(_Batches(keys, is_async)) as batches:
        try:
            while batch := (yield from batches.next()):
                plain = [key for key in batch if path_of(key) and not _unsafe(key)]
                gone = (yield from _delete_batch(bucket, plain)) if plain else set()
                acted |= bool(gone)
                # OSS gives no cause for a key that it left. Asked by itself, it does.
                for key in (key for key in batch if key not in gone):
                    try:
                        yield from delete(bucket, key)
                    except APIError as error:
                        error.message += f" The key {key!r} was not deleted."
                        raise
                    acted = True
        except CloudError as error:
            error.may_have_acted |= acted
            raise


def _delete_batch(bucket: BucketRequests, keys: list[str]) -> Flow[set[str]]:
    """Return the keys that are said to be gone. Raise for any that is said not to be."""

    def parse(reply: Reply) -> set[str]:
        root = parse_xml(reply.body)
        if root.tag != "DeleteResult":
            raise ValueError("it is not a DeleteResult")
        decode = key_decoder(root)
        errors = [(e.findtext("Key", ""), e.findtext("Code", "")) for e in root.iterfind("Error")]
        if left := [(decode(key), code) for key, code in errors if code != "NoSuchKey"]:
            named, code = ", ".join(f"{key!r} ({code})" for key, code in left), left[0][1]
            kind = find_rule(bucket.service.error_format.rules, 200, code, "").error
            error = kind(
                f"Not deleted: {named}.", status_code=200, code=code, request_id=reply.request_id()
            )
            error.may_have_acted = True
            raise error
        return {decode(key.text or "") for key in root.iter("Key")}

    listed = "".join(f"<Object><Key>{escape(key, False)}</Key></Object>" for key in keys)
    body = f"<Delete><Quiet>false</Quiet>{listed}</Delete>".encode()
    headers = {"content-type": "application/xml", **(yield from hashing(body)).header}
    query = [("delete", ""), *bucket.store.key_query]
    options: dict[str, Any] = {"content": body, "transfer": True, "check": True}
    return (yield from bucket.send("DeleteObjects", "POST", "/", parse, query, headers, **options))


class _Batches:
    """The user's keys, read a batch at a time."""

    def __init__(self, keys: Any, is_async: bool) -> None:
        self._thread = None if reads_async(keys, is_async) else UserThread(keys)
        self._batches: Any = _in_batches(keys) if self._thread else _in_batches_async(keys)

    def next(self) -> Flow[list[str] | None]:
        if self._thread:
            return self._thread.call(partial(next, self._batches, None))
        return once(Await(lambda: anext(self._batches, None)))

    def close(self) -> None:
        if self._thread:
            self._thread.close()


def _in_batches(keys: Iterable[str]) -> Iterator[list[str]]:
    rest = iter(keys)
    while batch := list(islice(rest, BATCH)):
        yield batch


async def _in_batches_async(keys: AsyncIterable[str]) -> AsyncIterator[list[str]]:
    batch = []
    async for key in keys:
        batch.append(key)
        if len(batch) == BATCH:
            yield batch
            batch = []
    yield batch
