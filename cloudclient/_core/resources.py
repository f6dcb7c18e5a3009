"""The public twins for VPCs. Each method is one statement; the behaviour is in `vpcs.py`."""

from __future__ import annotations

from collections.abc import AsyncIterator, Iterator, Mapping
from ipaddress import IPv4Network
from typing import Generic

from .drivers import AsyncDriver, Driver
from .paging import Page
from .vpcs import V_co, VpcFlows


class Vpcs(Generic[V_co]):
    """The VPCs of a sync client, on any cloud."""

    def __init__(self, driver: Driver, flows: VpcFlows[V_co]) -> None:
        self._driver = driver
        self._flows = flows

    def list(self, limit: int | None = None, marker: str | None = None) -> Page[V_co]:
        """One page of at most `limit` VPCs, starting at an earlier page's `next_marker`."""
        return self._driver.run(self._flows.list(limit, marker))

    def iter(self, page_size: int | None = None) -> Iterator[V_co]:
        """Every VPC, fetched a page at a time."""
        return self._driver.iterate(self._flows.pager(page_size))

    def get(self, id: str) -> V_co:
        """One VPC, or `NotFoundError`."""
        return self._driver.run(self._flows.get(id))

    def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> V_co:
        """Create a VPC. It may not be ready yet: see `wait`."""
        return self._driver.run(self._flows.create(name, cidr, description, tags))

    def update(
        self,
        id: str,
        *,
        name: str | None = None,
        description: str | None = None,
        cidr: str | IPv4Network | None = None,
    ) -> V_co:
        """Change the fields given, and return the VPC as it then is."""
        return self._driver.run(self._flows.update(id, name, description, cidr))

    def delete(self, id: str) -> None:
        """Delete a VPC, or raise `NotFoundError`."""
        return self._driver.run(self._flows.delete(id))

    def wait(self, id: str, timeout: float = 300) -> V_co:
        """Poll until the VPC is ready, or raise `WaitTimeoutError`."""
        return self._driver.run(self._flows.wait(id, timeout))


class AsyncVpcs(Generic[V_co]):
    """The VPCs of an async client, on any cloud."""

    def __init__(self, driver: AsyncDriver, flows: VpcFlows[V_co]) -> None:
        self._driver = driver
        self._flows = flows

    async def list(self, limit: int | None = None, marker: str | None = None) -> Page[V_co]:
        """One page of at most `limit` VPCs, starting at an earlier page's `next_marker`."""
        return await self._driver.run(self._flows.list(limit, marker))

    def iter(self, page_size: int | None = None) -> AsyncIterator[V_co]:
        """Every VPC, fetched a page at a time."""
        return self._driver.iterate(self._flows.pager(page_size))

    async def get(self, id: str) -> V_co:
        """One VPC, or `NotFoundError`."""
        return await self._driver.run(self._flows.get(id))

    async def create(
        self,
        *,
        name: str,
        cidr: str | IPv4Network,
        description: str | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> V_co:
        """Create a VPC. It may not be ready yet: see `wait`."""
        return await self._driver.run(self._flows.create(name, cidr, description, tags))

    async def update(
        self,
        id: str,
        *,
        name: str | None = None,
        description: str | None = None,
        cidr: str | IPv4Network | None = None,
    ) -> V_co:
        """Change the fields given, and return the VPC as it then is."""
        return await self._driver.run(self._flows.update(id, name, description, cidr))

    async def delete(self, id: str) -> None:
        """Delete a VPC, or raise `NotFoundError`."""
        return await self._driver.run(self._flows.delete(id))

    async def wait(self, id: str, timeout: float = 300) -> V_co:
        """Poll until the VPC is ready, or raise `WaitTimeoutError`."""
        return await self._driver.run(self._flows.wait(id, timeout))
