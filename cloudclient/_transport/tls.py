"""The SSL context. Making one takes tens of milliseconds, so all clients share it."""

from __future__ import annotations

import os
from functools import lru_cache
from typing import TYPE_CHECKING

import httpx

from .._errors import ConfigurationError

if TYPE_CHECKING:
    import ssl

_VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "SSLKEYLOGFILE")


def ssl_context() -> ssl.SSLContext:
    """Return the TLS context for the certificates that the variables now name."""
    file, folder, key_log = map(os.environ.get, _VARIABLES)
    try:
        return _make((file, folder, key_log, _version(file or folder)))
    except OSError as error:
        raise ConfigurationError(
            f"The trusted certificates could not be loaded ({type(error).__name__}). "
            "Check SSL_CERT_FILE and SSL_CERT_DIR."
        ) from error


def _version(path: str | None) -> object:
    if not path or not os.path.exists(path):
        return None
    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns, status.st_size


@lru_cache(maxsize=2)
def _make(settings: object) -> ssl.SSLContext:
    return httpx.create_ssl_context()
