"""What Alibaba's error codes mean. Most come as HTTP 400, whatever their cause."""

from ..._calls.refusals import Rule, code_and_message, refused, server_fault
from ..._calls.reply import Reply
from ..._errors import APIError, ConflictError, NotFoundError, PermissionDeniedError, RateLimitError
from ..._signing.acs3 import Acs3Scheme
from ..._signing.cloudmonitor import CloudMonitorScheme

RULES = (
    refused("SignatureDoesNotMatch|IncompleteSignature", "wrong_secret"),
    refused(r"InvalidTimeStamp\.Expired", "clock"),
    refused(r"InvalidTimeStamp\.Format|IllegalTimestamp|SignatureNonceUsed", "unknown"),
    refused(r"InvalidAccessKeyId\.Inactive|Forbidden\.AccessKeyDisabled", "locked_key"),
    refused(r"InvalidAccessKeyId.*", "unknown_key"),
    refused(Acs3Scheme.expired_token, "expired_token"),
    refused(r"(Invalid|Missing)SecurityToken.*", "bad_token"),
    Rule(".*Throttling.*", RateLimitError),
    Rule(r"Invalid(RegionId|Action|Api|Version|Product)\.NotFound", APIError),  # Not a resource.
    Rule(r".*NotFound", NotFoundError),
    Rule(r"Forb+id+en(\..*)?|NoPermission|AccessDenied.*", PermissionDeniedError),  # "Forbbiden"
    server_fault("InternalError|ServiceUnavailable|UnknownError|SystemBusy"),
    Rule(
        r"(Task|Operation)Conflict|Incorrect\w*Status.*|.*TokenProcessing",
        ConflictError,
        transient=True,
    ),
    Rule(r"DependencyViolation.*|QuotaExceeded.*|IdempotentParameterMismatch", ConflictError),
)

# CloudMonitor's 403 covers several causes, and its wording for most of them is not documented.
MONITOR_RULES = (
    Rule("206", APIError, may_have_acted=True),
    refused("403", "expired_token", CloudMonitorScheme.expired_token),
    refused("403", "clock", r"skew|\b(date|time|timestamp)\b.*(expire|range|differ)"),
    refused("403", "wrong_secret", r"\bsign"),
    refused("403", "bad_token", "token"),
    refused("403", "unknown_key", r"access ?key"),
    Rule("403|429", RateLimitError, r"throttl|limit|too many|too frequent|flow control|qps"),
    Rule("403", PermissionDeniedError),
    Rule("429", RateLimitError),
    Rule(r"4\d\d", APIError),
    server_fault(r"5\d\d"),
    Rule(r"\d+", APIError, may_have_acted=True),
    *RULES,
)


def monitor_succeeded(reply: Reply) -> bool:
    """The body's code decides, not the HTTP status."""
    return code_and_message(reply)[0] == "200"
