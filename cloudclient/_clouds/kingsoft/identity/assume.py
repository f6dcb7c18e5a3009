"""The role that users assume by name, with keys that they give or that the search finds."""

from ...._public import public
from .roles import Role
from .search import SEARCH


@public
class KingsoftRole(Role):
    """A provider of the keys of an IAM role.

        KingsoftClient(KingsoftRole(role_krn="krn:ksc:iam::2000000001:role/deploy"))

    Args:
        credentials: The keys or the provider to assume it with. By default they are looked for.
        duration: The seconds that the keys last.
        policy: JSON text that narrows what the keys may do.
        options: `region`, `endpoint`, `timeout`, `max_retries`, `http_client` and `clock`.
    """

    _search = SEARCH
