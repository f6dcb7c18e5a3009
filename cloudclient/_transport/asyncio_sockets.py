"""httpcore's backend on asyncio's socket methods.

asyncio's transports drop what they have not read once a write fails, and that may be a refusal.
"""

from __future__ import annotations

import asyncio
import re
import socket
import ssl
from collections.abc import Awaitable
from functools import partial
from typing import Any, TypeVar

import anyio
import httpcore
from aiohappyeyeballs import start_connection

from .sockets import READ_SIZE, Backend, Socket, connecting, read_error, write_error
from .threads import lookup_workers
from .tls import TlsSession

T = TypeVar("T")

NEXT_ADDRESS_DELAY = 0.25  # As RFC 8305 advises.


class AsyncioBackend(Backend, httpcore.AsyncNetworkBackend):
    async def connect_tcp(
        self, host: str, port: int, timeout: float | None = None, *unused: Any, **options: Any
    ) -> httpcore.AsyncNetworkStream:
        with connecting():
            raw = await self.within(timeout, _connect(host, port))
            return _TcpStream(self._adopt(raw), self)

    async def within(self, timeout: float | None, work: Awaitable[T]) -> T:
        if (seconds := self.timeout if timeout is None else timeout) is None:
            return await work
        with anyio.move_on_after(seconds):
            return await work
        raise TimeoutError


async def _connect(host: str, port: int) -> socket.socket:
    look_up = partial(socket.getaddrinfo, host, port, type=socket.SOCK_STREAM)
    is_name = not re.fullmatch(r"[\d.]+|.*:.*", host)
    addresses = await lookup_workers.get().run(look_up) if is_name else look_up()
    return await start_connection(addresses, happy_eyeballs_delay=NEXT_ADDRESS_DELAY)


class _Stream(httpcore.AsyncNetworkStream):
    async def start_tls(
        self,
        ssl_context: ssl.SSLContext,
        server_hostname: str | None = None,
        timeout: float | None = None,
    ) -> httpcore.AsyncNetworkStream:
        with connecting():
            tls = TlsSession(ssl_context, server_hostname)
            while not tls.handshake():
                await self.write(tls.to_send(), timeout)
                tls.receive(await self.read(READ_SIZE, timeout))
            await self.write(tls.to_send(), timeout)
        return _TlsStream(self, tls)


class _TcpStream(_Stream):
    """A socket that is ready needs no timer. It still yields, so that other tasks get the loop."""

    def __init__(self, socket: Socket, backend: AsyncioBackend) -> None:
        self._socket, self._backend, self._loop = socket, backend, asyncio.get_running_loop()

    async def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        await asyncio.sleep(0)
        try:
            with self._socket as raw:
                try:
                    return raw.recv(READ_SIZE)
                except BlockingIOError:
                    pass
                return await self._backend.within(timeout, self._loop.sock_recv(raw, READ_SIZE))
        except OSError as error:
            raise read_error(error) from error

    async def write(self, buffer: bytes, timeout: float | None = None) -> None:
        if not buffer:
            return
        try:
            with self._socket as raw:
                try:
                    rest = buffer[raw.send(buffer) :]
                except BlockingIOError:
                    rest = buffer
                if rest:
                    await self._backend.within(timeout, self._loop.sock_sendall(raw, rest))
        except OSError as error:
            raise write_error(error) from error
        await asyncio.sleep(0)

    async def aclose(self) -> None:
        self._socket.close()

    def get_extra_info(self, info: str) -> Any:
        return self._socket.get_extra_info(info)


class _TlsStream(_Stream):
    def __init__(self, inner: httpcore.AsyncNetworkStream, tls: TlsSession) -> None:
        self._inner, self._tls = inner, tls

    async def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        try:
            while (data := self._tls.decrypt()) is None:
                if answer := self._tls.to_send():
                    await self._inner.write(answer, timeout)
                self._tls.receive(await self._inner.read(READ_SIZE, timeout))
        except OSError as error:
            raise read_error(error) from error
        return data

    async def write(self, buffer: bytes, timeout: float | None = None) -> None:
        try:
            for records in self._tls.encrypt(buffer):
                await self._inner.write(records, timeout)
        except OSError as error:
            raise write_error(error) from error

    async def aclose(self) -> None:
        await self._inner.aclose()

    def get_extra_info(self, info: str) -> Any:
        return self._tls.get_extra_info(info) or self._inner.get_extra_info(info)
