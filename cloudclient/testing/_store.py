"""What the gateway's three object stores share. Each cloud's `storage.py` adds its dialect."""

from __future__ import annotations

import hmac
from abc import abstractmethod
from datetime import datetime, timezone
from html import escape
from typing import Any, ClassVar, NamedTuple
from urllib.parse import quote

import httpx

from .._calls.diagnosis import http_date
from .._signing.encoding import decode, http_time, parse_query, to_bytes, to_text
from .._signing.obs_ks3 import Sha1Scheme
from .._signing.scheme import Message
from .._signing.storage import StorageScheme
from ._cloud import WINDOW, Received, Refused, Server
from ._faults import Declined
from ._objects import StoredBucket, StoredObject, byte_range, checked_etag, md5

_KEPT = ("cache-control", "content-disposition", "content-encoding", "content-type", "expires")


class StoreClaim(NamedTuple):
    """What a request says about its own signature."""

    scheme: StorageScheme
    access_key: str
    signature: str
    token: str
    date: datetime
    seconds: int | None = None
    """For a presigned URL, how long after `date` it is good."""


class Store(Server):
    prefix: ClassVar[str]
    refusals: ClassVar = {
        "unsigned": (403, "AccessDenied", "The request is not properly signed."),
        "unknown_key": (403, "InvalidAccessKeyId", "The access key does not exist."),
        "clock": (403, "RequestTimeTooSkewed", "The request's time is too far from ours."),
        "expired_link": (403, "AccessDenied", "Request has expired."),
        "mismatch": (403, "SignatureDoesNotMatch", "The signature does not match."),
        "bad_token": (400, "InvalidToken", "The security token is not valid."),
        "expired_token": (400, "ExpiredToken", "The security token has expired."),
        "throttle": (503, "SlowDown", "Reduce your request rate."),
        "server_error": (503, "ServiceUnavailable", "The service is unavailable."),
        "no_api": (501, "NotImplemented", "The gateway serves only objects."),
        "bad_parameter": (400, "InvalidArgument", "Invalid argument: {problem}"),
        "no_bucket": (404, "NoSuchBucket", "The bucket does not exist."),
        "no_key": (404, "NoSuchKey", "The key does not exist."),
        "no_upload": (404, "NoSuchUpload", "The upload does not exist."),
        "bad_digest": (400, "BadDigest", "The Content-MD5 does not match the body."),
        "bad_part": (400, "InvalidPart", "A part is missing, out of order or has another ETag."),
        "small_part": (400, "EntityTooSmall", "A part is too small."),
        "bad_range": (416, "InvalidRange", "The range cannot be satisfied."),
        "changed": (412, "PreconditionFailed", "If-Match does not hold."),
    }

    def verify(self, request: Received) -> None:
        """Sign the request again as it came, with the date that it claims."""
        try:
            claim = self.claim(request)
        except (ValueError, LookupError):
            raise self.refusal("unsigned") from None
        if (key := self.account.key(claim.access_key)) is None:
            raise self.refusal("unknown_key")
        self.check_token(key, claim.token)
        message, age = _message(request, claim.scheme), self.account.now() - claim.date
        if claim.seconds is None:
            if abs(age) > WINDOW:
                raise self.refusal("clock")
            steps = claim.scheme.sign(message, key, claim.date).steps
        else:
            if age.total_seconds() > claim.seconds:
                raise self.refusal("expired_link")
            steps = claim.scheme.presign(message, key, claim.date, claim.seconds).steps
        if not hmac.compare_digest(steps.signature.encode(), to_bytes(claim.signature)):
            raise self.mismatch(steps)

    def serve(self, request: Received) -> httpx.Response:
        scheme, query = self.claim(request).scheme, dict(parse_query(request.query))
        name, _, key = decode(scheme.paths(_message(request, scheme))[1])[1:].partition("/")
        if request.method == "PUT" and not key and not query:
            self.account.buckets.setdefault(name, StoredBucket())
            return self.reply(request)
        if (bucket := self.account.buckets.get(name)) is None:
            raise Declined("no_bucket")
        if key and query.keys() & {"uploads", "uploadId"}:
            return self._serve_upload(request, bucket, key, query)
        if query.keys() & {"acl", "tagging", "uploads", "versionId", "list-type"}:
            raise Declined("no_api")
        match request.method, bool(key):
            case "HEAD", False:
                return self.reply(request)
            case "GET", False:
                return self._list(request, name, bucket, query)
            case "GET" | "HEAD", True:
                return self._get(request, bucket.find(key))
            case "PUT", True:
                etag, now = checked_etag(request.body, request.header("content-md5")), self._now()
                bucket.objects[key] = StoredObject(request.body, etag, now, self._kept(request))
                return self.reply(request, headers={"etag": f'"{etag}"'})
            case "DELETE", True:
                self.delete(bucket, key)
                return self.reply(request, 204)
        raise Declined("no_api")

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        fields = [("Code", refused.code), ("Message", refused.message), ("RequestId", request.id)]
        body = _document("Error", fields)
        headers = self.error_headers(refused, body) if request.method == "HEAD" else {}
        return self.reply(request, refused.status_code, body, headers)

    def reply(
        self, request: Received, status: int = 200, body: bytes = b"", headers: Any = None
    ) -> httpx.Response:
        fields = {f"{self.prefix}request-id": request.id, "content-length": str(len(body))}
        fields |= {"content-type": "application/xml", **(headers or {})}
        return httpx.Response(
            status,
            headers=[(to_bytes(name), to_bytes(value)) for name, value in fields.items()],
            stream=httpx.ByteStream(b"" if request.method == "HEAD" else body),  # Never unpacked.
        )

    def error_headers(self, refused: Refused, body: bytes) -> dict[str, str]:
        """Return the headers that explain the refusal of a HEAD."""
        return {}

    def delete(self, bucket: StoredBucket, key: str) -> None:
        bucket.objects.pop(key, None)

    def encode(self, key: str) -> str:
        return quote(key, safe="")

    def span(self, request: Received, size: int) -> range | None:
        return byte_range(request.header("range"), size)

    @abstractmethod
    def claims(self, request: Received) -> bool:
        """Say whether the request is signed for this store."""

    @abstractmethod
    def claim(self, request: Received) -> StoreClaim:
        """Read the signature. Raise ValueError or LookupError if there is none."""

    def _get(self, request: Received, stored: StoredObject) -> httpx.Response:
        if request.header("if-match").strip('"') not in ("", stored.etag):
            raise Declined("changed")
        headers = {n if n in _KEPT else self.prefix + n: v for n, v in stored.headers.items()}
        headers |= {"etag": f'"{stored.etag}"', "last-modified": http_time(stored.modified_at)}
        if (span := self.span(request, size := len(stored.content))) is None:
            return self.reply(request, 200, stored.content, headers)
        if not (body := stored.content[span.start : span.stop]):
            raise Declined("bad_range")
        headers["content-range"] = f"bytes {span.start}-{span.start + len(body) - 1}/{size}"
        return self.reply(request, 206, body, headers)

    def _list(
        self, request: Received, name: str, bucket: StoredBucket, query: dict[str, str]
    ) -> httpx.Response:
        asked = {field: query.get(field.lower(), "") for field in ("Prefix", "Delimiter", "Marker")}
        entries, limit = bucket.entries(*asked.values()), request.number("max-keys", 1000, 1, 1000)
        encoded = query.get("encoding-type") == "url"
        encode = self.encode if encoded else str
        fields: list[Any] = [("Name", name), *((n, encode(text)) for n, text in asked.items())]
        fields += [("MaxKeys", limit), ("IsTruncated", str(len(entries) > limit).lower())]
        fields += [("EncodingType", "url")] * encoded
        if len(entries) > limit:
            fields.append(("NextMarker", encode(entries[limit - 1][0])))
        for key, stored in entries[:limit]:
            if stored is None:
                fields.append(("CommonPrefixes", [("Prefix", encode(key))]))
                continue
            entry = {
                "Key": encode(key),
                "LastModified": f"{stored.modified_at:%Y-%m-%dT%H:%M:%S}.000Z",
                "ETag": f'"{stored.etag}"',
                "Type": "Normal",
                "Size": len(stored.content),
                "StorageClass": "Standard",
            }
            fields.append(("Contents", list(entry.items())))
        return self.reply(request, 200, _document("ListBucketResult", fields))

    def _serve_upload(
        self, request: Received, bucket: StoredBucket, key: str, query: dict[str, str]
    ) -> httpx.Response:
        match request.method, query.get("uploadId"):
            case "POST", None:
                name = self.encode(key) if query.get("encoding-type") else key
                fields = [("Key", name), ("UploadId", bucket.start(key, self._kept(request)))]
                return self.reply(request, 200, _document("InitiateMultipartUploadResult", fields))
            case "PUT", str(id):
                etag = checked_etag(request.body, request.header("content-md5"))
                bucket.parts(key, id)[request.number("partNumber", 0, 1, 10_000)] = request.body
                return self.reply(request, headers={"etag": f'"{etag}"'})
            case "POST", str(id):
                fields = [("ETag", f'"{bucket.complete(key, id, request.body, self._now()).etag}"')]
                return self.reply(request, 200, _document("CompleteMultipartUploadResult", fields))
            case "GET", str(id):
                parts = sorted(bucket.parts(key, id).items())
                listed = [[("PartNumber", n), ("ETag", f'"{md5(part)}"')] for n, part in parts]
                body = _document("ListPartsResult", [("Part", entry) for entry in listed])
                return self.reply(request, 200, body)
            case "DELETE", str(id):
                bucket.parts(key, id)
                del bucket.uploads[key, id]
                return self.reply(request, 204)
        raise Declined("no_api")

    def _kept(self, request: Received) -> dict[str, str]:
        names = [to_text(name).lower() for name, _ in request.raw_headers]
        kept = [name for name in names if name in _KEPT or name.startswith(f"{self.prefix}meta-")]
        fields = {name.removeprefix(self.prefix): request.header(name) for name in kept}
        return {"content-type": "application/octet-stream", **fields}

    def _now(self) -> datetime:
        return self.account.now().replace(microsecond=0)


class Sha1Store(Store):
    """OBS and KS3, which sign alike."""

    scheme: ClassVar[Sha1Scheme]

    def claims(self, request: Received) -> bool:
        in_url = request.params.keys() >= {self.scheme.key_parameter, "Expires"}
        return in_url or request.header("authorization").startswith(f"{self.scheme.name} ")

    def claim(self, request: Received) -> StoreClaim:
        scheme, params = self.scheme, request.params
        if header := request.header("authorization"):
            access_key, signature = header.partition(" ")[2].split(":")
            if (date := http_date(request.header("date"))) is None:
                raise ValueError("no date")
            token = request.header(scheme.token_header)
            return StoreClaim(scheme, access_key, signature, token, date)
        end = datetime.fromtimestamp(int(params["Expires"]), timezone.utc)
        token = params.get(scheme.token_parameter, "")
        return StoreClaim(scheme, params[scheme.key_parameter], params["Signature"], token, end, 0)


def _message(request: Received, scheme: StorageScheme) -> Message:
    names = {to_text(name).lower() for name, _ in request.raw_headers}
    headers = {name: request.header(name) for name in names if scheme.covers(name)}
    return Message(request.method, request.path, request.query, headers, b"")


def _document(root: str, fields: list[Any]) -> bytes:
    return to_bytes(f'<?xml version="1.0" encoding="UTF-8"?>\n{_element(root, fields)}')


def _element(tag: str, value: Any) -> str:
    is_parent = isinstance(value, list)
    inside = "".join(_element(*pair) for pair in value) if is_parent else escape(str(value), False)
    return f"<{tag}>{inside}</{tag}>"
