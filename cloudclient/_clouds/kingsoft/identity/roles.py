"""The provider of Kingsoft's temporary keys."""

from __future__ import annotations

import time
from datetime import timedelta

from typing_extensions import Unpack

from .... import _arguments as arguments
from .... import _parameters as parameters
from ...._calls.flow import Flow
from ...._calls.operation import Operation
from ...._calls.reply import Reply
from ...._client.bodies import form_body
from ...._client.providers import SESSION_NAME, CloudProvider, ProviderOptions, issued
from ...._credentials.fields import KeyNames
from ...._credentials.model import Credentials, Provider
from ..api import service_at

_NAMES = KeyNames("AccessKeyId", "SecretAccessKey", ("SecurityToken",))


class Role(CloudProvider):
    """A provider of an IAM role's keys. The search makes one when a setting names a role."""

    def __init__(
        self,
        credentials: Credentials | Provider | None = None,
        *,
        role_krn: str,
        session_name: str = SESSION_NAME,
        duration: int = 3600,
        policy: str | None = None,
        **options: Unpack[ProviderOptions],
    ) -> None:
        super().__init__(options)
        self._duration = arguments.whole_number("duration", duration, 1)
        self._params = {
            "Action": "AssumeRole",
            "Version": "2015-11-01",
            "RoleKrn": arguments.text("role_krn", role_krn),
            "RoleSessionName": arguments.text("session_name", session_name),
            "DurationSeconds": duration,
            "Policy": None if policy is None else arguments.text("policy", policy),
        }
        self._base = self._base_keys(credentials, options)

    def _fetch(self) -> Flow[Credentials]:
        def parse(reply: Reply) -> Credentials:
            # The format and zone of Expiration are not documented, so we count from our asking.
            left = timedelta(seconds=self._duration - (time.monotonic() - asked))
            keys = issued(reply, "AssumeRoleResult.Credentials", _NAMES, None)
            return keys.model_copy(update={"expires_at": self._clock() + left})

        asked = time.monotonic()
        content, headers = form_body(parameters.flattened(self._params))
        sts = service_at(self._endpoints, "sts")
        post = Operation(
            "kingsoft.sts AssumeRole", sts, "POST", "/", parse, True, [], headers, content
        )
        return self._call(self._base, post)
