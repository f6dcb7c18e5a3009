"""Requests that carry a token and no signature, such as those that trade one for keys."""

from datetime import datetime

from .._credentials.model import Credentials
from .scheme import Message, Scheme, Signed, SigningSteps


class UnsignedScheme(Scheme):
    """The credentials' secret is the token, so that errors are scrubbed of it as of any secret.

    It goes in `header` after `prefix`, if one is named. Otherwise the request holds it already.
    """

    signed_prefixes = ()
    own_headers = frozenset[str]()

    def __init__(self, header: str | None = None, prefix: str = "") -> None:
        super().__init__()
        self._header, self._prefix = header, prefix

    def sign(self, message: Message, credentials: Credentials, now: datetime) -> Signed:
        value = self._prefix + credentials.secret_key.get_secret_value()
        added = {self._header: value} if self._header else {}
        return Signed(SigningSteps("", "", ""), added, message.path, message.query)
