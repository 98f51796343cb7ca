"""Append to a results file, as its only writer."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self
from weakref import WeakSet

from risbook.store import rows
from risbook.store.rows import Row


class Writer:
    """Holds the file's lock until it is closed. The system frees the lock if the process dies."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if path.exists() and not stat.S_ISREG(path.stat().st_mode):
            raise ValueError(f"store must be a file, and {path} is not one")
        self._file = path.open("a+b", buffering=0)
        _open_writers.add(self)
        try:
            self._lock()
            self._data = self._read()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._file.close()

    def stored(self) -> Iterator[Row]:
        """The rows that the file held. Read them all, once, before the first `append`."""
        data, self._data = self._data, b""
        if (rows.HEADER + b"\n").startswith(data):
            self._write((rows.HEADER + b"\n")[len(data) :])
            return
        sound = rows.sound_length(self._path, data)
        yield from rows.parse(self._path, data[:sound])
        if sound < len(data):
            self._file.truncate(sound)
        elif not data.endswith(b"\n"):
            self._write(b"\n")

    def append(self, new: Iterable[Row]) -> None:
        self._write(b"".join(row.line() for row in new))

    def _read(self) -> bytes:
        self._file.seek(0)
        start = self._file.read(len(rows.HEADER) + 8)
        if rows.HEADER.startswith(start) or rows.is_appendable(start):
            if os.fstat(self._file.fileno()).st_size > rows.MAX_BYTES:
                raise ValueError(f"{self._path} is larger than the limit of 2,048 MB")
            return start + self._file.readall()
        if not rows.is_results(self._path):
            raise ValueError(
                f"{self._path} is not a risbook results file, and was left alone: choose another"
            )
        next(rows.read(self._path), None)  # a newer format is the better explanation
        raise ValueError(
            f"{self._path} was saved again by another program, so it can be read but not added "
            f"to: run `risbook merge {self._path} --into NEW.csv`, and go on with the new file"
        )

    def _write(self, data: bytes) -> None:
        if not data:
            return
        length, left = self._file.seek(0, os.SEEK_END), memoryview(data)
        try:
            if length + len(data) > rows.MAX_BYTES:
                raise OSError(errno.EFBIG, "the file has reached 2,048 MB; merge compacts it")
            while left:
                left = left[self._file.write(left) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(length)
            raise OSError(
                error.errno,
                f"cannot add to {self._path}: {error.strerror}. Its earlier counts are safe, and "
                "the same call will resume from them",
            ) from None

    def _lock(self) -> None:
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(rows.MAX_BYTES - 1)  # a byte that no reader wants
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BlockingIOError(
                f"another run is writing to {self._path}: give each run its own file, and merge "
                "them afterwards"
            ) from None
        except OSError as error:
            reason = f"cannot lock {self._path} ({error.strerror}): put it on another disk"
            raise OSError(error.errno, reason) from None


_open_writers: WeakSet[Writer] = WeakSet()


def _close_in_child() -> None:
    """A forked worker would keep the lock after its parent had gone."""
    for writer in _open_writers:
        writer._file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
