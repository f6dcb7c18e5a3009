"""What the stores' error codes mean. All three took theirs from S3."""

from __future__ import annotations

import re

from .._calls.refusals import (
    MAX_ERROR_BYTES,
    ErrorFormat,
    Rule,
    code_and_message,
    refused,
    server_fault,
    xml_fields,
)
from .._calls.reply import Reply
from .._errors import APIError, ConflictError, NotFoundError, RateLimitError
from .._signing.storage import StorageScheme

_RULES = (
    Rule("NoSuchKey|SymlinkTargetNotExist", NotFoundError),
    Rule(".*", APIError, statuses=[404]),  # A missing bucket must not pass for a missing object.
    refused("RequestTimeTooSkewed", "clock"),
    refused(r"\w*(ExpiredToken|TokenExpired)", "expired_token"),
    refused(r"Invalid\w+|AccessDenied", "expired_token", StorageScheme.expired_token),
    refused(r"InvalidAccessKey\w*", "unknown_key"),
    refused(r"Invalid(Security)?Token", "bad_token"),
    refused("SignatureDoesNotMatch", "wrong_secret"),
    refused("InvalidArgument", "wrong_scope", "signing region"),
    Rule("AccessDenied", APIError, "specified endpoint"),  # The bucket is in another region.
    Rule(r"SlowDown|TooManyRequests|\w*(Qps|Rate|Traffic\w*)LimitExceeded", RateLimitError),
    Rule("BadDigest|InvalidDigest|RequestTimeout|IncompleteBody", APIError, transient=True),
    Rule(".*", ConflictError, statuses=[412]),
    server_fault("InternalError|ServiceUnavailable"),
)


def error_format(scheme: StorageScheme) -> ErrorFormat:
    def fields(reply: Reply) -> dict[str, str]:
        """Read an error. The reply to a HEAD has no body, so a header may hold it or its code."""
        body = reply.body[:MAX_ERROR_BYTES].decode(errors="replace")
        text = body or scheme.error_in(reply.headers)
        return xml_fields(text) or ({"code": text} if text and not body else {})

    def read(reply: Reply) -> tuple[str, str]:
        said = fields(reply)
        return (
            (said["code"], said.get("message", "")) if "code" in said else code_and_message(reply)
        )

    def right_host(reply: Reply) -> str:
        named = fields(reply).get("endpoint") or reply.headers.get("location", "")
        host = re.match(r"(?:https?://)?([\w-]+(?:\.[\w-]+)+)", named)
        return f" The bucket is at {host[1]}: set the client's region to match." if host else ""

    return ErrorFormat(_RULES, hides_failure=_is_error, detail=right_host, read=read)


def _is_error(reply: Reply) -> bool:
    return bool(re.match(rb"\s*(<\?xml[^>]*>\s*)?<Error[\s>]", reply.body))
