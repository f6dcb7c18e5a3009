"""The form of a cloud's table of hosts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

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


def label_in(host: str, region: str | None) -> str:
    """Return what a host or a URL calls its service: its first label that is not the region."""
    labels = host.rpartition("://")[2].split(".")
    return next((label for label in labels if label not in ("{region}", region)), "")


def services_at(hosts: Hosts, label: str, region: str | None) -> Iterator[str]:
    """Yield the services whose host in this region has this label."""
    for service in hosts:
        if label_in(irregular_host(hosts, service, region) or "", region) == label:
            yield service
