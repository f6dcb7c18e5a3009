"""A browser's form upload, as the gateway reads it and holds it to its policy."""

from __future__ import annotations

import base64
import json
import re
from datetime import datetime
from typing import Any, NamedTuple

from .._signing.encoding import to_text
from ._cloud import Received
from ._faults import Declined


class Form(NamedTuple):
    fields: dict[str, str]
    """Those before the file, by their names in lower case. The stores ignore any after it."""
    file: bytes | None
    file_name: str = ""
    file_type: str = ""


def form_in(request: Received) -> Form | None:
    boundary = re.match(
        r'multipart/form-data;.*boundary="?([^";]+)', request.header("content-type")
    )
    if request.method != "POST" or not boundary or request.header("authorization"):
        return None
    fields: dict[str, str] = {}
    for section in (b"\r\n" + request.body).split(f"\r\n--{boundary[1]}".encode())[1:-1]:
        head, _, value = section.partition(b"\r\n\r\n")
        said = dict(re.findall(r'; *(\w+)="([^"]*)"', to_text(head)))
        if (name := said.get("name", "").lower()) == "file":
            kind = re.search(r"(?i)\ncontent-type: *([^\r]*)", to_text(head))
            return Form(fields, value, said.get("filename", ""), kind[1] if kind else "")
        fields[name] = to_text(value)
    return Form(fields, None)


def check_policy(fields: dict[str, str], size: int, now: datetime) -> set[str]:
    """Decline unless the form meets its policy. Return the fields that the policy names."""
    policy, named = json.loads(base64.b64decode(fields["policy"])), set()
    if datetime.fromisoformat(policy["expiration"].replace("Z", "+00:00")) < now:
        raise Declined("expired_form")
    for condition in policy["conditions"]:
        is_dict = isinstance(condition, dict)
        tests: list[Any] = (
            [["eq", f"${n}", v] for n, v in condition.items()] if is_dict else [condition]
        )
        for test, subject, wanted in tests:
            if test == "content-length-range":
                if not subject <= size <= wanted:
                    raise Declined("small_form" if size < subject else "large_form")
                continue
            named.add(name := subject.removeprefix("$").lower())
            if not _holds(test, fields.get(name, ""), wanted):
                raise Declined("against_policy")
    return named


def _holds(test: str, value: str, wanted: Any) -> bool:
    match test:
        case "eq":
            return bool(value == wanted)
        case "starts-with":
            return value.startswith(wanted)
        case "in" | "not-in":
            return (value in wanted) == (test == "in")
    raise ValueError(f"the policy has the unknown condition {test!r}")
