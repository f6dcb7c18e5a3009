"""What Huawei's error codes mean."""

from ..._calls.refusals import Rule, refused
from ..._errors import (
    APIError,
    ConflictError,
    NotFoundError,
    PermissionDeniedError,
    RateLimitError,
)
from ..._signing.huawei import HuaweiScheme

_GATEWAY = r"APIGW?\."
_AUTH = _GATEWAY + "030[13]"

RULES = (
    refused(_GATEWAY + "0307", "expired_token"),
    refused(_GATEWAY + r"\d+", "expired_token", HuaweiScheme.expired_token),
    refused(_AUTH, "clock", "signature expired"),
    refused(_AUTH, "unknown_key", "not exist"),
    refused(_AUTH, "locked_key", "reach the limit"),
    refused(_AUTH, "bad_token", "decrypt token"),
    refused(_AUTH, "altered_request", "body hash mismatch"),
    Rule(_AUTH, APIError, "body too large"),  # A 401, though the key is fine.
    refused(_AUTH, "wrong_secret", "verify.* signature fail"),
    refused(_AUTH, "unknown"),
    refused(r"VPC\.0007", "wrong_scope"),  # The project is another region's or account's.
    Rule(_GATEWAY + "0308", RateLimitError),
    Rule(_GATEWAY + "(0302|0306|0310|0802)", PermissionDeniedError),
    Rule(_GATEWAY + "0101", APIError),  # A 404 for an unknown API, not for a missing resource.
    Rule(r"VPC\.(0003|9904)", NotFoundError),
    Rule(r"VPC\.(0104|0114|0115|9905)", ConflictError),
    Rule(r"VPC\.(2201|2701)", PermissionDeniedError),
    Rule(r"VPC\.02(06|08|09|10|11)", ConflictError),  # A subnet in use answers 500.
)
