"""The two drivers that run flows. They hold the I/O, and make no decisions."""

from __future__ import annotations

import time
from collections.abc import AsyncIterator, Iterator
from typing import Any, TypeVar, cast

import anyio

from .._auth.signatures import aload_body, load_body, sign
from .._calls.flow import Exclusive, Flow, Send, Sleep
from .._calls.paging import Pager
from .._calls.reply import Reply
from .._errors import CloudError, ConfigurationError
from .connections import AsyncConnections, Connections
from .exchange import aexchange, exchange

T = TypeVar("T")


class Driver:
    def __init__(self, connections: Connections) -> None:
        self.connections = connections
        self.closed = False

    def run(self, flow: Flow[T]) -> T:
        try:
            step = next(flow)
            while True:
                try:
                    result = self._do(step)
                except CloudError as error:
                    result = error
                step = flow.throw(result) if isinstance(result, CloudError) else flow.send(result)
        except StopIteration as stop:
            return cast(T, stop.value)

    def iterate(self, pager: Pager[T]) -> Iterator[T]:
        while not pager.done:
            yield from self.run(pager.next_page())

    def _do(self, step: Send | Sleep | Exclusive) -> Any:
        if isinstance(step, Send):
            return self._send(step)
        if isinstance(step, Sleep):
            return time.sleep(step.seconds)
        with self.connections.lock(step.key):
            return self.run(step.flow)

    def _send(self, step: Send) -> Reply:
        if self.closed:
            raise ConfigurationError("The client is closed.")
        request, keys = step.request, step.credentials
        load_body(request, step.scheme)
        keys.get()  # Before we take a place, which a slow provider would keep from other tenants.
        with self.connections.borrow(request.url) as connection:
            # Signed only now, so that time in the queue cannot age the date or the keys.
            sign(request, step.scheme, keys.usable() or keys.get(), step.clock())
            step.started = time.perf_counter()
            reply = exchange(connection.client, request, step.timeout)
            connection.stream = reply.response.extensions.get("network_stream")
            return reply


class AsyncDriver:
    def __init__(self, connections: AsyncConnections) -> None:
        self.connections = connections
        self.closed = False

    async def run(self, flow: Flow[T]) -> T:
        try:
            step = next(flow)
            while True:
                try:
                    result = await self._do(step)
                except CloudError as error:
                    result = error
                step = flow.throw(result) if isinstance(result, CloudError) else flow.send(result)
        except StopIteration as stop:
            return cast(T, stop.value)

    async def iterate(self, pager: Pager[T]) -> AsyncIterator[T]:
        while not pager.done:
            for item in await self.run(pager.next_page()):
                yield item

    async def _do(self, step: Send | Sleep | Exclusive) -> Any:
        if isinstance(step, Send):
            return await self._send(step)
        if isinstance(step, Sleep):
            return await anyio.sleep(step.seconds)
        async with await self.connections.lock(step.key):
            return await self.run(step.flow)

    async def _send(self, step: Send) -> Reply:
        if self.closed:
            raise ConfigurationError("The client is closed.")
        request, keys = step.request, step.credentials
        await aload_body(request, step.scheme)
        await keys.aget()
        async with self.connections.borrow(request.url) as connection:
            sign(request, step.scheme, keys.usable() or await keys.aget(), step.clock())
            step.started = time.perf_counter()
            reply = await aexchange(connection.client, request, step.timeout)
            connection.stream = reply.response.extensions.get("network_stream")
            return reply
