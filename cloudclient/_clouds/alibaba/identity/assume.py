"""The role that users assume by name, with keys that they give or that the search finds."""

from ...._public import public
from .roles import Role
from .search import SEARCH


@public
class AlibabaRole(Role):
    """A provider of the keys of a RAM role.

        AlibabaClient(AlibabaRole(role_arn="acs:ram::123456789012:role/deploy"))

    Args:
        credentials: The keys or the provider to assume it with, which may be another role.
            By default they are looked for.
        duration: The seconds that the keys last.
        policy: JSON text that narrows what the keys may do.
        sts_region: Use this region's STS host, and with `vpc` its private one. By default
            Alibaba's variables decide, and without them the central host is used.
        options: `region`, `endpoint`, `timeout`, `max_retries`, `http_client` and `clock`.
    """

    _search = SEARCH
