"""The buckets behind the gateway."""

from __future__ import annotations

import base64
import hashlib
import re
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from .._buckets.checksums import crc64
from .._calls.diagnosis import http_date
from .._calls.xml_reply import parse_xml
from ._faults import Declined

MIN_PART = 100 * 1024


@dataclass
class StoredObject:
    content: bytes
    etag: str
    modified_at: datetime
    headers: dict[str, str]
    """Content-Type and its like, and without their prefix the store's own, such as `meta-a`."""
    acl: str = "private"

    @cached_property
    def crc64(self) -> int:
        return crc64(self.content)


@dataclass
class StoredBucket:
    created_at: datetime
    region: str | None = None
    acl: str = "private"
    objects: dict[str, StoredObject] = field(default_factory=dict)
    uploads: dict[tuple[str, str], tuple[dict[str, str], dict[int, bytes]]] = field(
        default_factory=dict
    )
    """The headers and the parts of each unfinished upload, by its key and id."""

    def find(self, key: str) -> StoredObject:
        if key not in self.objects:
            raise Declined("no_key")
        return self.objects[key]

    def start(self, key: str, headers: dict[str, str]) -> str:
        self.uploads[key, id := uuid.uuid4().hex] = headers, {}
        return id

    def parts(self, key: str, id: str) -> dict[int, bytes]:
        if (key, id) not in self.uploads:
            raise Declined("no_upload")
        return self.uploads[key, id][1]

    def complete(
        self, key: str, id: str, xml: bytes, now: datetime, declared_crc64: str
    ) -> StoredObject:
        parts, entries = self.parts(key, id), parse_xml(xml).findall("Part")
        numbers = [int(entry.findtext("PartNumber", "")) for entry in entries]
        etags = [entry.findtext("ETag", "").strip('"').lower() for entry in entries]
        if numbers != sorted(parts.keys() & numbers) or etags != [md5(parts[n]) for n in numbers]:
            raise Declined("bad_part")
        if not numbers or any(len(parts[number]) < MIN_PART for number in numbers[:-1]):
            raise Declined("small_part")
        etag = f"{md5(bytes.fromhex(''.join(etags)))}-{len(numbers)}"
        content = b"".join(parts[number] for number in numbers)
        stored = StoredObject(content, etag, now, self.uploads[key, id][0])
        check_crc64(stored.crc64, declared_crc64)
        self.objects[key] = stored
        del self.uploads[key, id]
        return stored

    def entries(self, prefix: str, delimiter: str, marker: str) -> list[tuple[str, Any]]:
        """Return each key and its object, or each folder and None, that comes after `marker`."""
        found: dict[str, StoredObject | None] = {}
        for key in sorted(key for key in self.objects if key.startswith(prefix)):
            cut = key.find(delimiter, len(prefix)) if delimiter else -1
            found[key if cut < 0 else key[: cut + len(delimiter)]] = (
                self.objects[key] if cut < 0 else None
            )
        return [entry for entry in found.items() if entry[0] > marker]


def check_conditions(stored: StoredObject | None, header: Callable[[str], str], same: str) -> None:
    """Decline unless the conditions hold. `same` is the refusal where a change was asked for."""
    for tag, date, wanted, refusal in (
        ("if-match", "if-unmodified-since", True, "changed"),
        ("if-none-match", "if-modified-since", False, same),
    ):
        if header(tag):
            etags = {etag.strip(' "') for etag in header(tag).split(",")}
            if bool(stored and etags & {"*", stored.etag}) != wanted:
                raise Declined(refusal)
        elif (
            stored and (then := http_date(header(date))) and (stored.modified_at <= then) != wanted
        ):
            raise Declined(refusal)


def public_permissions(acl: str) -> list[str]:
    return ["READ"] * acl.startswith("public-read") + ["WRITE"] * acl.startswith(
        "public-read-write"
    )


def md5(data: bytes) -> str:
    return hashlib.md5(data, usedforsecurity=False).hexdigest()


def checked_etag(body: bytes, declared: str) -> str:
    etag = md5(body)
    if declared and base64.b64decode(declared).hex() != etag:
        raise Declined("bad_digest")
    return etag


def check_crc64(actual: int, declared: str) -> None:
    if declared and int(declared) != actual:
        raise Declined("bad_digest")


def byte_range(header: str, size: int) -> range | None:
    """Return the bytes that a Range header asks for, or None if it asks for nothing."""
    if not (asked := re.fullmatch(r"bytes=(\d*)-(\d*)", header)):
        return None
    if not asked[1]:
        return range(max(size - int(asked[2]), 0), size)
    return range(int(asked[1]), int(asked[2]) + 1 if asked[2] else size)
