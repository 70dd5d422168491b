"""Grants claims, queues those that conflict, and breaks deadlocks.

The wait-for graph has no cycle whenever the mutex is free: whoever adds edges to it removes the
cycles that they close. A transaction queues behind older ones only, and the victim of a deadlock
is the youngest, so the oldest transaction always gets on.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from time import monotonic, monotonic_ns
from typing import Final, NamedTuple

from relxml.errors import DeadlockError, LockTimeout, TransactionError
from relxml.txn.claims import Claim
from relxml.txn.lock_table import LockTable, Owner
from relxml.txn.sidecar import Record, Sidecar
from relxml.txn.turns import Turns

_POLL_SECONDS: Final = 0.002
"""How often a process with waiters looks for news from other processes."""
_RARE_POLL_SECONDS: Final = 0.05
"""The same for one who waits only for threads of this process, which wake it themselves."""


class Ticket:
    """What a transaction shows to the manager. It has a number while it is in the table."""

    def __init__(self, timeout: float, began: int | None = None) -> None:
        self.timeout = timeout
        self.began = began or monotonic_ns()
        self.number: int | None = None
        self.manager: LockManager | None = None
        self.is_cancelled = False

    def withdraw(self) -> None:
        if self.manager is not None:
            self.manager.withdraw(self)

    def release(self, committed: bool, commit_number: int | None = None) -> None:
        if self.manager is not None:
            self.manager.release(self, committed, commit_number)


class Need(NamedTuple):
    """What one evaluation of a statement needs."""

    claim: Claim
    kept: Claim
    """The part of `claim` that is held until the transaction ends."""
    position: int = 0
    commit_number: int | None = None
    """With `position`, the state that was read; `None` if nothing has been read yet."""
    least_id: int = 0
    id_count: int = 0
    """How many ids to reserve for new nodes, none of them below `least_id`."""


class LockInfo(NamedTuple):
    """One lock that a transaction holds or waits for."""

    transaction: int
    process: int
    state: str
    """`"holds"` or `"waits"`."""
    mode: str
    """`"read"` or `"write"`."""
    description: str
    waits_for: tuple[int, ...]


class LockManager:
    """The locks of one database, for all threads of this process.

    Inside `with manager:` the mutex is held and the table is up to date.
    """

    def __init__(self, sidecar: Sidecar, turns: Turns) -> None:
        self._sidecar = sidecar
        self._turns = turns
        self._table = LockTable()
        self._threads = threading.Lock()
        self._sleepers: dict[int, threading.Event] = {}

    def __enter__(self) -> None:
        self._threads.acquire()
        try:
            self._sidecar.lock()
            for record in self._sidecar.read():
                self._table.apply(record)
        except BaseException as error:
            self.__exit__(type(error))
            raise

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is not None and not issubclass(failure, TransactionError):
                # A record may be in the journal and not in the table, so read it all again.
                self._sidecar.forget()
                self._table = LockTable()
            for number, event in self._sleepers.items():
                if number not in self._table.owners or not self._table.owners[number].awaited:
                    event.set()
            self._sidecar.unlock()
        finally:
            self._threads.release()

    def close(self) -> None:
        with self._threads:
            self._sidecar.close()

    def _record(self, *record: object) -> None:
        if self._sidecar.wants_rewrite:
            self._rewrite()
        self._sidecar.append(record)
        self._table.apply(record)

    def _rewrite(self) -> None:
        records: list[Record] = list(self._table.records())
        self._sidecar.rewrite(records)
        for record in records:
            self._table.apply(record)

    def position(self) -> int:
        """Where the history of commits stands. Ask before taking a snapshot."""
        with self._threads:
            return self._table.position

    # Acquiring

    def acquire(self, ticket: Ticket, need: Need, deadline: float | None = None) -> int | None:
        """Wait until nothing conflicts with `need`, then grant it and give its first id.

        `None` means that a commit has made the evaluation stale. The transaction then keeps its
        place in the queue until it acquires again or withdraws.
        """
        if not need.claim and ticket.number is None:
            return 0
        ticket.manager = self
        limit = monotonic() + ticket.timeout
        limit = limit if deadline is None else min(limit, deadline)
        while True:
            with self:
                holders, ahead = self._obstacles(ticket, need.claim)
                if not holders and not ahead:
                    return self._grant(ticket, need)
                if holders and monotonic() >= limit:
                    raise self._timeout(ticket, need.claim, holders)
                number = self._queue(ticket, need.claim, holders, ahead)
                self._break_cycles(number)
                if not self._awaited(ticket):
                    continue
                if monotonic() >= limit:
                    raise self._timeout(ticket, need.claim, self._awaited(ticket))
                event = self._sleepers[number] = threading.Event()
                interval = self._poll_interval(ticket)
            try:
                self._sleep(ticket, event, limit, interval)
            finally:
                with self._threads:
                    del self._sleepers[number]

    def _sleep(self, ticket: Ticket, event: threading.Event, limit: float, interval: float) -> None:
        self._turns.give_up()
        while (left := limit - monotonic()) > 0:
            if event.wait(min(left, interval)):
                return
            with self:
                self._reap(self._awaited(ticket))
                interval = self._poll_interval(ticket)

    def _poll_interval(self, ticket: Ticket) -> float:
        sessions = {self._table.owners[number].session for number in self._awaited(ticket)}
        if sessions <= {self._sidecar.session}:
            return max(_RARE_POLL_SECONDS, _POLL_SECONDS * len(self._sleepers))
        # Any sleeper that looks at the journal wakes the others, so they share the polling.
        return _POLL_SECONDS * len(self._sleepers)

    def _own(self, ticket: Ticket) -> Owner | None:
        if ticket.is_cancelled:
            raise TransactionError("the transaction was rolled back, as its database was closed")
        if ticket.number is None:
            return None
        if ticket.number not in self._table.owners:
            raise DeadlockError(
                f"transaction {ticket.number} was the youngest in a cycle of transactions that "
                "waited for each other, and has been rolled back; run it again"
            )
        return self._table.owners[ticket.number]

    def _awaited(self, ticket: Ticket) -> set[int]:
        owner = self._own(ticket)
        return owner.awaited if owner else set()

    def _obstacles(self, ticket: Ticket, claim: Claim) -> tuple[set[int], set[int]]:
        """The living holders that conflict with `claim`, and the older waiters that do."""
        own = self._own(ticket)
        youth = own.youth if own else (ticket.began, self._table.last_number + 1)
        holders, ahead = set(), set()
        for other in self._table.owners.values():
            if other is own:
                continue
            if claim.conflicts(other.held):
                holders.add(other.number)
            elif other.request and other.youth < youth and claim.conflicts(other.request):
                ahead.add(other.number)
        if own:
            ahead -= own.passed
        dead = self._reap(holders | ahead) if holders or ahead else set()
        return holders - dead, ahead - dead

    def _reap(self, numbers: set[int]) -> set[int]:
        """End those of `numbers` whose process has died, and name them."""
        owners = self._table.owners
        sessions = {owners[number].session for number in numbers}
        gone = {session for session in sessions if not self._sidecar.is_alive(session)}
        dead = {number for number in numbers if owners[number].session in gone}
        for number in dead:
            self._record("end", number, True, None)
        return dead

    def _identity(self, ticket: Ticket) -> tuple[int, int, int, int]:
        number = ticket.number or self._table.last_number + 1
        return number, self._sidecar.session, os.getpid(), ticket.began

    def _queue(self, ticket: Ticket, claim: Claim, holders: set[int], ahead: set[int]) -> int:
        identity = self._identity(ticket)
        self._record("queue", identity, claim.encode(), self._table.position, holders, ahead)
        ticket.number = identity[0]
        return ticket.number

    def _grant(self, ticket: Ticket, need: Need) -> int | None:
        table = self._table
        claim, kept, position, commit_number, least_id, id_count = need
        if commit_number is not None and table.is_stale(claim, position, commit_number):
            self._queue(ticket, claim, set(), set())
            return None
        blocked = [
            other.number
            for other in table.owners.values()
            if other.request and other.number != ticket.number
            if other.awaited and kept.conflicts(other.request)
        ]
        first_id = max(table.next_id, least_id)
        identity = self._identity(ticket)
        self._record("grant", identity, kept.encode(), first_id + id_count, blocked)
        ticket.number = identity[0]
        return first_id

    def _break_cycles(self, number: int) -> None:
        while number in self._table.owners and (cycle := self._table.cycle(number)):
            edges = zip(cycle, [*cycle[1:], cycle[0]], strict=True)
            queueing = [(a.number, b.number) for a, b in edges if b.number not in a.holders]
            if queueing:
                # Queueing is a courtesy, and not worth a rollback.
                self._record("overtake", *queueing[0])
            elif not self._reap({owner.number for owner in cycle}):
                self._record("end", max(cycle, key=lambda owner: owner.youth).number, False, None)

    def _timeout(self, ticket: Ticket, claim: Claim, numbers: set[int]) -> LockTimeout:
        other = self._table.owners[min(numbers)]
        theirs = other.held if claim.conflicts(other.held) else other.request or other.held
        cause = "it is ahead in the queue"
        if pair := claim.observed(theirs):
            cause = f"it {pair[1]}, and this statement {pair[0]}"
        elif pair := theirs.observed(claim):
            cause = f"it {pair[0]}, and this statement {pair[1]}"
        more = f" and {len(numbers) - 1} more" if len(numbers) > 1 else ""
        return LockTimeout(
            f"timed out (timeout={ticket.timeout:g}) waiting for the locks of transaction "
            f"{other.number} in process {other.process}{more}: {cause}"
        )

    # Releasing

    def withdraw(self, ticket: Ticket) -> None:
        """Leave the queue with nothing more held. A deadlock's victim finds out here at last."""
        if ticket.number is None or not self._sidecar.is_open:
            return
        with self:
            if (owner := self._own(ticket)) and owner.request is not None:
                self._record("grant", self._identity(ticket), Claim().encode(), 0, [])

    def release(self, ticket: Ticket, committed: bool, commit_number: int | None = None) -> None:
        """End a transaction. One that may have committed under an unknown number gives none."""
        if ticket.number is not None and self._sidecar.is_open:
            with self:
                if ticket.number in self._table.owners:
                    self._record("end", ticket.number, committed, commit_number)
        ticket.number = None

    # Writing with no locks

    def is_settled(self) -> bool:
        """Whether every update that began before there was a lock file is known to have ended."""
        with self:
            return self._table.next_id > 0

    def settle(self, next_id: int) -> None:
        """To be called while holding the writer."""
        with self:
            self._record("reserve", next_id)

    def next_id_if_idle(self) -> int | None:
        """The first id that was never reserved, or `None` if any transaction is in the table."""
        with self:
            return self._table.next_id if self._is_idle() else None

    def commit_if_idle(
        self, next_id: int, commit_number: int, commit: Callable[[], object]
    ) -> bool:
        """Call `commit` if the table is as `next_id_if_idle` found it, and keep it so meanwhile."""
        with self:
            if not self._is_idle() or self._table.next_id != next_id:
                return False
            self._record("commit_without_facts", commit_number)
            commit()
            return True

    def _is_idle(self) -> bool:
        owners = self._table.owners
        if owners and all(owner.session != self._sidecar.session for owner in owners.values()):
            self._reap(set(owners))
        return not self._table.owners

    def describe(self) -> list[LockInfo]:
        with self:
            self._reap(set(self._table.owners))
            return [
                LockInfo(owner.number, owner.process, state, mode, str(member), awaited)
                for owner in self._table.owners.values()
                for state, claim, awaited in (
                    ("holds", owner.held, ()),
                    ("waits", owner.request or Claim(), tuple(sorted(owner.awaited))),
                )
                for mode, members in (("read", claim.locks), ("write", claim.facts))
                for member in dict.fromkeys(members)
            ]
