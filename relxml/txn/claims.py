"""A claim: the locks and facts of a statement or of a whole transaction."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from relxml.txn.conflicts import FactIndex, LockIndex, find_conflict
from relxml.txn.locks import Fact, Lock

_make_lock = partial(tuple.__new__, Lock)
_make_fact = partial(tuple.__new__, Fact)


class Claim:
    """The lists only grow, and may repeat themselves. A lone client never pays for an index."""

    __slots__ = ("_fact_index", "_lock_index", "facts", "locks")

    def __init__(self, locks: Iterable[Lock] = (), facts: Iterable[Fact] = ()) -> None:
        self.locks = list(locks)
        self.facts = list(facts)
        self._lock_index: LockIndex | None = None
        self._fact_index: FactIndex | None = None

    def __bool__(self) -> bool:
        return bool(self.locks or self.facts)

    def add(self, other: Claim) -> None:
        self.locks += other.locks
        self.facts += other.facts

    def distinct(self) -> Claim:
        return Claim(dict.fromkeys(self.locks), dict.fromkeys(self.facts))

    def encode(self) -> tuple[Any, Any]:
        return list(map(tuple, self.locks)), list(map(tuple, self.facts))

    @staticmethod
    def decode(encoded: Sequence[Any]) -> Claim:
        return Claim(map(_make_lock, encoded[0]), map(_make_fact, encoded[1]))

    def observed(self, writer: Claim) -> tuple[Lock, Fact] | None:
        """One of these locks and a fact of `writer` that it would notice, if there are any."""
        if not (self.locks and writer.facts):
            return None
        locks = self._lock_index = self._lock_index or LockIndex()
        if locks.count < len(self.locks):
            locks.add(self.locks[locks.count :])
        facts = writer._fact_index = writer._fact_index or FactIndex()
        if facts.count < len(writer.facts):
            facts.add(writer.facts[facts.count :])
        return find_conflict(locks, facts)

    def conflicts(self, other: Claim) -> bool:
        return bool(self.observed(other) or other.observed(self))
