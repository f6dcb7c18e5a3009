"""The life of one call: its attempts, and the decision after each."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import httpx

from .._auth.signatures import Signature, body_of, signature_of
from .._credentials.cache import CredentialCache
from .._errors import (
    APIError,
    AuthenticationError,
    CloudError,
    NetworkError,
    RateLimitError,
    Reason,
    ResponseError,
)
from .._signing.encoding import join_query
from .._time import CorrectedClock
from .._version import __version__
from .diagnosis import NOTICEABLE_GAP, server_time
from .flow import Flow, Send, Sleep
from .operation import Operation
from .refusals import code_and_message, find_rule
from .reply import Reply
from .reporting import api_error, describe, log_attempt, malformed_reply, scrubbed
from .retries import retry_after, wait_before

T = TypeVar("T")


class _Failure(NamedTuple):
    error: CloudError
    transient: bool = False
    wait_hint: float | None = None
    corrected: Reason | None = None
    """The cause of a refusal, if it has been corrected. Each earns one more attempt."""


class Caller:
    """Turns an operation into a flow of attempts, under one client's credentials and limits."""

    def __init__(
        self,
        credentials: CredentialCache,
        clock: CorrectedClock,
        *,
        timeout: float | None,
        max_retries: int,
        headers: Mapping[str, bytes],
    ) -> None:
        self._credentials = credentials
        self._clock = clock
        self._timeout = timeout
        self._max_retries = max_retries
        self._extensions = {"timeout": httpx.Timeout(timeout).as_dict()}
        self._headers: dict[str, Any] = {
            "user-agent": f"cloudclient/{__version__}",
            **headers,
            "accept": "application/json",
            "accept-encoding": "gzip",
        }

    def call(self, operation: Operation[T]) -> Flow[T]:
        request = self._build(operation)
        may_have_acted, retries = False, 0
        corrected: set[Reason] = set()
        for attempt in itertools.count(1):
            outcome = yield from self._attempt(operation, request, attempt)
            if not isinstance(outcome, _Failure):
                return outcome
            error = outcome.error
            repeatable = operation.idempotent or not error.may_have_acted
            if body_of(request) is None:  # An unsigned stream is gone once it has been sent.
                repeatable = isinstance(error, NetworkError) and not error.may_have_acted
            error.may_have_acted = may_have_acted = may_have_acted or error.may_have_acted

            if repeatable and outcome.corrected and outcome.corrected not in corrected:
                corrected.add(outcome.corrected)
            elif repeatable and outcome.transient and retries < self._max_retries:
                yield Sleep(wait_before(retries, outcome.wait_hint))
                retries += 1
            else:
                break
        raise error

    def _build(self, operation: Operation[T]) -> httpx.Request:
        url = operation.service.url + operation.path
        if query := join_query(operation.query):
            url = f"{url}?{query}"
        try:
            return httpx.Request(
                operation.method,
                url,
                headers={**self._headers, **operation.headers},
                content=operation.content,
                extensions=self._extensions,
            )
        except httpx.InvalidURL as error:
            raise ValueError(f"The request's URL is not valid: {error}") from None

    def _attempt(
        self, operation: Operation[T], request: httpx.Request, attempt: int
    ) -> Flow[T | _Failure]:
        send = Send(
            request,
            operation.service.scheme,
            self._credentials,
            self._clock,
            self._timeout,
            operation.streamed,
        )
        outcome: Reply | CloudError
        try:
            outcome = yield send
        except CloudError as error:
            if send.started is None:  # There were no credentials, or the client is closed.
                return _Failure(error)
            outcome = error
        signature = signature_of(request)
        assert signature is not None
        assert send.started is not None
        log_attempt(operation.name, attempt, send.started, outcome, signature.credentials)

        if isinstance(outcome, CloudError):
            failure = _Failure(
                scrubbed(outcome, signature.credentials), isinstance(outcome, NetworkError)
            )
        else:
            try:
                if operation.succeeded(outcome):
                    return operation.parse(outcome)
                failure = self._refusal(operation, outcome, signature)
            except APIError as error:  # A parser found that "200 OK" meant "not found".
                failure = _Failure(error)
            except ValueError as error:
                problem = describe(error)
                failure = _Failure(
                    malformed_reply(operation, problem, outcome, signature.credentials)
                )
        failure.error.may_have_acted |= isinstance(failure.error, ResponseError)
        return failure

    def _refusal(self, operation: Operation[T], reply: Reply, signature: Signature) -> _Failure:
        if 300 <= reply.status_code < 400:
            raise ValueError("it is a redirect, and a signed request is never sent elsewhere")
        code, message = code_and_message(reply)
        if reply.status_code < 300 and not code and (operation.secret or not operation.check):
            raise ValueError("it gives neither a result nor an error code")
        error_format = operation.service.error_format
        rule = find_rule(error_format.rules, reply.status_code, code, message)
        error = api_error(error_format, rule, code, message, reply, signature)
        if isinstance(error, AuthenticationError):
            corrected = self._correct(
                error.reason, signature, server_time(error_format, reply, message)
            )
            return _Failure(error, corrected=error.reason if corrected else None)
        transient = rule.error is RateLimitError or (rule.transient and operation.idempotent)
        wait = retry_after(reply, self._clock()) or error_format.asked_wait(reply, message)
        return _Failure(error, transient, wait)

    def _correct(self, reason: Reason, signature: Signature, theirs: datetime | None) -> bool:
        """Correct what we can for later attempts, and say whether another could now succeed."""
        if reason == "clock":
            # Against the date that was sent: another call may have corrected the clock since.
            if theirs is None or abs(theirs - signature.time) < NOTICEABLE_GAP:
                return False
            self._clock.set(theirs)
            return True
        if reason in ("expired_token", "bad_token", "unknown_key", "wrong_secret"):
            self._credentials.discard(signature.credentials)  # They may have been rotated.
        return reason == "expired_token" and self._credentials.renewable
