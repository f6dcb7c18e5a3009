"""Prints the table in docs/performance.md, or the groups of it that are named."""

import os
import platform
import sys
import warnings
from importlib import import_module, metadata

from tests.benchmarks import server

GROUPS = ("signing", "listing", "concurrency", "startup", "memory")

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"Unknown group {unknown.pop()!r}. The groups are {', '.join(GROUPS)}.")
warnings.simplefilter("ignore")
for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
    del os.environ[name]

versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("httpx", "pydantic"))
print(f"Python {platform.python_version()}, {versions}, {os.cpu_count()} cores\n")
print("| Work | Compared with | Ours | Theirs | Ratio | Goal |\n|---|---|--:|--:|--:|---|")
with server.running() as url:
    for group in sys.argv[1:] or GROUPS:
        import_module(f"tests.benchmarks.{group}").run(url)
