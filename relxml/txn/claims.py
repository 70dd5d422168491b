"""A claim: the locks and facts of a statement or of a whole transaction."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any

from relxml.txn.conflicts import FactIndex, LockIndex, find_conflict
from relxml.txn.locks import Fact, Lock
from relxml.txn.signatures import add_fact_tokens, add_lock_tokens

_make_lock = partial(tuple.__new__, Lock)
_make_fact = partial(tuple.__new__, Fact)


class Claim:
    """The lists only grow, and may repeat themselves. A lone client never pays for an index."""

    def __init__(self, locks: Iterable[Lock] = (), facts: Iterable[Fact] = ()) -> None:
        self.locks = list(locks)
        self.facts = list(facts)
        self._signed_locks = self._signed_facts = 0
        self._lock_tokens: set[Hashable] = set()
        self._fact_tokens: set[Hashable] = set()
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
        if self._signed_locks < len(self.locks):
            add_lock_tokens(self._lock_tokens, self.locks[self._signed_locks :])
            self._signed_locks = len(self.locks)
        if writer._signed_facts < len(writer.facts):
            add_fact_tokens(writer._fact_tokens, writer.facts[writer._signed_facts :])
            writer._signed_facts = len(writer.facts)
        if self._lock_tokens.isdisjoint(writer._fact_tokens):
            return None
        locks = self._lock_index = self._lock_index or LockIndex()
        facts = writer._fact_index = writer._fact_index or FactIndex()
        locks.add(self.locks[locks.count :])
        facts.add(writer.facts[facts.count :])
        return find_conflict(locks, facts)

    def conflicts(self, other: Claim) -> bool:
        return bool(self.observed(other) or other.observed(self))
