"""Which proxy a URL goes through.

httpx parses every proxy variable when a client is made, and fails on one that it does not
understand. We look only at those that apply to a call.
"""

from __future__ import annotations

import ipaddress
import os
from contextlib import suppress
from typing import NamedTuple
from urllib.request import getproxies

import httpx


class Proxy(NamedTuple):
    variable: str
    url: str


class Proxies:
    """The proxy settings of the environment, as they were when this was made."""

    def __init__(self) -> None:
        self._settings = getproxies()

    def choose(self, url: httpx.URL) -> Proxy | None:
        kind = url.scheme if self._settings.get(url.scheme) else "all"
        value = self._settings.get(kind, "").strip()
        exceptions = self._settings.get("no", "").replace(",", " ").lower().split()
        if not value or any(_covers(entry, url) for entry in exceptions):
            return None
        variable = f"{kind}_proxy"
        return Proxy(
            variable if variable in os.environ else variable.upper(),
            value if "://" in value else f"http://{value}",
        )


def _covers(entry: str, url: httpx.URL) -> bool:
    """Say whether an entry of NO_PROXY is `*`, or the URL's domain, address or block."""
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry, strict=False)
    scheme, _, name = entry.rpartition("://")
    if scheme not in ("", "all", url.scheme):
        return False
    name = name.removeprefix("*") if scheme else name  # httpx's form, as in all://*.example.com.
    name = name.strip("./").removesuffix(f":{url.port or (443 if url.scheme == 'https' else 80)}")
    return entry == "*" or f".{url.host}".endswith(f".{name.strip('[]')}")


def is_local(url: str) -> bool:
    """Say whether a URL leads to this machine or its link, where a proxy would be another."""
    host = httpx.URL(url).host.rstrip(".")
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_link_local or address.is_unspecified


def uses_proxy(client: httpx.Client | httpx.AsyncClient, url: str) -> bool:
    """Say whether a user's client would send to `url` through a proxy."""
    transport = client._transport_for_url(httpx.URL(url))  # httpx has no public way to ask.
    pool = getattr(transport, "_pool", None)
    return hasattr(pool, "_proxy_url") or bool(getattr(transport, "proxy", None))
