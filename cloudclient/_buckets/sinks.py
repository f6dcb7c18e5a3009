"""Where a download goes: to a path by offset, or to the user's file in order."""

from __future__ import annotations

import inspect
import io
import os
import re
import stat
import sys
import threading
from contextlib import suppress
from functools import partial
from typing import Any

from .._calls.flow import Flow
from .._errors import CloudError
from .sources import absolute
from .user_code import UserThread, plain_file

_BLOCK = 1024 * 1024


class PathSink:
    """Writes to a hidden file beside the user's, which takes its place once it is whole.

    Every method blocks. A cancel does not stop one that has begun, so each holds the lock.
    """

    def __init__(self, path: str) -> None:
        if os.path.basename(path) in ("", "."):
            raise ValueError(f"path must name a file, and {path!r} names a folder.")
        self._path, self._hidden = absolute(path), ""
        self._lock, self._closed = threading.Lock(), False

    def create(self) -> io.FileIO | None:
        """Make the hidden file. For a path such as /dev/stdout, return what to write to instead."""
        if (descriptor := _descriptor_of(self._path)) is not None:
            return io.FileIO(descriptor, "w", closefd=False)
        with self._lock:
            self._refuse_if_closed()
            if (found := _status(self._path)) and stat.S_ISLNK(found.st_mode):
                self._path = os.path.realpath(self._path)  # A link stays a link.
                found = _status(self._path)
            if found and not stat.S_ISREG(found.st_mode):
                raise ValueError(f"path must name a file, and {self._path} is not one.")
            name = f".cloudclient-{os.urandom(8).hex()}.part"
            hidden = os.path.join(os.path.dirname(self._path), name)
            try:
                os.close(os.open(hidden, os.O_CREAT | os.O_EXCL, 0o600 if found else 0o666))
            except OSError as error:
                raise OSError(error.errno, error.strerror, self._path) from None
            self._hidden = hidden
        return None

    def write(self, start: int, data: bytes) -> None:
        with self._lock:
            self._refuse_if_closed()
            with io.FileIO(self._hidden, "r+") as file:
                file.seek(start)
                _write_all(file, data)

    def commit(self) -> None:
        with self._lock:
            self._refuse_if_closed()
            found = _status(self._path)
            if found and not found.st_size and _fill_if_empty(self._path, self._hidden):
                os.unlink(self._hidden)
            else:
                if found:
                    os.chmod(self._hidden, stat.S_IMODE(found.st_mode))
                os.replace(self._hidden, self._path)
            self._hidden = ""

    def close(self) -> None:
        """Remove the hidden file, unless it has been committed."""
        with self._lock, suppress(OSError):
            self._closed = True
            if self._hidden:
                os.unlink(self._hidden)

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise CloudError("The transfer has stopped.")


class FileSink:
    """Writes to the user's open file, from its position."""

    def __init__(self, file: Any) -> None:
        write = getattr(file, "write", None)
        if not write or inspect.iscoroutinefunction(write) or isinstance(file, io.TextIOBase):
            raise TypeError(
                f"path must be a path or a file opened with 'wb', not {type(file).__name__}"
            )
        plain = plain_file(file, "write")
        self._is_pipe = isinstance(plain, io.IOBase) and not plain.seekable()
        self._file = plain if self._is_pipe else file
        self._thread = UserThread(file, may_block=plain is None or self._is_pipe)

    def write(self, data: bytes) -> Flow[None]:
        return self._thread.call(partial(self._write, data))

    def close(self) -> None:
        self._thread.close()

    def _write(self, data: bytes) -> None:
        file = self._file
        if self._is_pipe:  # Wait outside its buffer, whose lock `close` and Python's exit need.
            file.flush()
            file = getattr(file, "raw", file)
        for start in range(0, len(data), _BLOCK):
            if self._thread.stopped:
                return
            _write_all(file, data[start : start + _BLOCK])
        if hasattr(file, "flush"):
            file.flush()


def _write_all(file: Any, data: bytes) -> None:
    while data:
        count = file.write(data)
        if not isinstance(file, io.RawIOBase):  # Only such a file may take less than it is given.
            return
        if not count:
            raise BlockingIOError("The file takes no more bytes. It must be a blocking one.")
        data = data[count:]


def _status(path: str) -> os.stat_result | None:
    try:
        return os.lstat(path)
    except FileNotFoundError:
        return None


def _descriptor_of(path: str) -> int | None:
    """Return the descriptor for which a path such as /dev/stdout stands."""
    for _ in range(40):  # As many links as Linux follows.
        folder, name = os.path.split(path)
        if name.isdecimal() and re.fullmatch(
            rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", os.path.realpath(folder)
        ):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _fill_if_empty(path: str, source: str) -> bool:
    """Keep an empty file the same file: it has nothing to protect, and may be held open."""
    if not (os.path.isfile(path) and os.access(path, os.W_OK)):
        return False
    with io.FileIO(path, "r+") as file, open(source, "rb") as whole:
        if sys.platform != "win32":  # Another download, of any process, may be filling it.
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if isinstance(error, BlockingIOError):  # Else this file system has no locks.
                    return False
        if os.fstat(file.fileno()).st_size:
            return False
        try:
            while block := whole.read(_BLOCK):
                _write_all(file, block)
        except BaseException:
            file.truncate(0)
            raise
    return True
