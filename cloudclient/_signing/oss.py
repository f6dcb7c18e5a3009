"""Alibaba OSS's OSS4-HMAC-SHA256."""

import base64
from collections.abc import Iterable, Mapping
from datetime import datetime

from .._credentials.model import Credentials, token_of
from .encoding import Pairs, compact_time, encode_pairs, parse_query, sha256_hex, to_bytes
from .scheme import Message, Signed, SigningSteps, scope_part
from .storage import StorageScheme, bare_query

ALGORITHM = "OSS4-HMAC-SHA256"
_UNSIGNED = "UNSIGNED-PAYLOAD"
_URL_SIGNATURE = frozenset(
    f"x-oss-{name}"
    for name in (
        *("additional-headers", "credential", "date", "expires"),
        *("security-token", "signature", "signature-version"),
    )
)


class OssScheme(StorageScheme):
    signed_prefixes = ("x-oss-",)
    own_headers = frozenset({"x-oss-date", "x-oss-content-sha256", "x-oss-security-token"})
    endpoint = r"(oss(-[\w-]+)?|(ap|cn|eu|me|na|us)-[\w-]+\.oss(-data-acc|-dls)?)\.aliyuncs\.com"

    def __init__(self, region: str, bucket: str | None, sign_headers: Iterable[str] = ()) -> None:
        super().__init__(bucket, sign_headers)
        self._region = scope_part("region", region)
        if region.startswith("oss-") or region.endswith("-internal"):
            meant = region.removeprefix("oss-").removesuffix("-internal")
            raise ValueError(f"region must be {meant!r}. {region!r} is a part of OSS's host.")

    def error_in(self, headers: Mapping[str, str]) -> str:
        try:  # The body, for a HEAD. It may lack its padding.
            return base64.b64decode(headers.get("x-oss-err", "") + "==").decode()
        except ValueError:
            return ""

    def sign(self, message: Message, credentials: Credentials, now: datetime) -> Signed:
        stamp = compact_time(now)
        added = {"x-oss-date": stamp, "x-oss-content-sha256": _UNSIGNED}
        if token := token_of(credentials):
            added["x-oss-security-token"] = token
        pairs, headers = encode_pairs(_own_pairs(message)), message.headers | added
        more = self._additional(headers) if self.requested_names else []
        path, steps = self._steps(message, pairs, headers, more, stamp, credentials)
        listed = f",AdditionalHeaders={';'.join(more)}" if more else ""
        added["authorization"] = (
            f"{ALGORITHM} Credential={credentials.access_key}/{self._scope(stamp)}"
            f"{listed},Signature={steps.signature}"
        )
        return Signed(steps, added, path, bare_query(pairs))

    def _presign(
        self, message: Message, credentials: Credentials, now: datetime, seconds: int
    ) -> Signed:
        stamp, more = compact_time(now), self._additional(message.headers)
        extra = {
            "x-oss-signature-version": ALGORITHM,
            "x-oss-date": stamp,
            "x-oss-expires": str(seconds),
            "x-oss-credential": f"{credentials.access_key}/{self._scope(stamp)}",
            "x-oss-security-token": token_of(credentials),
            "x-oss-additional-headers": ";".join(more),
        }
        pairs = encode_pairs(_own_pairs(message) + [(n, v) for n, v in extra.items() if v])
        path, steps = self._steps(message, pairs, message.headers, more, stamp, credentials)
        return Signed(steps, {}, path, bare_query([*pairs, ("x-oss-signature", steps.signature)]))

    def form_fields(self, credentials: Credentials, now: datetime) -> dict[str, str]:
        stamp = compact_time(now)
        fields = {
            "x-oss-signature-version": ALGORITHM,
            "x-oss-credential": f"{credentials.access_key}/{self._scope(stamp)}",
            "x-oss-date": stamp,
        }
        token = token_of(credentials)
        return fields | {"x-oss-security-token": token} if token else fields

    def sign_form(self, policy: str, credentials: Credentials, now: datetime) -> dict[str, str]:
        text = base64.b64encode(policy.encode()).decode()
        return {"policy": text, "x-oss-signature": self._hex(text, compact_time(now), credentials)}

    def _bucket_in(self, labels: str) -> str:
        """Return the bucket. Some of OSS's endpoints have more labels than we know of."""
        given = self._bucket
        return given if given and labels.startswith(f"{given}.") else labels

    def _additional(self, headers: dict[str, str]) -> list[str]:
        """Return the headers that are signed only because the caller asked."""
        names = [name for name in headers if name != "host" or name in self.requested_names]
        return sorted([name for name in names if headers[name] and not _always_signed(name)])

    def _steps(
        self,
        message: Message,
        pairs: Pairs,
        headers: dict[str, str],
        more: list[str],
        stamp: str,
        keys: Credentials,
    ) -> tuple[str, SigningSteps]:
        """Sign, given the encoded `pairs` and the names of the additional headers in `more`."""
        path, resource = self.paths(message)
        query = bare_query(sorted(pairs))
        block = "".join(
            [f"{n}:{headers[n]}\n" for n in sorted(headers) if _always_signed(n) or n in more]
        )
        canonical = f"{message.method}\n{resource}\n{query}\n{block}\n{';'.join(more)}\n{_UNSIGNED}"
        to_sign = f"{ALGORITHM}\n{stamp}\n{self._scope(stamp)}\n{sha256_hex(to_bytes(canonical))}"
        return path, SigningSteps(canonical, to_sign, self._hex(to_sign, stamp, keys))

    def _hex(self, text: str, stamp: str, keys: Credentials) -> str:
        secret = keys.secret_key.get_secret_value()
        key = f"aliyun_v4{secret}", stamp[:8], self._region, "oss", "aliyun_v4_request"
        return self._signature(text, key).hex()

    def _scope(self, stamp: str) -> str:
        return f"{stamp[:8]}/{self._region}/oss/aliyun_v4_request"


def _always_signed(name: str) -> bool:
    return name.startswith("x-oss-") or name in ("content-md5", "content-type")


def _own_pairs(message: Message) -> Pairs:
    """Return the caller's parameters, without those of an earlier signature in the URL."""
    return [pair for pair in parse_query(message.query) if pair[0] not in _URL_SIGNATURE]
