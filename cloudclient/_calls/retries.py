"""How long to wait before another attempt."""

import random
import re
from contextlib import suppress
from datetime import datetime

from .diagnosis import http_date
from .reply import Reply

FIRST_WAIT = 0.5
MAX_BACKOFF = 8.0
MAX_WAIT = 20.0

_random = random.SystemRandom()  # Workers that share a seed must not retry in step.


def wait_before(retry: int, hint: float | None) -> float:
    """Seconds before the first retry (0), the second (1) and so on."""
    backoff = min(FIRST_WAIT * 2.0 ** min(retry, 16), MAX_BACKOFF) * _random.uniform(0.5, 1)
    if hint is None:
        return backoff
    return min(max(backoff, hint * _random.uniform(1, 1.1)), MAX_WAIT)


def wait_hint(reply: Reply, message: str, now: datetime) -> float | None:
    """The seconds that a reply asks us to wait, if it does."""
    for header, unit in (("retry-after", 1), ("x-acs-retry-after", 0.001)):
        with suppress(ValueError):
            if (seconds := float(reply.headers.get(header, "")) * unit) >= 0:
                return seconds
    if until := http_date(reply.headers.get("retry-after", "")):
        return (until - (http_date(reply.headers.get("date", "")) or now)).total_seconds()
    if window := re.search(r"limit:\d+,\s*time:(\d{1,6}) (second|minute)", message):
        return int(window[1]) * (60 if window[2] == "minute" else 1)
    return None
