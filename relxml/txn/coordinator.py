"""The one set of sidecar, lock manager and writer gate that a process has for a database."""

from __future__ import annotations

import os
import threading
from contextlib import suppress

from relxml.store.file import LOCK_FILE_SUFFIX
from relxml.txn.lock_manager import LockManager
from relxml.txn.sidecar import Sidecar
from relxml.txn.turns import Turns
from relxml.txn.writer_gate import WriterGate


class Coordinator:
    """Shared by every `Database` on one file: closing a second handle would drop the OS locks."""

    def __init__(self, database_path: str) -> None:
        self.sidecar = Sidecar(database_path)
        self.turns = Turns()
        self.locks = LockManager(self.sidecar, self.turns)
        self.gate = WriterGate(self.sidecar, self.turns)
        self.users = 0


_attached: dict[tuple[int, int], Coordinator] = {}
_attaching = threading.RLock()
"""Reentrant, because the collector may detach a forgotten connection at any time."""


def attach(database_path: str) -> Coordinator:
    with _attaching:
        coordinator = None
        with suppress(OSError):
            status = os.stat(database_path + LOCK_FILE_SUFFIX)
            coordinator = _attached.get((status.st_dev, status.st_ino))
        if coordinator is None:
            coordinator = Coordinator(database_path)
            _attached[coordinator.sidecar.identity] = coordinator
        coordinator.users += 1
        return coordinator


def detach(coordinator: Coordinator) -> None:
    with _attaching:
        coordinator.users -= 1
        if not coordinator.users and coordinator.sidecar.is_open:
            del _attached[coordinator.sidecar.identity]
            coordinator.locks.close()


def _start_afresh() -> None:
    """A forked child has none of its parent's OS locks, so it must not pass for its parent."""
    global _attaching
    _attaching = threading.RLock()
    while _attached:
        _attached.popitem()[1].sidecar.abandon()


os.register_at_fork(after_in_child=_start_afresh)
