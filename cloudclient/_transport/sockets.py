"""The socket of a connection, and httpcore's backend on it for threads."""

from __future__ import annotations

import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpcore

from .._process import new_lock
from .._time import NO_DEADLINE, Deadline
from .tls import TlsSession

READ_SIZE = 128 * 1024
"""Eight TLS records, which httpcore gets at once. Its cost is for each read, not for each byte."""


class Socket:
    """A socket that any thread may close. Use it in a `with` block for each read or write.

    While it is in use it is only shut down, which ends the wait. Its user then closes it, so that
    no one is left waiting on a descriptor that now belongs to another connection.
    """

    def __init__(self, raw: socket.socket) -> None:
        raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._raw, self._lock = raw, new_lock()
        self._in_use = self._closed = False

    def __enter__(self) -> socket.socket:
        with self._lock:
            self._in_use = True
        return self._raw

    def __exit__(self, kind: object, *exc_info: object) -> None:
        with self._lock:
            self._in_use = False
            if self._closed:
                self._raw.close()
                if kind is None:  # Or the end of the wait would pass for the end of the reply.
                    raise ConnectionAbortedError("The connection was closed.")

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._closed = True
            if self._in_use:
                self._raw.shutdown(socket.SHUT_RDWR)
            else:
                self._raw.close()

    def get_extra_info(self, info: str) -> Any:
        if info == "is_readable":  # httpcore asks this to learn whether the peer has hung up.
            try:
                if self._raw.getblocking():
                    self._raw.setblocking(False)
                self._raw.recv(1, socket.MSG_PEEK)
            except OSError as error:
                return not isinstance(error, BlockingIOError)
            return True
        if info in ("client_addr", "server_addr"):
            return self._raw.getsockname() if info == "client_addr" else self._raw.getpeername()
        return self._raw if info == "socket" else None


class Backend:
    """Owns the socket of one connection, from before any handshake."""

    aborted = False
    deadline: Deadline = NO_DEADLINE
    """For threads, the end of the exchange under way. A task's is a cancel scope."""
    timeout: float | None = None
    """For a read or a write to which httpcore gives none, as in a SOCKS handshake."""
    _socket: Socket | None = None

    def abort(self) -> None:
        """End the connection for good, from any thread."""
        self.aborted = True
        if self._socket:
            self._socket.close()

    def _adopt(self, raw: socket.socket) -> Socket:
        self._socket = Socket(raw)
        if self.aborted:
            self._socket.close()
        return self._socket


@contextmanager
def connecting() -> Iterator[None]:
    """Raise any failure as one to connect, which tells that no request has been sent."""
    try:
        yield
    except (TimeoutError, httpcore.TimeoutException) as error:
        raise httpcore.ConnectTimeout(error) from error
    except (OSError, httpcore.NetworkError) as error:
        raise httpcore.ConnectError(error) from error


def read_error(error: OSError) -> Exception:
    return (httpcore.ReadTimeout if isinstance(error, TimeoutError) else httpcore.ReadError)(error)


def write_error(error: OSError) -> Exception:
    """After a WriteError httpcore still reads, and so finds a refusal that came with a hang-up."""
    timed_out = isinstance(error, TimeoutError)
    return (httpcore.WriteTimeout if timed_out else httpcore.WriteError)(error)


class ThreadBackend(Backend, httpcore.NetworkBackend):
    def connect_tcp(
        self, host: str, port: int, timeout: float | None = None, *unused: Any, **options: Any
    ) -> httpcore.NetworkStream:
        with connecting():
            raw = socket.create_connection((host, port), self.time_left(timeout))
            return _TcpStream(self._adopt(raw), self)

    def time_left(self, timeout: float | None) -> float | None:
        if (seconds := self.deadline.cap(self.timeout if timeout is None else timeout)) == 0:
            raise TimeoutError
        return seconds


class _Stream(httpcore.NetworkStream):
    def start_tls(
        self,
        ssl_context: ssl.SSLContext,
        server_hostname: str | None = None,
        timeout: float | None = None,
    ) -> httpcore.NetworkStream:
        with connecting():
            tls = TlsSession(ssl_context, server_hostname)
            while not tls.handshake():
                self.write(tls.to_send(), timeout)
                tls.receive(self.read(READ_SIZE, timeout))
            self.write(tls.to_send(), timeout)
        return _TlsStream(self, tls)


class _TcpStream(_Stream):
    def __init__(self, socket: Socket, backend: ThreadBackend) -> None:
        self._socket, self._backend = socket, backend

    def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        try:
            with self._socket as raw:
                raw.settimeout(self._backend.time_left(timeout))
                return raw.recv(READ_SIZE)
        except OSError as error:
            raise read_error(error) from error

    def write(self, buffer: bytes, timeout: float | None = None) -> None:
        try:
            if buffer:
                with self._socket as raw:
                    raw.settimeout(self._backend.time_left(timeout))
                    raw.sendall(buffer)
        except OSError as error:
            raise write_error(error) from error

    def close(self) -> None:
        self._socket.close()

    def get_extra_info(self, info: str) -> Any:
        return self._socket.get_extra_info(info)


class _TlsStream(_Stream):
    def __init__(self, inner: httpcore.NetworkStream, tls: TlsSession) -> None:
        self._inner, self._tls = inner, tls

    def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        try:
            while (data := self._tls.decrypt()) is None:
                if answer := self._tls.to_send():
                    self._inner.write(answer, timeout)
                self._tls.receive(self._inner.read(READ_SIZE, timeout))
        except OSError as error:
            raise read_error(error) from error
        return data

    def write(self, buffer: bytes, timeout: float | None = None) -> None:
        try:
            for records in self._tls.encrypt(buffer):
                self._inner.write(records, timeout)
        except OSError as error:
            raise write_error(error) from error

    def close(self) -> None:
        self._inner.close()

    def get_extra_info(self, info: str) -> Any:
        return self._tls.get_extra_info(info) or self._inner.get_extra_info(info)
