"""The two drivers that run flows. They hold the I/O, and no decisions."""

from __future__ import annotations

import threading
import time
from collections.abc import AsyncIterator, Iterator
from typing import Any, TypeVar, cast

import anyio
import httpx

from .._auth.signatures import aload_body, load_body, sign
from .._calls.attempts import Caller
from .._calls.flow import Exclusive, Flow, Send, Sleep
from .._calls.paging import Pager
from .._errors import CloudError
from .connections import AsyncConnections, Connections
from .exchange import aexchange, exchange

T = TypeVar("T")


class Driver:
    def __init__(self, caller: Caller, size: int, http_client: httpx.Client | None) -> None:
        self.connections = Connections(size, http_client)
        self._caller = caller
        self._lock = threading.Lock()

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
        if isinstance(step, Sleep):
            return time.sleep(step.seconds)
        if isinstance(step, Exclusive):
            with self._lock:
                return self.run(step.flow)
        request, caller = step.request, self._caller
        load_body(request, step.scheme)
        # Signed only now, so that time in the queue cannot age the date or the keys.
        with self.connections.borrow(request.url.netloc) as client:
            sign(request, step.scheme, caller.credentials.get(), caller.now())
            step.started = time.perf_counter()
            return exchange(client, request, caller.timeout)


class AsyncDriver:
    def __init__(self, caller: Caller, size: int, http_client: httpx.AsyncClient | None) -> None:
        self.connections = AsyncConnections(size, http_client)
        self._caller = caller
        self._lock = anyio.Lock()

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
        if isinstance(step, Sleep):
            return await anyio.sleep(step.seconds)
        if isinstance(step, Exclusive):
            async with self._lock:
                return await self.run(step.flow)
        request, caller = step.request, self._caller
        await aload_body(request, step.scheme)
        async with self.connections.borrow(request.url.netloc) as client:
            sign(request, step.scheme, await caller.credentials.aget(), caller.now())
            step.started = time.perf_counter()
            return await aexchange(client, request, caller.timeout)
