"""Huawei Cloud's SDK-HMAC-SHA256."""

import hmac
from datetime import datetime

from .._credentials.model import Credentials, token_of
from .encoding import compact_time, decode, encode_path, sha256_hex, to_bytes
from .scheme import Message, Scheme, Signed, SigningSteps, canonical_request, signed_names

ALGORITHM = "SDK-HMAC-SHA256"


class HuaweiScheme(Scheme):
    signed_names = Scheme.signed_names | {"x-project-id", "x-domain-id", "x-security-token"}
    signed_prefixes = ("x-sdk-",)
    own_headers = frozenset({"x-sdk-date", "x-security-token"})
    payload_header = "x-sdk-content-sha256"
    expired_token = r"token (?:has |is )?expire|APIGW?\.0307"

    def covers(self, name: str) -> bool:
        # Huawei's own signers leave out such names, which gateways tend to drop.
        return "_" not in name and super().covers(name)

    def sign(self, message: Message, credentials: Credentials, now: datetime) -> Signed:
        added = {"x-sdk-date": compact_time(now)}
        if token := token_of(credentials):
            added["x-security-token"] = token
        headers = message.headers | added
        query = self.canonical_query(message.query)
        steps = self.steps(
            Message(message.method, message.path, query, headers, message.body),
            credentials.secret_key.get_secret_value(),
        )
        added["authorization"] = (
            f"{ALGORITHM} Access={credentials.access_key}, "
            f"SignedHeaders={signed_names(headers)}, Signature={steps.signature}"
        )
        return Signed(steps, added, message.path, query)

    def steps(self, message: Message, secret: str) -> SigningSteps:
        # Decoded before it is split, as in Huawei's Python SDK: %2F is signed as a slash.
        path = encode_path(decode(message.path)).removesuffix("/") + "/"
        headers = message.headers
        payload = headers.get("x-sdk-content-sha256") or sha256_hex(message.body)
        canonical = canonical_request(message.method, path, message.query, headers, payload)
        to_sign = f"{ALGORITHM}\n{headers['x-sdk-date']}\n{sha256_hex(to_bytes(canonical))}"
        signature = hmac.digest(secret.encode(), to_sign.encode(), "sha256").hex()
        return SigningSteps(canonical, to_sign, signature)
