"""What the gateway's three object stores share. Each cloud's `storage.py` adds its dialect."""

from __future__ import annotations

import hmac
import re
from abc import abstractmethod
from datetime import datetime, timezone
from typing import Any, ClassVar, NamedTuple
from urllib.parse import quote

import httpx

from .._buckets.checksums import crc64
from .._buckets.objects import KEPT
from .._calls.diagnosis import http_date
from .._calls.xml_reply import parse_xml
from .._signing.encoding import decode, http_time, parse_query, to_bytes, to_text
from .._signing.obs_ks3 import Sha1Scheme
from .._signing.scheme import Message
from .._signing.storage import StorageScheme
from ._cloud import WINDOW, Received, Refused, Server
from ._faults import Declined
from ._objects import (
    StoredBucket,
    StoredObject,
    byte_range,
    check_conditions,
    check_crc64,
    checked_etag,
    md5,
)
from ._xml import document, xml_time

_KEY = "server-side-encryption-customer-key"
# All else with the store's prefix, and any other parameter, asks for an effect that is not served.
_HEADERS = (
    r"date|content-sha256|security-token|meta-.+|storage-class|forbid-overwrite|range-behavior"
    r"|request-payer|traffic-limit|metadata-directive|copy-source(-range|-if-.+)?"
    r"|(copy-source-)?server-side-encryption-customer-.+|checksum-crc64ecma"
)
_PARAMS = (
    r"prefix|delimiter|marker|max-keys|encoding-type|delete|uploads|uploadId|partNumber|response-.+"
    r"|max-parts|part-number-marker"
    r"|(KSS)?AccessKeyId|Expires|Signature|(x-\w+-)?security-token"
    r"|x-oss-(additional-headers|credential|date|expires|signature(-version)?)"
)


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
    crc64_header: ClassVar[str]
    crc64_element: ClassVar[str] = ""
    """Where the body of the reply to a copy has the CRC."""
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
        "no_api": (501, "NotImplemented", "The gateway does not serve this operation."),
        "unserved": (501, "NotImplemented", "The gateway does not serve {name}."),
        "bad_parameter": (400, "InvalidArgument", "Invalid argument: {problem}"),
        "no_bucket": (404, "NoSuchBucket", "The bucket does not exist."),
        "no_key": (404, "NoSuchKey", "The key does not exist."),
        "no_upload": (404, "NoSuchUpload", "The upload does not exist."),
        "bad_digest": (400, "BadDigest", "The Content-MD5 does not match the body."),
        "bad_part": (400, "InvalidPart", "A part is missing, out of order or has another ETag."),
        "small_part": (400, "EntityTooSmall", "A part is too small."),
        "bad_range": (416, "InvalidRange", "The range cannot be satisfied."),
        "changed": (412, "PreconditionFailed", "A condition does not hold."),
        "same": (304, "NotModified", "The object has not changed."),
        "exists": (409, "FileAlreadyExists", "The object exists, and may not be overwritten."),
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
        unserved = [n for n in query if not re.fullmatch(_PARAMS, n)]
        if unserved := unserved + [n for n in _names(request) if not self.serves(n)]:
            raise self.refusal("unserved", name=unserved[0])
        if request.method == "PUT" and not key and not query:
            for element in parse_xml(request.body) if request.body else ():
                if not element.tag.startswith("Location"):
                    raise self.refusal("unserved", name=element.tag)
            self.account.buckets.setdefault(name, StoredBucket())
            return self.reply(request)
        bucket = self._bucket(name)
        if key and request.method not in ("GET", "HEAD") and "partNumber" not in query:
            if "uploadId" in query:
                bucket.parts(key, query["uploadId"])  # One that is over says so first.
            self._check_write(request, bucket.objects.get(key))
        if key and query.keys() & {"uploads", "uploadId"}:
            return self._serve_upload(request, bucket, key, query)
        if (request.method, key, "delete" in query) == ("POST", "", True):
            return self._delete_many(request, bucket, query)
        if query.keys() & {"delete", "uploads", "uploadId", "partNumber"}:
            raise Declined("no_api")
        match request.method, bool(key):
            case "HEAD", False:
                return self.reply(request)
            case "GET", False:
                return self._list(request, name, bucket, query)
            case "GET" | "HEAD", True:
                return self._get(request, bucket.find(key), query)
            case "PUT", True if source := self._source(request):
                headers = self._kept(request)
                if request.header(f"{self.prefix}metadata-directive").upper() != "REPLACE":
                    headers = _described(source.headers, True) | _described(headers, False)
                copy = StoredObject(source.content, md5(source.content), self._now(), headers)
                bucket.objects[key] = copy
                return self._copied(request, "CopyObjectResult", copy.content)
            case "PUT", True:
                etag, receipt = self._check_body(request)
                stored = StoredObject(request.body, etag, self._now(), self._kept(request))
                bucket.objects[key] = stored
                return self.reply(request, headers=receipt)
            case "DELETE", True:
                self.delete(bucket, key)
                return self.reply(request, 204)
        raise Declined("no_api")

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        fields = [("Code", refused.code), ("Message", refused.message), ("RequestId", request.id)]
        body = b"" if refused.status_code == 304 else document("Error", fields)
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

    def serves(self, header: str) -> bool:
        if header.startswith(self.prefix):
            return bool(re.fullmatch(_HEADERS, header.removeprefix(self.prefix)))
        return not header.startswith("x-amz-")  # The stores honour some of S3's too.

    def crc64_fields(self, content: bytes) -> list[tuple[str, str]]:
        """Return what the XML about a part or a completed upload says of its CRC."""
        return []

    def delete(self, bucket: StoredBucket, key: str) -> None:
        bucket.objects.pop(key, None)

    def encode(self, key: str) -> str:
        return quote(key, safe="")

    def decode(self, source: str) -> str:
        return decode(source)

    def span(self, request: Received, size: int) -> range | None:
        return byte_range(request.header("range"), size)

    @abstractmethod
    def claims(self, request: Received) -> bool:
        """Say whether the request is signed for this store."""

    @abstractmethod
    def claim(self, request: Received) -> StoreClaim:
        """Read the signature. Raise ValueError or LookupError if there is none."""

    def _bucket(self, name: str) -> StoredBucket:
        if name not in self.account.buckets:
            raise Declined("no_bucket")
        return self.account.buckets[name]

    def _check_write(self, request: Received, stored: StoredObject | None) -> None:
        check_conditions(stored, request.header, "changed")
        if stored and request.header(f"{self.prefix}forbid-overwrite").lower() == "true":
            raise Declined("exists")

    def _source(self, request: Received) -> StoredObject | None:
        """Return the object that a request copies, if it is a copy."""
        header = f"{self.prefix}copy-source"
        if not (path := request.header(header)):
            return None
        if "?" in path:
            raise self.refusal("unserved", name="versionId")
        name, _, key = self.decode(path).removeprefix("/").partition("/")
        source = self._bucket(name).find(key)
        _check_key(source.headers, request.header(f"{header}-{_KEY}"))
        check_conditions(source, lambda name: request.header(f"{header}-{name}"), "changed")
        return source

    def _copied(self, request: Received, root: str, content: bytes) -> httpx.Response:
        fields = [("LastModified", xml_time(self._now())), ("ETag", f'"{md5(content)}"')]
        crc = str(crc64(content))
        if self.crc64_element:
            return self.reply(request, 200, document(root, [*fields, (self.crc64_element, crc)]))
        return self.reply(request, 200, document(root, fields), {self.crc64_header: crc})

    def _check_body(self, request: Received) -> tuple[str, dict[str, str]]:
        """Return the ETag of an object or a part, and the headers that acknowledge it."""
        etag, crc = checked_etag(request.body, request.header("content-md5")), crc64(request.body)
        check_crc64(crc, request.header(self.crc64_header))
        return etag, {"etag": f'"{etag}"', self.crc64_header: str(crc)}

    def _delete_many(
        self, request: Received, bucket: StoredBucket, query: dict[str, str]
    ) -> httpx.Response:
        if not request.header("content-md5"):
            raise KeyError("Content-MD5")
        checked_etag(request.body, request.header("content-md5"))
        root, encoded = parse_xml(request.body), query.get("encoding-type") == "url"
        for element in root.iter():
            if element.tag not in ("Delete", "Quiet", "Object", "Key"):
                raise self.refusal("unserved", name=element.tag)
        if not 1 <= len(keys := [key.text or "" for key in root.iter("Key")]) <= 1000:
            raise ValueError("a batch holds from 1 to 1000 keys")
        fields: list[Any] = [("EncodingType", "url")] * encoded
        for key in keys:
            bucket.objects.pop(key, None)
            if root.findtext("Quiet") != "true":
                fields.append(("Deleted", [("Key", self.encode(key) if encoded else key)]))
        return self.reply(request, 200, document("DeleteResult", fields))

    def _get(
        self, request: Received, stored: StoredObject, query: dict[str, str]
    ) -> httpx.Response:
        _check_key(stored.headers, request.header(self.prefix + _KEY))
        check_conditions(stored, request.header, "same")
        headers = {n if n in KEPT else self.prefix + n: v for n, v in stored.headers.items()}
        headers.pop(self.prefix + _KEY, None)
        headers |= {name: query[f"response-{name}"] for name in KEPT if f"response-{name}" in query}
        headers |= {"etag": f'"{stored.etag}"', "last-modified": http_time(stored.modified_at)}
        headers[self.crc64_header] = str(stored.crc64)  # Of the whole, even for a range.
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
                "LastModified": xml_time(stored.modified_at),
                "ETag": f'"{stored.etag}"',
                "Type": "Normal",
                "Size": len(stored.content),
                "StorageClass": stored.headers.get("storage-class", "Standard"),
            }
            fields.append(("Contents", list(entry.items())))
        return self.reply(request, 200, document("ListBucketResult", fields))

    def _serve_upload(
        self, request: Received, bucket: StoredBucket, key: str, query: dict[str, str]
    ) -> httpx.Response:
        match request.method, query.get("uploadId"):
            case "POST", None:
                name = self.encode(key) if query.get("encoding-type") else key
                fields = [("Key", name), ("UploadId", bucket.start(key, self._kept(request)))]
                return self.reply(request, 200, document("InitiateMultipartUploadResult", fields))
            case "PUT", str(id):
                parts, number = bucket.parts(key, id), request.number("partNumber", 0, 1, 10_000)
                _check_key(bucket.uploads[key, id][0], request.header(self.prefix + _KEY))
                if source := self._source(request):
                    asked, size = (
                        request.header(f"{self.prefix}copy-source-range"),
                        len(source.content),
                    )
                    if (span := byte_range(asked or "bytes=0-", size)) is None or span.stop > size:
                        raise Declined("bad_range")
                    parts[number] = source.content[span.start : span.stop]
                    return self._copied(request, "CopyPartResult", parts[number])
                _, receipt = self._check_body(request)
                parts[number] = request.body
                return self.reply(request, headers=receipt)
            case "POST", str(id):
                declared = request.header(self.crc64_header)
                stored = bucket.complete(key, id, request.body, self._now(), declared)
                fields = [("ETag", f'"{stored.etag}"'), *self.crc64_fields(stored.content)]
                body = document("CompleteMultipartUploadResult", fields)
                return self.reply(request, 200, body, {self.crc64_header: str(stored.crc64)})
            case "GET", str(id):
                return self._list_parts(request, bucket.parts(key, id))
            case "DELETE", str(id):
                bucket.parts(key, id)
                del bucket.uploads[key, id]
                return self.reply(request, 204)
        raise Declined("no_api")

    def _list_parts(self, request: Received, parts: dict[int, bytes]) -> httpx.Response:
        after = request.number("part-number-marker", 0, 0)
        numbers, limit = sorted(n for n in parts if n > after), request.number("max-parts", 1000, 1)
        fields: list[Any] = [
            ("NextPartNumberMarker", max(numbers[:limit], default=0)),
            ("IsTruncated", str(len(numbers) > limit).lower()),
        ]
        for number in numbers[:limit]:
            part = parts[number]
            entry = [("PartNumber", number), ("ETag", f'"{md5(part)}"'), ("Size", len(part))]
            entry += [("LastModified", xml_time(self._now())), *self.crc64_fields(part)]
            fields.append(("Part", entry))
        return self.reply(request, 200, document("ListPartsResult", fields))

    def _kept(self, request: Received) -> dict[str, str]:
        own = f"{self.prefix}(meta-.+|storage-class|{_KEY})"
        kept = [name for name in _names(request) if name in KEPT or re.fullmatch(own, name)]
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
    headers = {name: request.header(name) for name in _names(request) if scheme.covers(name)}
    return Message(request.method, request.path, request.query, headers, b"")


def _names(request: Received) -> list[str]:
    return [to_text(name).lower() for name, _ in request.raw_headers]


def _described(headers: dict[str, str], wanted: bool) -> dict[str, str]:
    """Return the headers that a copy takes from its source, or else the others."""
    return {n: v for n, v in headers.items() if (n in KEPT or n.startswith("meta-")) == wanted}


def _check_key(headers: dict[str, str], given: str) -> None:
    if headers.get(_KEY, "") != given:
        raise ValueError("the customer's key is not the one with which the object was stored")
