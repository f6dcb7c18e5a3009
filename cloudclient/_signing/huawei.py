"""Huawei Cloud's SDK-HMAC-SHA256."""

from datetime import datetime

from .._credentials.model import Credentials, token_of
from .encoding import compact_time, decode, encode_path, sha256_hex, to_bytes
from .scheme import Message, Scheme, Signed, SigningSteps, canonical_request, join_names

ALGORITHM = "SDK-HMAC-SHA256"


class HuaweiScheme(Scheme):
    signed_names = Scheme.signed_names | {"x-project-id", "x-domain-id", "x-security-token"}
    signed_prefixes = ("x-sdk-",)
    own_headers = frozenset({"x-sdk-date", "x-security-token"})
    payload_header = "x-sdk-content-sha256"
    expired_token = r"token (?:has |is )?expire|APIGW?\.0307|IAM\.0066"

    def covers(self, name: str) -> bool:
        # Huawei's own signers leave out such names, which gateways tend to drop.
        return "_" not in name and (
            name in self.signed_names or name.startswith(self.signed_prefixes)
        )

    def sign(self, message: Message, credentials: Credentials, now: datetime) -> Signed:
        added = {"x-sdk-date": compact_time(now)}
        if token := token_of(credentials):
            added["x-security-token"] = token
        headers = message.headers | added
        query = self.canonical_query(message.query)
        steps = self._steps(message, query, headers, credentials.secret_key.get_secret_value())
        added["authorization"] = (
            f"{ALGORITHM} Access={credentials.access_key}, "
            f"SignedHeaders={join_names(headers)}, Signature={steps.signature}"
        )
        return Signed(steps, added, message.path, query)

    def steps(self, message: Message, secret: str) -> SigningSteps:
        return self._steps(message, message.query, message.headers, secret)

    def _steps(
        self, message: Message, query: str, headers: dict[str, str], secret: str
    ) -> SigningSteps:
        # Decoded before it is split, as in Huawei's Python SDK: %2F is signed as a slash.
        path = encode_path(decode(message.path)).removesuffix("/") + "/"
        payload = headers.get("x-sdk-content-sha256") or sha256_hex(message.body)
        canonical = canonical_request(message.method, path, query, headers, payload)
        to_sign = f"{ALGORITHM}\n{headers['x-sdk-date']}\n{sha256_hex(to_bytes(canonical))}"
        return SigningSteps(canonical, to_sign, self._signature(to_sign, secret))
