"""Prints the table in docs/performance.md, or the groups of it that are named."""

import os
import platform
import sys
import warnings
from importlib import import_module, metadata

from tests.benchmarks import server, trust

GROUPS = ("signing", "listing", "concurrency", "startup", "memory")

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"Unknown group {unknown.pop()!r}. The groups are {', '.join(GROUPS)}.")
warnings.simplefilter("ignore")
for name in list(os.environ):
    if name.upper().endswith(("_PROXY", "_CA_BUNDLE", "SSL_CERT_DIR")):
        del os.environ[name]

versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("httpx", "pydantic"))
print(f"Python {platform.python_version()}, {versions}, {os.cpu_count()} cores\n")
print("| Work | Compared with | Ours | Theirs | Ratio | Goal |\n|---|---|--:|--:|--:|---|")
with server.running(trust.AUTHORITY) as url, trust.trusting(trust.ALONE):
    import_module("tests.benchmarks.peers").check_verification()
    for group in sys.argv[1:] or GROUPS:
        import_module(f"tests.benchmarks.{group}").run(url)
