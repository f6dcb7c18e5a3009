"""How the gateway's stores check a signature, and word a reply or a refusal."""

from __future__ import annotations

import base64
import hmac
from abc import abstractmethod
from datetime import datetime, timezone
from typing import Any, ClassVar, NamedTuple

import httpx

from .._calls.diagnosis import http_date
from .._credentials.model import Credentials
from .._signing.encoding import decode, to_bytes, to_text
from .._signing.obs_ks3 import Sha1Scheme
from .._signing.scheme import Message
from .._signing.storage import StorageScheme
from ._cloud import WINDOW, Received, Refused, Server
from ._forms import Form, form_in
from ._xml import document


class StoreClaim(NamedTuple):
    """What a request says about its own signature."""

    scheme: StorageScheme
    access_key: str
    signature: str
    token: str
    date: datetime
    seconds: int | None = None
    """For a presigned URL, how long after `date` it is good."""


class StoreServer(Server):
    prefix: ClassVar[str]
    scheme: ClassVar[StorageScheme]
    """For what needs no region: reading a host and a path."""
    form_key_field: ClassVar[str]
    """The field, in lower case, by which a form names its access key."""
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
        "expired_form": (403, "AccessDenied", "Invalid according to Policy: Policy expired."),
        "against_policy": (403, "AccessDenied", "Invalid according to Policy: a condition failed."),
        "large_form": (400, "EntityTooLarge", "The file is larger than the policy allows."),
        "small_form": (400, "EntityTooSmall", "The file is smaller than the policy allows."),
    }

    def verify(self, request: Received) -> None:
        """Sign the request again as it came, with the date that it claims."""
        try:
            claim = self.claim(request)
        except (ValueError, LookupError):
            raise self.refusal("unsigned") from None
        key = self._key_of(claim)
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

    def verify_form(self, form: Form) -> None:
        claim = self.form_claim(form.fields)
        key, policy = self._key_of(claim), base64.b64decode(form.fields["policy"]).decode()
        signed = claim.scheme.sign_form(policy, key, claim.date)
        if any(form.fields.get(name.lower()) != value for name, value in signed.items()):
            raise self.refusal("mismatch")

    def _key_of(self, claim: StoreClaim) -> Credentials:
        if (key := self.account.key(claim.access_key)) is None:
            raise self.refusal("unknown_key")
        self.check_token(key, claim.token)
        return key

    def locate(self, request: Received) -> tuple[str, str]:
        """Return the bucket and the key of a request. Either may be empty."""
        message = Message(request.method, request.path, "", {"host": request.header("host")}, b"")
        path = self.scheme.paths(message)[1]
        name, _, key = decode(path)[1:].partition("/")
        return name, key

    def claims(self, request: Received) -> bool:
        """Say whether the request, or the form that it carries, is signed for this store."""
        form = form_in(request)
        return self.form_key_field in form.fields if form else self.is_signed(request)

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

    @abstractmethod
    def is_signed(self, request: Received) -> bool:
        """Say whether the request is signed for this store."""

    @abstractmethod
    def claim(self, request: Received) -> StoreClaim:
        """Read the signature. Raise ValueError or LookupError if there is none."""

    @abstractmethod
    def form_claim(self, fields: dict[str, str]) -> StoreClaim: ...


class Sha1Server(StoreServer):
    """OBS and KS3, which sign alike."""

    scheme: ClassVar[Sha1Scheme]

    def is_signed(self, request: Received) -> bool:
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

    def form_claim(self, fields: dict[str, str]) -> StoreClaim:
        key, token = fields[self.form_key_field], fields.get(self.scheme.token_header, "")
        return StoreClaim(self.scheme, key, "", token, self.account.now())


def _message(request: Received, scheme: StorageScheme) -> Message:
    headers = {name: request.header(name) for name in header_names(request) if scheme.covers(name)}
    return Message(request.method, request.path, request.query, headers, b"")


def header_names(request: Received) -> list[str]:
    return [to_text(name).lower() for name, _ in request.raw_headers]
