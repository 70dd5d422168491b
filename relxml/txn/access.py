"""How one connection comes to write: alone, or under locks.

An update needs no locks if no transaction holds any from its start to its commit. Where there is no
lock file that is certain without making one, because nobody takes a first lock in a new lock file
before having held the writer once. So this module imports the lock table only when it is needed.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING

from relxml.errors import StorageError
from relxml.model.allocation import with_rare_collections
from relxml.store.file import DatabaseFile

if TYPE_CHECKING:
    from pathlib import Path

    from relxml.runtime.statement import Request, Statement
    from relxml.store.view import View
    from relxml.store.writer import Writer
    from relxml.txn.claims import Claim
    from relxml.txn.coordinator import Coordinator
    from relxml.txn.lock_manager import LockInfo


class Access:
    """Safe to share between threads."""

    def __init__(self, file: DatabaseFile) -> None:
        self.file = file
        self._coordinator: Coordinator | None = None
        self._settled: Coordinator | None = None
        self._detach: Callable[[], object] | None = None
        self._attaching = threading.Lock()

    def _has_lock_file(self) -> bool:
        return self._coordinator is not None or self.file.has_lock_file()

    def _attach(self) -> Coordinator:
        from relxml.txn.coordinator import attach, detach

        self._coordinator = attach(self.file.path)
        self._detach = weakref.finalize(self, detach, self._coordinator)
        return self._coordinator

    def _attached(self) -> Coordinator:
        with self._attaching:
            if self.file.closed:
                raise StorageError(f"{self.file.label} has been closed")
            return self._coordinator or self._attach()

    def coordinator(self) -> Coordinator:
        """The lock table and the writer gate, once no update that knows nothing of them runs."""
        if self._settled is not None:
            return self._settled
        self.file.check_writable()
        coordinator = self._attached()
        if not coordinator.locks.is_settled():
            with coordinator.gate.writer(self.file, self.file.timeout) as writer:
                coordinator.locks.settle(writer.next_id)
        self._settled = coordinator
        return coordinator

    def close(self) -> None:
        """To be called after the file's `close`. Also removes the lock file of a killed process."""
        with self._attaching, suppress(StorageError):
            if self._detach is None and self.file.is_writable and self.file.has_lock_file():
                self._attach()
            if self._detach is not None:
                self._detach()

    def locks(self) -> list[LockInfo]:
        return self._attached().locks.describe() if self._has_lock_file() else []

    def update_alone(self, statement: Statement, request: Request, token: str | None) -> bool:
        """Run an update without locks. False if it needs them, and nothing has been done."""
        from relxml.txn.effects import effects_of, write_files

        files: list[tuple[Path, bytes]] = []

        @with_rare_collections()
        def change(writer: Writer) -> bool:
            if token is not None and not writer.use_token(token):
                return False
            effects = effects_of(statement.start(writer.view, request))
            files[:] = effects.files
            if effects.edits:
                writer.apply(effects.edits)
            return bool(effects.edits or token is not None)

        is_done = self._write_alone(change)
        if is_done:
            write_files(files)
        return is_done

    def _write_alone(self, change: Callable[[Writer], bool]) -> bool:
        """Call `change`, and commit if it says that there is something to commit."""
        self.file.check_writable()
        if not self._has_lock_file():
            writer = self.file.begin_write()
            try:
                if not self._has_lock_file():
                    if change(writer):
                        writer.commit()
                    return True
            finally:
                writer.rollback()
        coordinator = self._attached()
        next_id = coordinator.locks.next_id_if_idle()
        if next_id is None:
            return False
        with coordinator.gate.writer(self.file, self.file.timeout) as writer:
            writer.next_id = max(writer.next_id, next_id)
            number = writer.view.commit_number + 1
            return not change(writer) or coordinator.locks.commit_if_idle(
                next_id, number, writer.commit
            )

    # Changes other than updates. Each is a transaction of its own.

    def changing_document(self, name: str) -> AbstractContextManager[Writer]:
        from relxml.txn.wide_claims import claim_for_document

        return self._changing(lambda view: claim_for_document(view, name))

    def changing_any_document(self) -> AbstractContextManager[Writer]:
        from relxml.txn.wide_claims import claim_for_everything

        return self._changing(claim_for_everything)

    def changing_derived(self) -> AbstractContextManager[Writer]:
        """For making or dropping a side table or a text index."""
        from relxml.txn.wide_claims import claim_for_derived

        return self._changing(claim_for_derived)

    def excluding_all(self) -> AbstractContextManager[None]:
        """For work that takes the writer by itself, while no transaction holds any lock."""
        from relxml.txn.wide_claims import claim_for_everything

        return self._holding(claim_for_everything)

    @contextmanager
    def _changing(self, claim_for: Callable[[View], Claim]) -> Iterator[Writer]:
        gate = self.coordinator().gate
        with self._holding(claim_for), gate.writer(self.file, self.file.timeout) as writer:
            yield writer
            writer.commit()

    @contextmanager
    def _holding(self, claim_for: Callable[[View], Claim]) -> Iterator[None]:
        from relxml.txn.lock_manager import Need, Ticket

        locks, ticket = self.coordinator().locks, Ticket(self.file.timeout)
        try:
            while True:
                position, view = locks.position(), self.file.snapshot()
                try:
                    claim = claim_for(view)
                finally:
                    view.close()
                need = Need(claim, claim, position, view.commit_number)
                if locks.acquire(ticket, need) is not None:
                    break
            yield
        finally:
            ticket.release(committed=True)
