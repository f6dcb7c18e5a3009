"""The upload of an object: in one request, or in parts side by side."""

from __future__ import annotations

import base64
import hashlib
import itertools
import logging
import re
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from functools import partial
from html import escape
from typing import Any

import httpx

from .._calls.flow import Blocking, Flow, Next, Parallel, Undoable
from .._calls.reply import Reply
from .._calls.xml_reply import parse_xml
from .._errors import APIError, CloudError
from . import parts
from .objects import ObjectInfo, bare_etag, info_from, upload_headers
from .parts import Content, Progress
from .reading import head
from .requests import BucketRequests, path_of

_QUICK_TO_HASH = 256 * 1024
# The user's headers go with the request that starts an upload in parts. These go with more.
_FOR_PARTS = r"-customer-|-request-payer|-traffic-limit"
_FOR_COMPLETION = r"^if-|-forbid-overwrite|-callback|-request-payer|-object-acl"

_log = logging.getLogger("cloudclient")


class Upload:
    def __init__(
        self,
        bucket: BucketRequests,
        key: str,
        content_type: str | None,
        metadata: Mapping[str, str] | None,
        headers: Mapping[str, str] | None,
        progress: Progress | None,
    ) -> None:
        self._bucket, self._key, self._path = bucket, key, path_of(key)
        if not bucket.store.encodes_listings and re.search("[\0-\b\v\f\x0e-\x1f\ufffe\uffff]", key):
            raise ValueError("key holds a control character, which this store could not list.")
        self._headers = upload_headers(bucket.store, key, content_type, metadata, headers)
        self._progress = progress or (lambda done, total: None)
        self._id, self._done = "", 0
        self._etags: dict[int, str] = {}

    def put(self, content: Content, *, is_async: bool) -> Flow[ObjectInfo]:
        if isinstance(content, bytes) and len(content) <= parts.PART_SIZE:
            return (yield from self._put_whole(content))
        with ExitStack() as opened:
            source, size = yield from parts.open_parts(content, is_async, opened)
            ahead = [(yield Next(source)) or b"", (yield Next(source))]
            if ahead[1] is None:
                return (yield from self._put_whole(ahead[0]))
            info: ObjectInfo = yield Undoable(self._put_parts(ahead, source, size), self._abort)
            return info

    def _put_whole(self, content: bytes) -> Flow[ObjectInfo]:
        etag = yield from self._send_bytes("PutObject", content, [], self._headers)
        self._progress(len(content), len(content))
        return self._info(len(content), etag)

    def _put_parts(self, ahead: list[bytes], source: Any, size: int | None) -> Flow[ObjectInfo]:
        def next_job() -> Flow[Flow[int] | None]:
            part = ahead.pop(0) if ahead else (yield Next(source))
            return None if part is None else self._put_part(next(numbers), part)

        def note(length: int) -> None:
            self._done += length
            self._progress(self._done, size)

        numbers, query = itertools.count(1), [("uploads", "")]
        self._id = yield from self._bucket.send(
            "InitiateMultipartUpload", "POST", self._path, _upload_id, query, self._headers
        )
        yield Parallel(next_job, note, parts.AT_ONCE)
        return self._info(self._done, (yield from self._complete()))

    def _put_part(self, number: int, part: bytes) -> Flow[int]:
        query = [("partNumber", str(number)), ("uploadId", self._id)]
        headers = self._headers_like(_FOR_PARTS)
        self._etags[number] = yield from self._send_bytes("UploadPart", part, query, headers)
        return len(part)

    def _send_bytes(
        self, action: str, content: bytes, query: list[tuple[str, str]], headers: dict[str, bytes]
    ) -> Flow[str]:
        quick = len(content) <= _QUICK_TO_HASH
        digest = _md5(content) if quick else (yield Blocking(partial(_md5, content)))
        headers = headers | {"content-md5": base64.b64encode(digest)}
        options = {"content": content, "transfer": True}
        return (
            yield from self._bucket.send(
                action, "PUT", self._path, _etag, query, headers, **options
            )
        )

    def _complete(self) -> Flow[str]:
        listed = "".join(
            f'<Part><PartNumber>{number}</PartNumber><ETag>"{escape(etag)}"</ETag></Part>'
            for number, etag in sorted(self._etags.items())
        )
        try:
            return (
                yield from self._bucket.send(
                    "CompleteMultipartUpload",
                    "POST",
                    self._path,
                    _completed_etag,
                    [("uploadId", self._id)],
                    {"content-type": "application/xml", **self._headers_like(_FOR_COMPLETION)},
                    content=f"<CompleteMultipartUpload>{listed}</CompleteMultipartUpload>".encode(),
                    transfer=True,
                    check=True,
                )
            )
        except APIError as error:
            # An attempt whose reply was lost may have completed it.
            if error.code == "NoSuchUpload" and error.may_have_acted:
                with suppress(CloudError):
                    etag = (yield from head(self._bucket, self._key)).etag or ""
                    if etag.lower() in self._possible_etags():
                        return etag
            raise

    def _possible_etags(self) -> list[str]:
        """Return the ETags that these parts make: of their digests, or on OSS of their text."""
        text = "".join(etag for _, etag in sorted(self._etags.items()))
        digests = bytes.fromhex(text) if re.fullmatch("([0-9A-Fa-f]{32})+", text) else b""
        return [f"{_md5(data).hex()}-{len(self._etags)}" for data in (digests, text.encode())]

    def _abort(self) -> Flow[None]:
        if not self._id:
            return
        query, headers = [("uploadId", self._id)], self._headers_like("-request-payer")
        try:
            yield from self._bucket.send(
                "AbortMultipartUpload", "DELETE", self._path, lambda reply: None, query, headers
            )
        except CloudError as error:
            if getattr(error, "code", "") != "NoSuchUpload":
                _log.warning(
                    "The upload %s could not be aborted, so parts remain: %s", self._id, error
                )

    def _headers_like(self, pattern: str) -> dict[str, bytes]:
        fields = self._headers.items()
        return {n: value for n, value in fields if re.search(pattern, n) and "-meta-" not in n}

    def _info(self, size: int, etag: str) -> ObjectInfo:
        sent = httpx.Headers(
            {"etag": etag, **{n: v.decode() for n, v in self._headers.items()}}, "utf-8"
        )
        return info_from(self._bucket.store, self._key, size, sent)


def _md5(data: bytes) -> bytes:
    return hashlib.md5(data, usedforsecurity=False).digest()


def _upload_id(reply: Reply) -> str:
    if found := (parse_xml(reply.body).findtext("UploadId") or "").strip():
        return found
    raise ValueError("it has no UploadId")


def _etag(reply: Reply) -> str:
    if found := bare_etag(reply.headers.get("etag")):
        return found
    raise ValueError("it has no ETag")


def _completed_etag(reply: Reply) -> str:
    if reply.body.startswith(b"{"):  # A callback's answer stands in for the store's.
        return _etag(reply)
    root = parse_xml(reply.body)
    if root.tag != "CompleteMultipartUploadResult":
        raise ValueError("it is not a CompleteMultipartUploadResult")
    return bare_etag(root.findtext("ETag")) or _etag(reply)
