"""Shows other copies of SQLite in this process that a database is open.

SQLite's file locks belong to the process, so Python's own `sqlite3` module cannot see those that
apsw holds. It would take itself for the only user, reset the WAL's index and, on closing, delete
the WAL from under us, with every commit that follows. Linux has locks that belong to an open file
instead, and those it does see. They are held on the bytes by which SQLite says "in use".
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_BYTES_IN_USE = {"": (0x40000002, 510), "-shm": (128, 1)}

_guard = threading.RLock()
_presences: dict[tuple[int, str], Presence] = {}


class Presence:
    """One for each file and process, since closing any descriptor drops SQLite's own locks."""

    def __init__(self, key: tuple[int, str]) -> None:
        self._key = key
        self._users = 0
        self._descriptors: list[int] = []

    @classmethod
    def enter(cls, path: str) -> Presence:
        """To be called before the first connection is opened."""
        key = os.getpid(), path
        with _guard:
            presence = _presences.setdefault(key, cls(key))
            presence._users += 1
        return presence

    def show(self) -> None:
        """To be called once a connection has read the database."""
        path = self._key[1]
        with _guard, suppress(OSError):
            if sys.platform == "linux" and not self._descriptors:
                for suffix, (start, length) in _BYTES_IN_USE.items():
                    self._descriptors.append(os.open(path + suffix, os.O_RDONLY))
                    _lock(self._descriptors[-1], start, length)

    @contextmanager
    def leaving(self) -> Iterator[None]:
        """Close the connections in this block, in which the last one may remove the WAL."""
        with _guard:
            self._users -= 1
            descriptors = [] if self._users else _presences.pop(self._key)._descriptors
            for descriptor in descriptors:
                with suppress(OSError):
                    _lock(descriptor, 0, 0, release=True)
            try:
                yield
            finally:
                for descriptor in descriptors:
                    os.close(descriptor)


def _lock(descriptor: int, start: int, length: int, release: bool = False) -> None:
    if sys.platform == "linux":
        import fcntl
        import struct

        kind = fcntl.F_UNLCK if release else fcntl.F_RDLCK
        request = struct.pack("hhqqi4x", kind, os.SEEK_SET, start, length, 0)
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)


def _after_fork() -> None:
    global _guard
    _guard = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)
