"""What the three object stores' schemes share: the bucket, the key, and a body left unread."""

import re
from collections.abc import Iterable

from .encoding import Pairs, decode, encode, encode_path, keep_dots_escaped
from .scheme import Message, PresigningScheme, scope_part


class StorageScheme(PresigningScheme):
    signed_names = PresigningScheme.signed_names | {"content-md5"}  # The host names the bucket.
    hashes_body = False
    expired_token = r"ExpiredToken|TokenExpired|token\W+(?:has |is )?expired"
    endpoint: str
    """A pattern for the vendor's own hosts, without a bucket."""

    def __init__(self, bucket: str | None, sign_headers: Iterable[str] = ()) -> None:
        super().__init__(sign_headers)
        self._bucket = None if bucket is None else scope_part("bucket", bucket)

    def _paths(self, message: Message) -> tuple[str, str]:
        """The path to send, and `/bucket/key` to sign."""
        path = self._spell(encode_path(decode(message.path)))
        host = re.sub(r"\.?(:\d+)?$", "", message.headers.get("host", "").lower())
        # The shortest bucket that fits, since a bucket's name may hold dots and look like a host.
        if vendors := re.fullmatch(rf"(?:(.+?)\.)??(?:{self.endpoint})", host):
            bucket = vendors[1]
        else:
            bucket = self._bucket and self._bucket_at(host, self._bucket)
        resource = f"/{bucket}{path}" if bucket else self._path_style(path)
        return keep_dots_escaped(path, message.path), resource

    def _spell(self, path: str) -> str:
        return path

    def _bucket_at(self, own_domain: str, bucket: str) -> str:
        return bucket

    def _path_style(self, path: str) -> str:
        """A bucket alone is signed with a slash after it."""
        return f"{path}/" if path != "/" and path.count("/") == 1 else path


def bare_query(pairs: Pairs) -> str:
    """Encoded in the order given. A name with no value stands alone, as in `?acl`."""
    return "&".join([f"{encode(n)}={encode(v)}" if v else encode(n) for n, v in pairs])
