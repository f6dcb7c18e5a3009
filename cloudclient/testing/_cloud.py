"""What the gateway's clouds share: the request as received, and the order of the checks."""

from __future__ import annotations

import hmac
import re
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, ClassVar

import httpx

from .._credentials.model import Credentials, token_of
from .._parameters import json_text
from .._signing.encoding import parse_query, to_bytes, to_text
from .._signing.scheme import ApiScheme, Message, SigningSteps
from ._account import Account
from ._faults import Declined

Body = dict[str, Any]

WINDOW = timedelta(minutes=15)


@dataclass(repr=False)
class Received:
    """A request as it came off the wire."""

    method: str
    target: str
    raw_headers: list[tuple[bytes, bytes]]
    body: bytes
    id: str = field(default_factory=lambda: str(uuid.uuid4()))

    def __post_init__(self) -> None:
        self.path, _, self.query = self.target.partition("?")
        is_form = "x-www-form-urlencoded" in self.header("content-type")
        self.pairs = parse_query(self.query) + (parse_query(to_text(self.body)) if is_form else [])
        self.params = dict(self.pairs)

    def values(self, name: str) -> list[str]:
        wanted = to_bytes(name)
        return [to_text(value.strip()) for key, value in self.raw_headers if key.lower() == wanted]

    def header(self, name: str) -> str:
        return ",".join(self.values(name))

    def number(self, name: str, default: int, least: int, most: int = 2**31) -> int:
        text = self.params.get(name, str(default))
        if not re.fullmatch(r"[0-9]{1,10}", text) or not least <= int(text) <= most:
            raise ValueError(f"{name} must be from {least} to {most}")
        return int(text)


class Refused(Exception):
    def __init__(self, status_code: int, code: str, message: str) -> None:
        self.status_code, self.code, self.message = status_code, code, message


@dataclass
class Claim:
    """What a request says about its own signature."""

    scheme: ApiScheme
    access_key: str
    signed_names: Iterable[str]
    signature: str
    date: datetime
    token: str
    query: str


class Server(ABC):
    """One API gateway or object store. Each table entry is a status, a code and a message."""

    refusals: ClassVar[dict[str, tuple[int, str, str]]]

    def __init__(self, account: Account) -> None:
        self.account = account

    def answer(self, request: Received) -> httpx.Response:
        try:
            try:
                if response := self.serve_unsigned(request):
                    return response
                self.verify(request)
                return self.serve(request)
            except Declined as declined:
                raise self.refusal(str(declined)) from None
            except (ValueError, LookupError, TypeError, AttributeError) as error:
                problem = f"{error} is required" if isinstance(error, KeyError) else error
                raise self.refusal("bad_parameter", problem=problem) from None
        except Refused as refused:
            return self.error(request, refused)

    def refusal(self, kind: str, **details: object) -> Refused:
        status_code, code, message = self.refusals[kind]
        return Refused(status_code, code, message.format(**details))

    def check_token(self, key: Credentials, token: str) -> None:
        if token != (token_of(key) or ""):
            raise self.refusal("bad_token")
        if key.expires_at and key.expires_at <= self.account.now():
            raise self.refusal("expired_token")

    def mismatch(self, steps: SigningSteps) -> Refused:
        return self.refusal(
            "mismatch", canonical=steps.canonical_request, to_sign=steps.string_to_sign
        )

    def serve_unsigned(self, request: Received) -> httpx.Response | None:
        """Carry out a request that needs no signature, if this is one."""
        return None

    def wait_header(self, seconds: float) -> dict[str, str]:
        return {"retry-after": f"{seconds:g}"}

    @abstractmethod
    def verify(self, request: Received) -> None:
        """Raise `Refused` unless the request is signed well, and in time, by a known key."""

    @abstractmethod
    def serve(self, request: Received) -> httpx.Response:
        """Carry out a request whose signature is good."""

    @abstractmethod
    def error(self, request: Received, refused: Refused) -> httpx.Response: ...


class Cloud(Server):
    """An API gateway, whose signatures cover the body."""

    def verify(self, request: Received) -> None:
        try:
            claim = self.claim(request)
        except (ValueError, LookupError):
            raise self.refusal("unsigned") from None
        key, now = self.account.key(claim.access_key), self.account.now()
        if key is None:
            raise self.refusal("unknown_key", access_key=claim.access_key)
        if abs(claim.date - now) > WINDOW:
            raise self.refusal("clock", date=claim.date)
        scheme = claim.scheme
        headers = {name: scheme.merge(request.values(name)) for name in claim.signed_names}
        _, query = scheme.queries(claim.query)
        steps = scheme.steps(
            Message(request.method, request.path, query, headers, request.body),
            key.secret_key.get_secret_value(),
        )
        if not hmac.compare_digest(steps.signature.encode(), to_bytes(claim.signature)):
            raise self.mismatch(steps)
        self.check_token(key, claim.token)

    def reject(self, request: Received) -> httpx.Response | None:
        """Return the refusal of a request that is not signed well, and otherwise None."""
        try:
            self.verify(request)
        except Refused as refused:
            return self.error(request, refused)
        return None

    @abstractmethod
    def claim(self, request: Received) -> Claim:
        """Read the signature. Raise ValueError or LookupError if there is none."""


def authorization_fields(request: Received) -> dict[str, str]:
    """Return the `Name=value` pairs of the Authorization header."""
    return dict(re.findall(r"(\w+)=([^,\s]*)", request.header("authorization")))


def split_names(listed: str, *required: str) -> list[str]:
    names = listed.split(";")
    if not set(required) <= set(names):
        raise ValueError("a required header is not signed")
    return names


def compact_date(text: str) -> datetime:
    return datetime.strptime(text, "%Y%m%dT%H%M%S%z")


def json_response(body: Any, status_code: int = 200) -> httpx.Response:
    return httpx.Response(
        status_code,
        content=json_text(body).encode(errors="backslashreplace"),
        headers={"content-type": "application/json"},
    )
