"""An operation: one request to one service, and how to read its reply."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from .._signing.scheme import Scheme
from .refusals import Rule
from .reply import Reply

T = TypeVar("T")


def succeeded_by_status(reply: Reply) -> bool:
    return 200 <= reply.status_code < 300


@dataclass(frozen=True, slots=True)
class Service:
    url: str
    scheme: Scheme
    rules: Sequence[Rule]
    succeeded: Callable[[Reply], bool] = succeeded_by_status


@dataclass(slots=True, repr=False)
class Operation(Generic[T]):
    name: str
    """What logs and errors call it."""
    service: Service
    method: str
    path: str
    """Already percent-encoded."""
    parse: Callable[[Reply], T]
    idempotent: bool
    """Whether sending it twice does no more than sending it once."""
    query: Iterable[tuple[str, str]] = ()
    headers: Mapping[str, Any] = field(default_factory=dict)
    """Names in lower case, values as ASCII text or as bytes."""
    content: Any = None
    """Anything that httpx takes as `content=`."""
