"""What the three object stores' schemes share: the bucket, the key, and a body left unread."""

import re
from collections.abc import Iterable
from functools import lru_cache

from .encoding import Pairs, decode, encode_path, keep_dots_escaped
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
        path = self._escape_path(encode_path(decode(message.path)))
        own_domain, bucket = _read_host(message.headers.get("host", ""), self.endpoint)
        if own_domain is not None:
            bucket = self._bucket and self._bucket_at(own_domain, self._bucket)
        resource = f"/{bucket}{path}" if bucket else self._path_style(path)
        return keep_dots_escaped(path, message.path), resource

    def _escape_path(self, path: str) -> str:
        return path

    def _bucket_at(self, own_domain: str, bucket: str) -> str:
        return bucket

    def _path_style(self, path: str) -> str:
        """A bucket alone is signed with a slash after it."""
        return f"{path}/" if path != "/" and path.count("/") == 1 else path


@lru_cache(maxsize=256)
def _read_host(host: str, endpoint: str) -> tuple[str | None, str | None]:
    """The domain, if it is not the vendor's. And if it is, any bucket that it names."""
    host = re.sub(r"\.?(:\d+)?$", "", host.lower())
    # The shortest bucket that fits, since a bucket's name may hold dots and look like a host.
    vendors = re.fullmatch(rf"(?:(.+?)\.)??(?:{endpoint})", host)
    return (None, vendors[1]) if vendors else (host, None)


def bare_query(pairs: Pairs) -> str:
    """The pairs as they are. A name with no value stands alone, as in `?acl`."""
    return "&".join([f"{name}={value}" if value else name for name, value in pairs])
