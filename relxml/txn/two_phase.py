"""One transaction under strict two-phase locking.

A statement is evaluated first and locked afterwards, in one step. It has no effect before its locks
are granted on a state that no commit has outdated; until then it is simply evaluated again.
"""

from __future__ import annotations

from time import monotonic
from typing import TYPE_CHECKING, Final

from relxml.errors import DeadlockError, TransactionError
from relxml.runtime.statement import Request, Statement
from relxml.store.view import View
from relxml.txn.access import Access
from relxml.txn.effects import Effects, effects_of, write_files
from relxml.txn.evaluation import Found, Outcome, evaluate, keep_result
from relxml.txn.lock_manager import Need, Ticket
from relxml.txn.private_log import PrivateLog
from relxml.txn.words import check_nesting

if TYPE_CHECKING:
    from pathlib import Path

SERIALIZABLE: Final = "serializable"
_LOCKS_READS: Final = {
    "read uncommitted": False,
    "read committed": False,
    "repeatable read": True,
    SERIALIZABLE: True,
}


def checked_level(isolation: object) -> str:
    level = isolation.lower().replace("_", " ") if isinstance(isolation, str) else None
    if level is None or level not in _LOCKS_READS:
        known = ", ".join(map(repr, _LOCKS_READS))
        raise TransactionError(f"{isolation!r} is not an isolation level; the levels are {known}")
    return level


class TwoPhase:
    """For one caller at a time, but for `abort`. Each must end in `commit` or `rollback`."""

    def __init__(self, access: Access, isolation: str, ticket: Ticket) -> None:
        self.isolation = isolation
        self.ticket = ticket
        self._access = access
        self._file = access.file
        self._log = PrivateLog(access, max(ticket.timeout, self._file.timeout))
        self._files: dict[Path, bytes] = {}
        self._snapshot: View | None = None
        """The one state that a transaction reads if its connection cannot write."""
        self._reading_own_writes: set[Statement] = set()

    def view_without_locks(self) -> View | None:
        """The state for the next query, if that needs neither locks nor the log."""
        if not _LOCKS_READS[self.isolation]:
            return None if self._log else self._file.shared_snapshot()
        if not self._file.is_writable:
            self._snapshot = self._snapshot or self._file.shared_snapshot()
        return self._snapshot

    def run(self, statement: Statement, request: Request, is_begun: bool) -> Effects:
        """Add a statement to the transaction; `is_begun` says that a BEGIN in it is an error."""
        updating = statement.program.updating
        if updating:
            self._file.check_writable()
        elif view := self.view_without_locks():
            effects = effects_of(statement.start(view, request))
            check_nesting(effects.words, is_begun)
            return effects
        deadline = None if request.timeout is None else monotonic() + request.timeout
        locks = self._access.coordinator().locks
        try:
            while True:
                position = locks.position()
                outcome, view = self._evaluate(statement, request)
                effects, error, claim, writes, _ = outcome
                check_nesting(effects.words, is_begun)
                if not (updating or _LOCKS_READS[self.isolation]):
                    break
                kept = claim if _LOCKS_READS[self.isolation] else writes
                need = Need(claim, kept, position, view.commit_number, view.next_id, _ids(effects))
                # A waiter that held on to its snapshot would keep the write-ahead log growing.
                del view
                if (first_id := locks.acquire(self.ticket, need, deadline)) is not None:
                    if effects.edits:
                        self._log.append(effects.edits, first_id, writes)
                    self._files.update(effects.files)
                    break
        except DeadlockError:
            raise
        except BaseException:
            locks.withdraw(self.ticket)
            raise
        if error is not None:
            raise error
        return effects

    def _evaluate(self, statement: Statement, request: Request) -> tuple[Outcome, View]:
        log = self._log
        if not (log.is_replayed or statement in self._reading_own_writes):
            view = self._file.shared_snapshot()
            outcome = evaluate(statement, request, view)
            if not (log and self._needs_log(outcome)):
                return outcome, view
            self._reading_own_writes.add(statement)
        with log.reading() as private:
            outcome = evaluate(statement, request, private)
            keep_result(outcome.effects.value, private)
        return outcome, private

    def _needs_log(self, outcome: Outcome) -> bool:
        """Nodes that are returned do, because `Node.query` may look anywhere from them."""
        return bool(
            not outcome.has_started
            or Found([outcome.effects.value])
            or outcome.claim.observed(self._log.written)
        )

    def commit(self, token: str | None) -> bool:
        """False if `token` has been used before. After an error nothing is left to roll back."""
        number, is_done = None, True
        try:
            if self._log or token is not None:
                number = self._log.commit(token)
                is_done = number is not None
        finally:
            # After an error it is not known whether the commit was made, so its facts are kept.
            self._release(is_done, number)
        return is_done

    def write_files(self) -> None:
        write_files(list(self._files.items()))

    def rollback(self) -> None:
        self._release(False, None)

    def abort(self) -> None:
        """End the transaction of a file that has been closed, whatever its thread is doing."""
        self.ticket.is_cancelled = True
        self._release(True, None)

    def _release(self, committed: bool, commit_number: int | None) -> None:
        self._snapshot = None
        try:
            self._log.discard()
        finally:
            self.ticket.release(committed, commit_number)


def _ids(effects: Effects) -> int:
    if not effects.edits:
        return 0
    from relxml.store.editing import ids_needed

    return ids_needed(effects.edits)
