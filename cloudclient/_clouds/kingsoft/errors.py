"""What Kingsoft's error codes mean."""

import re

from ..._calls.operation import succeeded_by_status
from ..._calls.refusals import Rule, refused, server_fault
from ..._calls.reply import Reply
from ..._errors import APIError, ConflictError, NotFoundError, PermissionDeniedError, RateLimitError
from ..._signing.sigv4 import KingsoftScheme

RULES = (
    refused("SignatureDoesNotMatch", "clock", "^Signature (expired|not yet current)"),
    refused("SignatureDoesNotMatch", "wrong_scope", "scope"),
    refused("SignatureDoesNotMatch", "wrong_secret"),
    refused("InvalidClientTokenId", "unknown_key"),
    refused(KingsoftScheme.expired_token, "expired_token"),
    refused("MissingAuthenticationToken|IncompleteSignature", "unknown"),
    Rule("LimitExceeded|Throttling(Exception)?", RateLimitError),  # The first comes as a 409.
    Rule("AccessDenied|Forbidden Request", PermissionDeniedError),
    Rule("NoSuchEntity", APIError),  # A 404 for an unknown API, not for a missing resource.
    server_fault("ServiceUnavailable|ServiceTimeout|Server unavailable"),
    # VPC's own codes are not documented. These are the signs that Kingsoft's Terraform goes by.
    Rule(".*not_?found.*", NotFoundError),
    Rule("INVALID_ACTION", NotFoundError, "not ?found"),
    Rule("INVALID_ACTION", ConflictError),
    Rule(".+", ConflictError, r"\bin use\b"),
)


def succeeded(reply: Reply) -> bool:
    """An error may come inside a 200."""
    if not succeeded_by_status(reply):
        return False
    if not re.search(rb'["<][Ee]rror[">]', reply.body):
        return True
    if reply.body.lstrip().startswith(b"<"):
        return False
    top = reply.json()
    return not (isinstance(top, dict) and (top.get("Error") or top.get("error")))
