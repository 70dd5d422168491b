"""The file beside a database through which processes share their locks.

It holds a journal of records, and its first bytes double as OS locks, which the kernel takes back
from a process that dies. A record counts only once the header points past it, so a process killed
at any moment leaves a whole journal. Nothing here is durable: whoever finds the file unused empties
it, and whoever leaves it last removes it.

POSIX locks belong to the process, so there is one `Sidecar` per file and process, and the caller
keeps its threads from taking the same lock at once.
"""

from __future__ import annotations

import errno
import fcntl
import marshal
import os
import struct
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Final, TypeAlias

from relxml.errors import StorageError
from relxml.store.file import LOCK_FILE_SUFFIX

Record: TypeAlias = tuple[Any, ...]

_MUTEX: Final = 0
_IN_USE: Final = 1
TURNSTILE: Final = 2
_FIRST_SESSION: Final = 16

_MAGIC: Final = b"relxmlL1"
_HEADER: Final = struct.Struct("<8sQQQ")
"""The magic, how often the journal has been rewritten, and where it starts and ends."""
_LENGTH: Final = struct.Struct("<I")
_MARSHAL_VERSION: Final = 4
_LEAST_REWRITE: Final = 1 << 19


class Sidecar:
    """One process's handle on the file. `session` is the byte it locks for as long as it lives."""

    def __init__(self, database_path: str) -> None:
        self.path = database_path + LOCK_FILE_SUFFIX
        self.session = _FIRST_SESSION + int.from_bytes(os.urandom(6))
        self._epoch = self._start = self._end = 0
        self._rewrite_at = _LEAST_REWRITE
        self._file = -1
        self._in_hand = threading.RLock()
        """Keeps `close` from taking the descriptor away under a thread that has no mutex."""
        with self._reporting():
            try:
                self._open(os.stat(database_path).st_mode & 0o666)
            except BaseException:
                self.abandon()
                raise

    def _open(self, permissions: int) -> None:
        while True:
            self._file = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, permissions)
            self.lock()
            status = os.fstat(self._file)
            if status.st_nlink:
                break
            # The last user removed the file while this process waited for the mutex.
            self.abandon()
        self.identity = status.st_dev, status.st_ino
        if self.try_lock(_IN_USE):
            self._empty(status.st_size, permissions)
        fcntl.lockf(self._file, fcntl.LOCK_SH, 1, _IN_USE)
        fcntl.lockf(self._file, fcntl.LOCK_EX, 1, self.session)
        self.unlock()

    def _empty(self, size: int, permissions: int) -> None:
        if size and os.pread(self._file, len(_MAGIC), 0).strip(b"\0") not in (b"", _MAGIC):
            raise StorageError(f"{self.path} is not a relxml lock file; move it out of the way")
        # Whoever may write the database must be able to lock it, whatever this process's umask.
        with suppress(PermissionError):
            os.fchmod(self._file, permissions)
        self._write(_HEADER.pack(_MAGIC, 1, _HEADER.size, _HEADER.size), 0)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> StorageError:
        return StorageError(f"cannot use the lock file {self.path}: {error.strerror}")

    @property
    def is_open(self) -> bool:
        return self._file >= 0

    def close(self) -> None:
        """Leave, and remove the file if no other process uses it."""
        with self._in_hand:
            with suppress(OSError, StorageError):
                self.lock()
                if self.try_lock(_IN_USE) and os.fstat(self._file).st_nlink:
                    os.unlink(self.path)
            self.abandon()

    def abandon(self) -> None:
        """Let go of the file without touching it, as the child of a fork must."""
        if self.is_open:
            os.close(self._file)
            self._file = -1

    # OS locks

    def _descriptor(self) -> int:
        if not self.is_open:
            raise StorageError("the database was closed, or was opened before this process forked")
        return self._file

    def lock(self) -> None:
        """Take the mutex, which guards the journal."""
        while True:
            try:
                fcntl.lockf(self._descriptor(), fcntl.LOCK_EX, 1, _MUTEX)
                return
            except OSError as error:
                # The kernel sees a cycle where two threads merely use two databases.
                if error.errno != errno.EDEADLK:
                    raise self._failure(error) from None

    def unlock(self, byte: int = _MUTEX) -> None:
        with self._in_hand:
            if self.is_open:
                fcntl.lockf(self._file, fcntl.LOCK_UN, 1, byte)

    def try_lock(self, byte: int) -> bool:
        try:
            with self._in_hand:
                fcntl.lockf(self._descriptor(), fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
        except (BlockingIOError, PermissionError):
            return False
        except OSError as error:
            raise self._failure(error) from None
        return True

    def is_held_elsewhere(self, byte: int) -> bool:
        """Whether another process holds `byte`, which this one must not hold."""
        if not self.try_lock(byte):
            return True
        self.unlock(byte)
        return False

    def is_alive(self, session: int) -> bool:
        return session == self.session or self.is_held_elsewhere(session)

    # The journal. All of these need the mutex.

    def read(self) -> list[Record]:
        """The records that this process has not seen; all of them after a rewrite or `forget`."""
        try:
            _, epoch, start, end = _HEADER.unpack(os.pread(self._file, _HEADER.size, 0))
            seen = self._end if epoch == self._epoch else start
            records = _decode(os.pread(self._file, end - seen, seen)) if end > seen else []
        except OSError as error:
            raise self._failure(error) from None
        except (struct.error, ValueError, EOFError, TypeError):
            raise StorageError(f"{self.path} is damaged; close every connection") from None
        self._epoch, self._start, self._end = epoch, start, end
        return records

    def forget(self) -> None:
        self._epoch = 0

    def append(self, record: Record) -> None:
        self._publish(_encode([record]), self._end, self._epoch, self._start)

    @property
    def wants_rewrite(self) -> bool:
        return self._end - self._start > self._rewrite_at

    def rewrite(self, records: Sequence[Record]) -> None:
        """Replace the journal. The old one is not overwritten before the new one counts."""
        data = _encode(records)
        start = _HEADER.size if _HEADER.size + len(data) <= self._start else self._end
        self._publish(data, start, self._epoch + 1, start)
        self._rewrite_at = max(_LEAST_REWRITE, 4 * len(data))
        with self._reporting():
            os.ftruncate(self._file, self._end)

    def _publish(self, data: bytes, offset: int, epoch: int, start: int) -> None:
        end = offset + len(data)
        try:
            self._write(data, offset)
            self._write(_HEADER.pack(_MAGIC, epoch, start, end), 0)
        except OSError as error:
            raise self._failure(error) from None
        self._epoch, self._start, self._end = epoch, start, end

    def _write(self, data: bytes, offset: int) -> None:
        while data:
            written = os.pwrite(self._file, data, offset)
            data, offset = data[written:], offset + written


def _encode(records: Sequence[Record]) -> bytes:
    bodies = [marshal.dumps(record, _MARSHAL_VERSION) for record in records]
    return b"".join([_LENGTH.pack(len(body)) + body for body in bodies])


def _decode(data: bytes) -> list[Record]:
    records = []
    offset = 0
    while offset < len(data):
        start = offset + _LENGTH.size
        offset = start + _LENGTH.unpack_from(data, offset)[0]
        records.append(marshal.loads(data[start:offset]))
    return records
