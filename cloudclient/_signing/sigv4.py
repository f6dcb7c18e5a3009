"""AWS4-HMAC-SHA256, with the rules of AWS, of S3 and of Kingsoft."""

import hmac
import posixpath
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from .._credentials.model import Credentials, token_of
from .encoding import (
    Pairs,
    compact_time,
    encode,
    encode_path,
    parse_query,
    reencode_segments,
    sha256_hex,
    sort_plain_query,
    to_bytes,
)
from .scheme import Message, Scheme, Signed, SigningSteps, canonical_request, join_names

Placement = Literal["auto", "header", "query"]

ALGORITHM = "AWS4-HMAC-SHA256"
_URL_SIGNATURE = frozenset(
    f"X-Amz-{name}"
    for name in ("Algorithm", "Credential", "Date", "Security-Token", "Signature", "SignedHeaders")
)


class SigV4Scheme(Scheme):
    signed_prefixes: tuple[str, ...] = ("x-amz-",)
    own_headers = frozenset({"x-amz-date", "x-amz-security-token"})
    payload_header: str | None = "x-amz-content-sha256"
    expired_token = r"ExpiredToken"
    token_header = "x-amz-security-token"

    def __init__(
        self, region: str, service: str, placement: Placement, sign_headers: Iterable[str] = ()
    ) -> None:
        for name, value in (("region", region), ("service", service)):
            if not isinstance(value, str) or not re.fullmatch(r"[\w.*-]+", value, re.ASCII):
                raise ValueError(f"{name} must be letters, digits, '.', '_' or '-', not {value!r}")
        if placement not in ("auto", "header", "query"):
            raise ValueError(f"placement must be 'auto', 'header' or 'query', not {placement!r}")
        super().__init__(sign_headers)
        self.region, self.service, self.placement = region, service, placement
        self._scope = f"{region}/{service}/aws4_request"

    def canonical_query(self, query: str) -> str:
        return sort_plain_query(query) or _write_query(parse_query(query))

    def sign(self, message: Message, credentials: Credentials, now: datetime) -> Signed:
        token, stamp = token_of(credentials), compact_time(now)
        if self.placement == "query" or (
            self.placement == "auto" and message.method == "GET" and not token
        ):
            return self._sign_url(message, credentials, stamp)

        added = self._header_additions(message)
        added["x-amz-date"] = stamp
        if token:
            added[self.token_header] = token
        headers = message.headers | added
        path, query = self._wire_path(message.path), message.query
        if "X-Amz-" in query:
            query = _write_query(_without(_URL_SIGNATURE | {"X-Amz-Expires"}, query))
        else:
            query = self.canonical_query(query)
        secret = credentials.secret_key.get_secret_value()
        steps = self._steps(message, path, query, headers, secret, stamp, in_url=False)
        added["authorization"] = (
            f"{ALGORITHM} Credential={credentials.access_key}/{stamp[:8]}/{self._scope}, "
            f"SignedHeaders={join_names(headers)}, Signature={steps.signature}"
        )
        return Signed(steps, added, path, query)

    def _sign_url(self, message: Message, credentials: Credentials, stamp: str) -> Signed:
        headers = {n: v for n, v in message.headers.items() if self._covers_in_url(n)}
        pairs = _without(_URL_SIGNATURE, message.query)
        extra, added = self._url_additions(pairs, token_of(credentials))
        extra += [
            ("X-Amz-Algorithm", ALGORITHM),
            ("X-Amz-Credential", f"{credentials.access_key}/{stamp[:8]}/{self._scope}"),
            ("X-Amz-Date", stamp),
            ("X-Amz-SignedHeaders", join_names(headers)),
        ]
        path, query = self._wire_path(message.path), _write_query(pairs + extra)
        secret = credentials.secret_key.get_secret_value()
        steps = self._steps(message, path, query, headers, secret, stamp, in_url=True)
        return Signed(steps, added, path, f"{query}&X-Amz-Signature={steps.signature}")

    def steps(self, message: Message, secret: str) -> SigningSteps:
        path, query, headers = message.path, message.query, message.headers
        url_date = dict(parse_query(query)).get("X-Amz-Date")
        stamp = url_date or headers["x-amz-date"]
        return self._steps(message, path, query, headers, secret, stamp, in_url=bool(url_date))

    def _steps(
        self,
        message: Message,
        path: str,
        query: str,
        headers: dict[str, str],
        secret: str,
        stamp: str,
        *,
        in_url: bool,
    ) -> SigningSteps:
        path, payload = self._canonical_path(path), self._payload(headers, message.body, in_url)
        if " " in (values := "".join(headers.values())) or "\t" in values:
            headers = {name: self._squeeze(value) for name, value in headers.items()}
        canonical = canonical_request(message.method, path, query, headers, payload)
        day = stamp[:8]
        to_sign = f"{ALGORITHM}\n{stamp}\n{day}/{self._scope}\n{sha256_hex(to_bytes(canonical))}"
        return SigningSteps(canonical, to_sign, self._signature(to_sign, secret, day))

    def _key(self, secret: str, day: str) -> bytes:
        key = f"AWS4{secret}".encode()
        for part in (day, self.region, self.service, "aws4_request"):
            key = hmac.digest(key, part.encode(), "sha256")
        return key

    # The rest is where S3 and Kingsoft differ.

    def _wire_path(self, path: str) -> str:
        return path

    def _canonical_path(self, path: str) -> str:
        if "//" in path or "/." in path:
            tidy = posixpath.normpath("/" + path.lstrip("/"))
            path = tidy.rstrip("/") + "/" if path.endswith("/") else tidy
        return encode_path(path)  # The wire path is encoded a second time.

    def _squeeze(self, value: str) -> str:
        return re.sub(r"\s+", " ", value, flags=re.ASCII)

    def _payload(self, headers: dict[str, str], body: bytes, in_url: bool) -> str:
        return headers.get("x-amz-content-sha256") or sha256_hex(body)

    def _covers_in_url(self, name: str) -> bool:
        return name != "content-type" or name in self.requested_names

    def _header_additions(self, message: Message) -> dict[str, str]:
        return {}

    def _url_additions(self, pairs: Pairs, token: str | None) -> tuple[Pairs, dict[str, str]]:
        """The further parameters and headers of a request signed in its URL."""
        extra = [] if "X-Amz-Expires" in dict(pairs) else [("X-Amz-Expires", "3600")]
        if token:
            extra.append(("X-Amz-Security-Token", token))
        return extra, {}


class S3Scheme(SigV4Scheme):
    signed_names = Scheme.signed_names | {"content-md5"}

    def _wire_path(self, path: str) -> str:
        return reencode_segments(path)

    def _canonical_path(self, path: str) -> str:
        return path

    def _payload(self, headers: dict[str, str], body: bytes, in_url: bool) -> str:
        return "UNSIGNED-PAYLOAD" if in_url else super()._payload(headers, body, in_url)

    def _header_additions(self, message: Message) -> dict[str, str]:
        return {"x-amz-content-sha256": self._payload(message.headers, message.body, in_url=False)}


class KingsoftScheme(SigV4Scheme):
    signed_prefixes = ("x-amz-", "x-ksc-")
    own_headers = frozenset({"x-amz-date", "x-ksc-security-token"})
    payload_header = None
    expired_token = r"SecurityTokenExpired"
    token_header = "x-ksc-security-token"

    def merge(self, values: list[str]) -> str:
        return ",".join(sorted(values))

    def _squeeze(self, value: str) -> str:
        """Blanks inside double quotes stay."""
        return re.sub(r'("[^"]*")|\s+', lambda match: match[1] or " ", value, flags=re.ASCII)

    def _payload(self, headers: dict[str, str], body: bytes, in_url: bool) -> str:
        return sha256_hex(body)

    def _covers_in_url(self, name: str) -> bool:
        return name == "host" or name in self.requested_names

    def _url_additions(self, pairs: Pairs, token: str | None) -> tuple[Pairs, dict[str, str]]:
        # Kingsoft documents no expiry, and no way for a token to travel in a signed URL.
        return [], {self.token_header: token} if token else {}


def aws_scheme(
    region: str, service: str, placement: Placement, sign_headers: Iterable[str] = ()
) -> SigV4Scheme:
    return (S3Scheme if service == "s3" else SigV4Scheme)(region, service, placement, sign_headers)


def _without(names: frozenset[str], query: str) -> Pairs:
    return [pair for pair in parse_query(query) if pair[0] not in names]


def _write_query(pairs: Pairs) -> str:
    """Unlike the other schemes, this one sorts after encoding."""
    return "&".join(map("=".join, sorted([(encode(n), encode(v)) for n, v in pairs])))
