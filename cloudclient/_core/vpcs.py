"""The VPC model and life cycle that the three clouds share."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from ipaddress import IPv4Network
from typing import Any, ClassVar, Generic

from pydantic import Field
from typing_extensions import TypeVar

from .._errors import CloudError, NotFoundError, WaitTimeoutError
from . import arguments
from .flow import Flow, Sleep
from .models import Model, Text, UtcTime
from .paging import Page, Pager

MAX_LIMIT = 2000


class Vpc(Model):
    """A VPC on any cloud. Text that the cloud lacks or leaves null is ""."""

    id: str = Field(min_length=1)
    name: Text = ""
    cidr: Text = ""
    status: Text = ""
    description: Text = ""
    created_at: UtcTime = None


V_co = TypeVar("V_co", bound=Vpc, covariant=True, default=Vpc)


class VpcFlows(ABC, Generic[V_co]):
    """Checks the arguments and holds the common logic. A cloud supplies the five requests."""

    ready_statuses: ClassVar[frozenset[str]]
    failed_statuses: ClassVar[frozenset[str]] = frozenset()

    def list(self, limit: int | None, marker: str | None, **filters: Any) -> Flow[Page[V_co]]:
        if limit is not None:
            arguments.whole_number("limit", limit, 1, MAX_LIMIT)
        if marker is not None:
            arguments.text("marker", marker)
        return self._list(limit, marker, filters)

    def pager(self, page_size: int | None, **filters: Any) -> Pager[V_co]:
        if page_size is not None:
            arguments.whole_number("page_size", page_size, 1, MAX_LIMIT)
        return Pager(lambda marker: self._list(page_size, marker, filters))

    def get(self, id: str) -> Flow[V_co]:
        return self._get(arguments.text("id", id))

    def create(
        self,
        name: str,
        cidr: str | IPv4Network,
        description: str | None,
        tags: Mapping[str, str] | None,
        **options: Any,
    ) -> Flow[V_co]:
        fields = {"description": description, "tags": tags or None, **options}
        fields |= {"name": arguments.text("name", name), "cidr": arguments.cidr_block(cidr)}
        return self._create(_given(fields))

    def update(
        self, id: str, name: str | None, description: str | None, cidr: str | IPv4Network | None
    ) -> Flow[V_co]:
        fields = _given(
            {
                "name": None if name is None else arguments.text("name", name),
                "description": description,
                "cidr": None if cidr is None else arguments.cidr_block(cidr),
            }
        )
        if not fields:
            raise ValueError("Give something to update: name, description or cidr.")
        return self._update(arguments.text("id", id), fields)

    def delete(self, id: str) -> Flow[None]:
        try:
            yield from self._delete(arguments.text("id", id))
        except NotFoundError as error:
            if not error.may_have_acted:  # Else it is gone because an earlier attempt worked.
                raise

    def wait(self, id: str, timeout: float) -> Flow[V_co]:
        deadline = time.monotonic() + arguments.seconds("timeout", timeout, zero_ok=True)
        pause = 0.25
        while True:
            vpc = yield from self.get(id)
            if vpc.status in self.ready_statuses:
                return vpc
            if vpc.status in self.failed_statuses:
                raise CloudError(f"The VPC {id} will not be ready: its status is {vpc.status}.")
            left = deadline - time.monotonic()
            if left <= 0:
                raise WaitTimeoutError(
                    f"The VPC {id} still has the status {vpc.status!r} after {timeout:g} seconds."
                )
            yield Sleep(min(pause, left))
            pause = min(pause * 2, 5)

    def _read_back(self, id: str) -> Flow[V_co]:
        """For a cloud whose reply to a change does not hold the VPC."""
        try:
            return (yield from self._get(id))
        except CloudError as error:
            error.may_have_acted = True
            raise

    @abstractmethod
    def _list(
        self, limit: int | None, marker: str | None, filters: dict[str, Any]
    ) -> Flow[Page[V_co]]: ...

    @abstractmethod
    def _get(self, id: str) -> Flow[V_co]: ...

    @abstractmethod
    def _create(self, fields: dict[str, Any]) -> Flow[V_co]: ...

    @abstractmethod
    def _update(self, id: str, fields: dict[str, Any]) -> Flow[V_co]: ...

    @abstractmethod
    def _delete(self, id: str) -> Flow[None]: ...


def no_such_vpc(id: str, request_id: str | None) -> NotFoundError:
    """For a cloud that answers 200 with nothing."""
    return NotFoundError(f"There is no VPC {id!r}.", status_code=200, request_id=request_id)


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
