"""`cloudclient check`: each step from the settings to a signed listing, and then the trials."""

from __future__ import annotations

import argparse
import os
import platform
import re
from datetime import datetime, timedelta

from pydantic import SecretStr

from .._calls.attempts import Caller
from .._calls.diagnosis import http_date
from .._calls.operation import Operation, Service
from .._calls.refusals import ErrorFormat
from .._clouds.huawei.client import HuaweiClient
from .._credentials.cache import CredentialCache
from .._credentials.fields import environment
from .._credentials.model import Credentials
from .._errors import (
    APIError,
    AuthenticationError,
    CloudError,
    ConfigurationError,
    NetworkError,
    PermissionDeniedError,
    RateLimitError,
    ResponseError,
    ServerError,
)
from .._signing.unsigned import UnsignedScheme
from .._time import CorrectedClock, utc_now
from .._version import __version__
from . import account
from .terminal import printable
from .trials import TRIALS, Trial, Untestable

add_arguments = account.add_arguments

TIMEOUT = 10
ALLOWED_GAP = timedelta(minutes=15)

# The other errors hold their own remedy.
_REMEDIES = {
    NetworkError: "Check the spelling of the region, any --endpoint, the network and HTTPS_PROXY.",
    ResponseError: "Something other than the cloud answered. Check --endpoint and HTTPS_PROXY.",
    PermissionDeniedError: "Allow this user or role to read VPCs, in the cloud's console.",
    RateLimitError: "The cloud is throttling this account. Try again in a minute.",
    ServerError: "The cloud failed. Try again later.",
    APIError: "Check that the region exists and is enabled for this account, and any --endpoint.",
}
# The forms of the clouds' ids and access keys.
_ID = (
    r"(?i:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{16,})|\d{9,}|[A-Z0-9]{16,}"
    r"|\b[a-z]{2,4}-[0-9a-z]{15,}|(LTAI|AKLT|STS\.)[\w-]+|(?<=\bak:)[\w.-]+"
)


def run(arguments: argparse.Namespace) -> int:
    return _Check(arguments).run()


class _Check:
    """Runs the steps. As part of the package, it reads what a client keeps to itself."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._step = "keys"
        self._ids: list[str] = []

    def run(self) -> int:
        python = platform.python_version()
        print(f"cloudclient {__version__} on Python {python}: {self._arguments.cloud}\n")
        try:
            with account.connect(self._arguments, TIMEOUT) as client:
                self._keys(client)
                self._region(client)
                now = self._clock(self._host(client))
                self._project(client)
                self._step = "listing"
                self._passed(f"A signed request gave {len(client.vpcs.list(2))} of at most 2 VPCs")
                print("\nWhat we assume of this cloud, and have not seen live:\n")
                self._step = "trials"
                for trial in TRIALS[self._arguments.cloud]:
                    self._try(trial, client, now)
        except CloudError as error:
            self._say(f"FAILED  {self._step:<8} {error}")
            if remedy := _REMEDIES.get(type(error)):
                self._say(f"{'':<17}{remedy}")
            return 1
        return 0

    def _keys(self, client: account.Client) -> None:
        origin = client._search.settings(None, self._arguments.profile).origin
        try:
            keys = client._identity.credentials.get()
        except ConfigurationError as error:
            raise ConfigurationError(f"{origin}: {error}") from None
        self._ids.append(keys.access_key)
        kind = "temporary key" if keys.security_token else "key"
        self._passed(f"{origin}: the {kind} {keys.access_key}")
        for note in client._passed_over:
            self._say(f"passed over      {note}")

    def _region(self, client: account.Client) -> None:
        self._step = "region"
        variables = client._search.region_variables
        if client._options.region is None:
            raise ConfigurationError(f"There is none. Pass --region, or set {variables[0]}.")
        source = next((name for name in variables if environment(name)), "the keys' profile")
        self._passed(
            f"{client._options.region}, from {'--region' if self._arguments.region else source}"
        )

    def _host(self, client: account.Client) -> datetime | None:
        """Reach the host and return its time. The request is unsigned, so it cannot lock a key."""
        self._step = "host"
        url, clock = client._api._service("vpc").url, CorrectedClock(utc_now)
        host = Service("vpc", url, UnsignedScheme(), ErrorFormat((), succeeded=lambda reply: True))
        ask = Operation(
            "check", host, "GET", "/", lambda reply: reply.headers.get("date", ""), True
        )
        nobody = CredentialCache(Credentials.model_construct(secret_key=SecretStr("")), clock)
        caller = Caller(nobody, clock, timeout=TIMEOUT, max_retries=1, headers={})
        date = client._driver.run(caller.call(ask))
        self._passed(f"{url} answers")
        return http_date(date)

    def _clock(self, theirs: datetime | None) -> datetime:
        self._step, ours = "clock", utc_now()
        if theirs is None:
            self._passed("The host does not say what time it is")
            return ours
        gap = abs(theirs - ours)
        side = "behind" if ours < theirs else "ahead of"
        finding = f"This machine is {gap.total_seconds():.0f} s {side} the cloud"
        if gap >= ALLOWED_GAP:
            raise ConfigurationError(
                f"{finding}, which allows 15 minutes. Set this machine's clock, as by NTP. "
                "A client makes up for it after one refusal, but an Auth alone does not."
            )
        self._passed(finding)
        return theirs

    def _project(self, client: account.Client) -> None:
        if isinstance(client, HuaweiClient):
            self._step, ids = "project", client._api.ids
            source = "from a variable or the keys' file" if ids.known_project() else "from IAM"
            self._ids.append(client._driver.run(ids.project()))
            self._passed(f"{self._ids[-1]}, {source}")

    def _try(self, trial: Trial, client: account.Client, now: datetime) -> None:
        try:
            found = trial.run(client, now)
        except AuthenticationError:
            raise  # Going on could lock the key.
        except (
            Untestable,
            NetworkError,
            PermissionDeniedError,
            RateLimitError,
            ServerError,
        ) as why:
            self._say(f"not testable  {trial.claim} ({why})")
            return
        except CloudError as error:
            found = str(error)
        self._say(
            f"CONTRADICTED  {trial.claim} ({found})" if found else f"confirmed     {trial.claim}"
        )

    def _passed(self, finding: str) -> None:
        self._say(f"ok      {self._step:<8} {finding}")

    def _say(self, text: str) -> None:
        """Print a line with only the ends of ids, so that it can be pasted into a bug report."""
        text = re.sub(r"(?is)(canonical_? ?request|string ?to ?sign)(:| is \[).*", "...", text)
        if len(home := os.path.expanduser("~")) > 1:
            text = text.replace(home + os.sep, "~" + os.sep)
        known = [rf"(?<![\w-]){re.escape(id)}(?![\w-])" for id in self._ids]
        text = re.sub("|".join([*known, _ID]), lambda id: _end_of(id[0]), text)
        print(printable(" ".join(text.splitlines())), flush=True)


def _end_of(id: str) -> str:
    return "..." + id[len(id) - min(4, len(id) // 3) :]
