"""What Kingsoft's error codes mean."""

import re

from ..._calls.refusals import ErrorFormat, Rule, refused, server_fault, succeeded_by_status
from ..._calls.reply import Reply
from ..._errors import APIError, ConflictError, NotFoundError, PermissionDeniedError, RateLimitError
from ..._signing.sigv4 import KingsoftScheme

_RULES = (
    refused("SignatureDoesNotMatch", "clock", "^Signature (expired|not yet current)"),
    refused("SignatureDoesNotMatch", "wrong_scope", "scope"),
    refused("SignatureDoesNotMatch", "wrong_secret"),
    refused("InvalidClientTokenId", "unknown_key"),
    refused(KingsoftScheme.expired_token, "expired_token"),
    refused("MissingAuthenticationToken|IncompleteSignature", "unknown"),
    Rule("LimitExceeded|Throttling(Exception)?", RateLimitError),  # The first comes as a 409.
    Rule("AccessDenied|Forbidden Request", PermissionDeniedError),
    # A 404 for an unknown API, not for a missing resource.
    Rule(r"NoSuchEntity|(Invalid)?(Action|Api|Version|Url)\W?Not_?(Found|Exist)", APIError),
    server_fault("ServiceUnavailable|ServiceTimeout|Server unavailable"),
    # VPC's own codes are not documented. These are the signs that Kingsoft's Terraform goes by.
    Rule(".*not_?(found|exist).*", NotFoundError),
    Rule(".*in_?use(?!r).*", ConflictError),
    Rule("INVALID_ACTION", NotFoundError, "not ?found"),
    Rule("INVALID_ACTION", ConflictError),
    Rule(".+", ConflictError, r"\bin use\b"),
)


def _succeeded(reply: Reply) -> bool:
    """Say whether a reply is a success. An error may come inside a 200."""
    if not succeeded_by_status(reply):
        return False
    if not re.search(rb'["<][Ee]rror[">]', reply.body):
        return True
    if reply.body.lstrip().startswith(b"<"):
        return False
    try:
        top = reply.json()
    except ValueError:  # Text or a file that happens to hold the word.
        return True
    return not (isinstance(top, dict) and (top.get("Error") or top.get("error")))


ERRORS = ErrorFormat(_RULES, _succeeded)
