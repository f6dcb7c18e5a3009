"""What is known of an object, and how headers carry it."""

import mimetypes
import posixpath
import re
from collections.abc import Mapping
from datetime import datetime
from urllib.parse import quote, unquote

import httpx
from pydantic import Field

from .. import _arguments as arguments
from .._calls.diagnosis import http_date
from .._deferred import DeferredModel
from .._public import public
from .store import Store

# The types that some Pythons and systems lack, or would give for what is inside the archive.
_TYPES = {
    ".gz": "application/gzip",
    ".md": "text/markdown",
    ".tgz": "application/gzip",
    ".webp": "image/webp",
    ".woff2": "font/woff2",
}
_OWN_HEADERS = r"authorization|content-(length|md5)|host|transfer-encoding|x-\w+-copy-source"


@public
class ObjectInfo(DeferredModel):
    """An object in a bucket, or a folder in a listing. What the store did not say is None."""

    key: str
    size: int = 0
    etag: str | None = None
    """The store's tag for this version, without quotes. It is not always an MD5."""
    modified_at: datetime | None = None
    content_type: str | None = None
    metadata: Mapping[str, str] = Field(default_factory=dict)
    """By names in lower case. A listing has none."""
    is_prefix: bool = False


def info_from(store: Store, key: str, size: int, headers: httpx.Headers) -> ObjectInfo:
    prefix, decode = f"{store.header_prefix}meta-", unquote if store.encodes_metadata else str
    fields = dict(headers.items())
    modified = fields.get("last-modified")
    return ObjectInfo(
        key=key,
        size=size,
        etag=bare_etag(fields.get("etag")),
        modified_at=http_date(modified) if modified else None,
        content_type=fields.get("content-type"),
        metadata={n[len(prefix) :]: decode(v) for n, v in fields.items() if n.startswith(prefix)},
    )


def bare_etag(etag: str | None) -> str | None:
    return (etag or "").strip().strip('"') or None


def upload_headers(
    store: Store,
    key: str,
    content_type: str | None,
    metadata: Mapping[str, str] | None,
    headers: Mapping[str, str] | None,
) -> dict[str, bytes]:
    """Return the headers that describe a new object. Refuse what would not come back as given."""
    fields = arguments.header_fields(arguments.mapping("headers", headers))
    for name in fields:
        if re.fullmatch(_OWN_HEADERS, name):
            raise ValueError(f"headers must not hold {name}, which put sets or cannot honour.")
    if content_type is not None or "content-type" not in fields:
        kind = (
            _type_of(key) if content_type is None else arguments.text("content_type", content_type)
        )
        fields |= arguments.header_fields({"content-type": kind})
    for name, value in arguments.mapping("metadata", metadata).items():
        header = f"{store.header_prefix}meta-{arguments.word('A name in metadata', name).lower()}"
        if not isinstance(value, str) or value != value.strip() or header in fields:
            raise ValueError(
                f"metadata[{name!r}] must be a str with no blanks around it, "
                "and its name must be given once, in any letter case."
            )
        text = quote(value, safe=" ;/?:@&=+$,'*") if store.encodes_metadata else value
        fields |= arguments.header_fields({header: text})
    return fields


def _type_of(key: str) -> str:
    suffix = posixpath.splitext(key)[1].lower()
    kind, packing = mimetypes.guess_type(f"name{suffix}")
    return _TYPES.get(suffix) or (None if packing else kind) or "application/octet-stream"
