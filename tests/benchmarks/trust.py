"""Makes us and every peer trust the benchmark's server, with verification left on."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import certifi
import trustme

AUTHORITY = trustme.CA()
VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE")

_folder = tempfile.TemporaryDirectory()
ALONE, USUAL = Path(_folder.name, "alone.pem"), Path(_folder.name, "usual.pem")
ALONE.write_bytes(AUTHORITY.cert_pem.bytes())
USUAL.write_bytes(Path(certifi.where()).read_bytes() + AUTHORITY.cert_pem.bytes())


@contextmanager
def trusting(bundle):
    """Some SDKs read a variable, and some ask certifi."""
    with (
        mock.patch.dict(os.environ, dict.fromkeys(VARIABLES, str(bundle))),
        mock.patch("certifi.where", return_value=str(bundle)),
    ):
        yield


def as_by_default():
    """Code that gives a new process certifi's bundle and our authority, and no variable."""
    return (
        f"import os; [os.environ.pop(name) for name in {VARIABLES}]\n"
        f"import certifi; certifi.where = lambda: {str(USUAL)!r}\n"
    )
