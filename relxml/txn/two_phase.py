"""One transaction under strict two-phase locking.

A statement is evaluated first and locked afterwards, in one step. It has no effect before its locks
are granted on a state that no commit has outdated; until then it is simply evaluated again.
"""

from __future__ import annotations

from time import monotonic
from typing import TYPE_CHECKING, Final

from relxml.errors import DeadlockError, LockTimeout, TransactionError
from relxml.runtime.statement import Request, Statement
from relxml.store.editing import ids_needed
from relxml.store.view import View
from relxml.txn.access import Access
from relxml.txn.claims import Claim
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
        self._wanted: list[Claim] = []
        """All that was granted or waited for."""

    @property
    def is_broken(self) -> bool:
        return self._log.is_broken

    def claim_as(self, victim: TwoPhase) -> None:
        """Take at once what an earlier attempt wanted when it met a deadlock.

        Those who read a node and then write it would otherwise meet again and again.
        """
        claim = Claim()
        for wanted in victim._wanted:
            claim.add(wanted)
        if not claim:
            return
        claim = claim.distinct()
        self._wanted.append(claim)
        try:
            self._access.coordinator().locks.acquire(self.ticket, Need(claim, claim))
        except LockTimeout:
            # This attempt may need none of it.
            self.ticket.withdraw()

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
        try:
            with self._access.coordinator().turns:
                outcome = self._run_until_granted(statement, request, is_begun)
        except DeadlockError:
            raise
        except BaseException:
            self.ticket.withdraw()
            raise
        if outcome.error is not None:
            raise outcome.error
        return outcome.effects

    def _run_until_granted(self, statement: Statement, request: Request, is_begun: bool) -> Outcome:
        deadline = None if request.timeout is None else monotonic() + request.timeout
        locks, locks_reads = self._access.coordinator().locks, _LOCKS_READS[self.isolation]
        while True:
            position = locks.position()
            outcome, commit_number, next_id = self._evaluate(statement, request)
            effects, error, claim, writes, _ = outcome
            if error is not None and deadline is not None and monotonic() > deadline:
                raise error
            check_nesting(effects.words, is_begun)
            if not (locks_reads or statement.program.updating):
                return outcome
            kept = claim if locks_reads else writes
            self._wanted.append(kept)
            id_count = ids_needed(effects.edits) if effects.edits else 0
            need = Need(claim, kept, position, commit_number, next_id, id_count)
            if (first_id := locks.acquire(self.ticket, need, deadline)) is not None:
                if effects.edits:
                    self._log.append(effects.edits, first_id, writes)
                self._files.update(effects.files)
                return outcome

    def _evaluate(self, statement: Statement, request: Request) -> tuple[Outcome, int, int]:
        """Also gives the state's commit number and next id; a waiter must not hold a snapshot."""
        log = self._log
        if not (log.is_replayed or statement in self._reading_own_writes):
            view = self._file.shared_snapshot()
            outcome = evaluate(statement, request, view)
            if not (log and self._needs_log(outcome)):
                return outcome, view.commit_number, view.next_id
            self._reading_own_writes.add(statement)
        with log.reading() as private:
            outcome = evaluate(statement, request, private)
            keep_result(outcome.effects.value, private)
        return outcome, private.commit_number, private.next_id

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
