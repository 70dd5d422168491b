"""Who holds what, who waits for whom, and what was committed lately.

Every process keeps a copy of the table, and changes it only by applying the sidecar's records in
order, so all copies agree. A record is the name of a method here and its arguments.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, Final, NamedTuple

from relxml.txn.claims import Claim
from relxml.txn.sidecar import Record

_RECENT_COMMITS: Final = 32
"""Kept through a rewrite, for the statements that run without the table knowing of them."""


class Owner:
    """A transaction. `request` is set while it queues; it may go on when it waits for nobody."""

    def __init__(self, number: int, session: int, process: int, began: int) -> None:
        self.number = number
        self.session = session
        self.process = process
        self.began = began
        self.held = Claim()
        self.request: Claim | None = None
        self.since = 0
        """The position in the history from which the request must be validated."""
        self.holders: set[int] = set()
        """Those whose locks or facts conflict with the request."""
        self.ahead: set[int] = set()
        """Older transactions that queue with a conflicting request."""
        self.passed: set[int] = set()
        """Those that this one need not queue behind, because they wait for it."""

    @property
    def youth(self) -> tuple[int, int]:
        return self.began, self.number

    @property
    def awaited(self) -> set[int]:
        return self.holders | self.ahead


class Commit(NamedTuple):
    position: int
    number: int | None
    """The database's commit number; `None` for a killed owner, which may have committed."""
    claim: Claim | None
    """Only its facts count; `None` if they are not known."""


class LockTable:
    def __init__(self) -> None:
        self.reset(0, 0, 0, 0, ())

    def apply(self, record: Record) -> None:
        getattr(self, record[0])(*record[1:])

    # Records

    def reset(
        self, last_number: int, position: int, horizon: int, next_id: int, history: Sequence[Any]
    ) -> None:
        self.owners: dict[int, Owner] = {}
        self.last_number = last_number
        self.position = position
        """How many commits the history has had."""
        self.horizon = horizon
        """The commits up to this position have been forgotten."""
        self.next_id = next_id
        """The first node id that no transaction has reserved; 0 in a table that is still new."""
        self.history = [
            Commit(at, number, facts and Claim.decode(facts)) for at, number, facts in history
        ]

    def reserve(self, next_id: int) -> None:
        self.next_id = max(self.next_id, next_id)

    def grant(self, identity: Sequence[int], claim: Any, next_id: int, blocked: list[int]) -> None:
        """Add to what an owner holds, which ends its request and makes `blocked` wait for it."""
        owner = self._owner(identity)
        owner.held.add(Claim.decode(claim))
        self.reserve(next_id)
        if owner.request is not None:
            owner.request = None
            owner.holders, owner.ahead, owner.passed = set(), set(), set()
            for other in self.owners.values():
                other.ahead.discard(owner.number)
        for number in blocked:
            self.owners[number].holders.add(owner.number)

    def queue(
        self, identity: Sequence[int], request: Any, since: int, holders: set[int], ahead: set[int]
    ) -> None:
        owner = self._owner(identity)
        owner.request = Claim.decode(request)
        owner.since, owner.holders, owner.ahead = since, set(holders), set(ahead)

    def overtake(self, number: int, other: int) -> None:
        self.owners[number].ahead.discard(other)
        self.owners[number].passed.add(other)

    def end(self, number: int, committed: bool, commit_number: int | None) -> None:
        held = self.owners.pop(number).held
        for other in self.owners.values():
            other.holders.discard(number)
            other.ahead.discard(number)
        if committed and held.facts:
            self._remember(commit_number, held)

    def commit_without_facts(self, commit_number: int) -> None:
        self._remember(commit_number, None)

    def _remember(self, commit_number: int | None, claim: Claim | None) -> None:
        self.position += 1
        self.history.append(Commit(self.position, commit_number, claim))

    def _owner(self, identity: Sequence[int]) -> Owner:
        number = identity[0]
        if number not in self.owners:
            self.owners[number] = Owner(*identity)
            self.last_number = max(self.last_number, number)
        return self.owners[number]

    def records(self) -> Iterator[Record]:
        """A short journal that gives this table, less the commits that nobody will ask about."""
        queued = [owner for owner in self.owners.values() if owner.request is not None]
        needed = min([self.position - _RECENT_COMMITS, *(owner.since for owner in queued)])
        horizon = max(self.horizon, needed)
        history = [
            (at, number, claim and Claim((), claim.facts).encode())
            for at, number, claim in self.history
            if at > horizon
        ]
        yield "reset", self.last_number, self.position, horizon, self.next_id, history
        for owner in self.owners.values():
            identity = owner.number, owner.session, owner.process, owner.began
            yield "grant", identity, owner.held.distinct().encode(), 0, []
            if owner.request is not None:
                request = owner.request.encode()
                yield "queue", identity, request, owner.since, owner.holders, owner.ahead
                yield from (("overtake", owner.number, other) for other in owner.passed)

    # Questions

    def is_stale(self, claim: Claim, position: int, commit_number: int) -> bool:
        """Whether `claim` would have noticed a commit that its snapshot lacks.

        `position` is where the history stood before the snapshot `commit_number` was taken.
        """
        if position == self.position or not claim.locks:
            return False
        if position < self.horizon:
            return True
        return any(
            commit.claim is None or claim.observed(commit.claim)
            for commit in takewhile(lambda each: each.position > position, reversed(self.history))
            if commit.number is None or commit.number > commit_number
        )

    def cycle(self, start: int) -> list[Owner]:
        """A cycle of the wait-for graph through `start`, each waiting for the next; or nothing."""
        waiter_of: dict[int, int] = {}
        frontier = [start]
        for number in frontier:
            for awaited in self.owners[number].awaited - waiter_of.keys():
                waiter_of[awaited] = number
                frontier.append(awaited)
            if start in waiter_of:
                cycle = [waiter_of[start]]
                while cycle[-1] != start:
                    cycle.append(waiter_of[cycle[-1]])
                return [self.owners[each] for each in reversed(cycle)]
        return []
