"""Removal of secrets from text that is about to be raised, logged or shown."""

import re
from urllib.parse import quote

from .model import Credentials

MASK = "***"

# By label as well as by value, since an echo may be cut short or escaped in its own way.
_LABELLED = (
    r"""(?i)((?:security-?token["']?(?::|=|%3A|%3D)\s*["']?)|x-amz-signature(?:=|%3D))"""
    r"""[^\s|&"'<\]]+"""
)
_WEB_TOKEN = r"\beyJ[\w-]{8,}[\w.-]*"  # A JWT, whole or cut short.


def redact(text: str, credentials: Credentials) -> str:
    """`text` without the secret, the token, or a signature that would let a URL be replayed."""
    for secret in (credentials.security_token, credentials.secret_key):
        if secret:
            value = secret.get_secret_value()
            for spelling in (value, quote(value, safe=""), quote(value), value.replace("/", r"\/")):
                text = _without(spelling, text)
    return re.sub(_LABELLED, rf"\1{MASK}", re.sub(_WEB_TOKEN, MASK, text))


def _without(secret: str, text: str) -> str:
    if len(secret) >= 8:
        return text.replace(secret, MASK)
    # A placeholder such as "sk" would also be found inside ordinary words.
    return re.sub(rf"(?<![\w-]){re.escape(secret)}(?![\w-])", MASK, text)
