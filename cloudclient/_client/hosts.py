"""The form of a cloud's table of hosts."""

from __future__ import annotations

from collections.abc import Mapping

Hosts = Mapping[str, str | Mapping[str, str]]
"""For each service that is irregular, its host, or its hosts by region.

A key of the inner table is a list of regions, with blanks between them. A `*` at the end of one
stands for anything, and the first key that fits is taken. Where none fits, the host is regular.
"""


def irregular_host(hosts: Hosts, service: str, region: str | None) -> str | None:
    entry = hosts.get(service, {})
    if isinstance(entry, str):
        return entry
    for regions, host in entry.items():
        for name in regions.split():
            if name == region or (name.endswith("*") and (region or "").startswith(name[:-1])):
                return host
    return None
