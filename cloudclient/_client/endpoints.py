"""Base URLs."""

from __future__ import annotations

import re
from collections.abc import Callable

from .. import _arguments as arguments
from .._auth.signatures import absolute_url
from .._errors import ConfigurationError


class Endpoints:
    """A client's region, and the base URL of each service in it."""

    def __init__(
        self,
        endpoint: str | None,
        region: str | None,
        missing_region: Callable[[], ConfigurationError],
    ) -> None:
        self.known_region = None if region is None else arguments.word("region", region)
        self._missing_region = missing_region
        self._endpoint = None if endpoint is None else _template(endpoint)

    @property
    def region(self) -> str:
        if self.known_region is None:
            raise self._missing_region()
        return self.known_region

    def url(self, service: str, default: str, region: str | None = None) -> str:
        """The user's `endpoint`, or else the cloud's `default`, filled in."""
        url = (self._endpoint or default).replace("{service}", arguments.word("service", service))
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
