"""Shares SQLite's one writer between commits and the transactions that read their own writes.

A transaction that has replayed its log *parks* the writer between its statements, so that the next
one need not replay it all again. A parked writer is rolled back when someone else wants to write,
in this process or another, or when it has been idle for a while. It is first left for as long as
the replay took, so that two long transactions do not spend all their time undoing each other.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep
from typing import TYPE_CHECKING, Final, NamedTuple

from relxml.errors import LockTimeout, StorageError
from relxml.txn.sidecar import TURNSTILE, Sidecar
from relxml.txn.turns import Turns

if TYPE_CHECKING:
    from relxml.store.file import DatabaseFile
    from relxml.store.writer import Writer

_TICK_SECONDS: Final = 0.002
_IDLE_SECONDS: Final = 0.01
_MOST_IDLE_SECONDS: Final = 1.0
_IDLE_PER_REPLAY: Final = 4
_MOST_PROTECTED_SECONDS: Final = 1.0
_LEAST_TIMEOUT: Final = 2 * _MOST_PROTECTED_SECONDS
"""A commit or a parked writer is no lock, so even a client that waits for no lock waits for it."""


class _Parked(NamedTuple):
    writer: Writer
    protected_until: float
    idle_until: float
    thread: int


class WriterGate:
    """One per database and process. Whoever holds the turnstile is the next to write."""

    def __init__(self, sidecar: Sidecar, turns: Turns) -> None:
        self._sidecar = sidecar
        self._turns = turns
        self._turnstile = threading.Lock()
        self._inside = threading.Lock()
        self._parking = threading.Lock()
        self._parked: _Parked | None = None
        self._is_watched = False

    def enter(self, file: DatabaseFile, timeout: float) -> Writer:
        """The writer. Whoever gets it must `leave` or `park` it."""
        deadline = monotonic() + max(timeout, _LEAST_TIMEOUT)
        self._acquire(self._turnstile, file, deadline)
        try:
            while not self._sidecar.try_lock(TURNSTILE):
                if monotonic() > deadline:
                    raise _timed_out(file)
                self._turns.give_up()
                sleep(_TICK_SECONDS)
            with self._parking:
                if self._parked and self._parked.thread == threading.get_ident():
                    self._evict()
                self._evict_if_due(is_wanted=True)
            self._acquire(self._inside, file, deadline)
            try:
                return file.begin_write(max(0.0, deadline - monotonic()))
            except BaseException:
                self._inside.release()
                raise
        finally:
            try:
                self._sidecar.unlock(TURNSTILE)
            finally:
                self._turnstile.release()

    def _acquire(self, lock: threading.Lock, file: DatabaseFile, deadline: float) -> None:
        if not lock.acquire(blocking=False):
            self._turns.give_up()
            left = min(max(0.0, deadline - monotonic()), threading.TIMEOUT_MAX)
            if not lock.acquire(timeout=left):
                raise _timed_out(file)

    def leave(self, writer: Writer) -> None:
        """Roll `writer` back, unless it has committed, and let the next one in."""
        try:
            writer.rollback()
        finally:
            self._inside.release()

    @contextmanager
    def writer(self, file: DatabaseFile, timeout: float) -> Iterator[Writer]:
        writer = self.enter(file, timeout)
        try:
            yield writer
        finally:
            self.leave(writer)

    def park(self, writer: Writer, protected_until: float, replay_seconds: float) -> None:
        """Keep `writer` open for `resume`; `replay_seconds` is what it would cost to lose it."""
        patience = min(_MOST_IDLE_SECONDS, max(_IDLE_SECONDS, _IDLE_PER_REPLAY * replay_seconds))
        with self._parking:
            now = monotonic()
            protected_until = min(protected_until, now + _MOST_PROTECTED_SECONDS)
            self._parked = _Parked(writer, protected_until, now + patience, threading.get_ident())
            self._evict_if_due(self._is_wanted())
            if self._parked and not self._is_watched:
                threading.Thread(target=self._watch, name="relxml writer", daemon=True).start()
                self._is_watched = True

    def is_parked(self, writer: Writer) -> bool:
        parked = self._parked
        return parked is not None and parked.writer is writer

    def resume(self, writer: Writer) -> bool:
        """Take back a parked writer, unless it has been rolled back."""
        with self._parking:
            if not self.is_parked(writer):
                return False
            self._parked = None
            return True

    def _is_wanted(self) -> bool:
        if not self._turnstile.acquire(blocking=False):
            return True
        try:
            return self._sidecar.is_held_elsewhere(TURNSTILE)
        except StorageError:
            return True  # The database has been closed.
        finally:
            self._turnstile.release()

    def _evict_if_due(self, is_wanted: bool) -> None:
        parked = self._parked
        if parked is None:
            return
        due = min(parked.protected_until, parked.idle_until) if is_wanted else parked.idle_until
        if monotonic() >= due:
            self._evict()

    def _evict(self) -> None:
        parked, self._parked = self._parked, None
        if parked is not None:
            self.leave(parked.writer)

    def _watch(self) -> None:
        last_parked = monotonic()
        while True:
            sleep(_TICK_SECONDS)
            with self._parking:
                if self._parked is not None:
                    last_parked = monotonic()
                    self._evict_if_due(self._is_wanted())
                elif monotonic() > last_parked + 10 * _IDLE_SECONDS:
                    self._is_watched = False
                    return


def _timed_out(file: DatabaseFile) -> LockTimeout:
    return LockTimeout(f"another connection kept writing to {file.label} past the timeout")
