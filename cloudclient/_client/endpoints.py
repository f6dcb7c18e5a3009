"""A client's region, and the base URLs that its user gave in place of the cloud's."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from .. import _arguments as arguments
from .._auth.signatures import absolute_url
from .._errors import ConfigurationError

Endpoint = str | Mapping[str, str]

_EVERY_SERVICE = "*"


class Templates(dict[str, str]):
    """The URLs of an `endpoint` argument by service, once they have been checked."""


def templates(endpoint: Endpoint | None) -> Templates:
    if isinstance(endpoint, Templates):
        return endpoint
    if isinstance(endpoint, Mapping):
        return Templates(
            {arguments.word("endpoint's service", n): _template(u) for n, u in endpoint.items()}
        )
    return Templates({} if endpoint is None else {_EVERY_SERVICE: _template(endpoint)})


def with_hosts(endpoint: Endpoint | None, **hosts: str | None) -> Templates:
    """Add the hosts that a vendor's settings name, for services that `endpoint` does not name."""
    urls = {n: h if "://" in h else f"https://{h}" for n, h in arguments.given(**hosts).items()}
    return Templates(templates(urls) | templates(endpoint))


class Endpoints:
    def __init__(
        self,
        given: Mapping[str, str],
        region: str | None,
        missing_region: Callable[[], ConfigurationError],
    ) -> None:
        self.known_region = region
        self._given = given
        self._missing_region = missing_region

    @property
    def region(self) -> str:
        if self.known_region is None:
            raise self._missing_region()
        return self.known_region

    def with_hosts(self, **hosts: str | None) -> Endpoints:
        return Endpoints(with_hosts(self._given, **hosts), self.known_region, self._missing_region)

    def url(self, service: str, default: str, region: str | None = None, label: str = "") -> str:
        """The user's URL for this service, or else the cloud's `default`, filled in.

        `label` is what the cloud's hosts call the service, if that is another name.
        """
        given = self._given
        url = given.get(service) or given.get(label) or given.get(_EVERY_SERVICE) or default
        url = url.replace("{service}", label or service)
        return url.replace("{region}", region or self.region) if "{region}" in url else url


def _template(endpoint: str) -> str:
    template = arguments.text("endpoint", endpoint).strip().rstrip("/")
    sample = re.sub(r"\{(service|region)\}", "x", template)
    if re.search(r"[{}?#\s]", sample):
        raise ValueError(
            "endpoint must be a base URL: no query or blanks, "
            "and no placeholder but {service} and {region}."
        )
    absolute_url(sample, "endpoint")
    return template
