"""Read locks, write facts, and when they conflict.

A lock says what a transaction has learned; a fact says what it will change. The only conflict is
between a lock of one transaction and a fact of another. Two writes meet because a writer also
locks what its facts were worked out from. When in doubt, the answer is "conflict".
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Final, NamedTuple, TypeAlias

from relxml.errors import QueryError, printable
from relxml.txn.patterns import (
    DATABASE,
    DATABASE_LABEL,
    Labels,
    Pattern,
    match,
    pattern_text,
    step_to,
)

# What a lock protects of the nodes that its pattern selects.
EXISTENCE: Final = "existence"
"""Which nodes they are, and their names."""
COMPARISON: Final = "comparison"
"""Which of them have a string value that meets a comparison."""
CONTENT: Final = "content"
"""The nodes and all below them."""

# What a fact says of the node at the end of its path.
PRESENCE: Final = "adds or removes"
VALUE: Final = "changes the value of"
TEXT_BELOW: Final = "changes content of"
MARKUP_BELOW: Final = "changes markup of"
"""Something below the node changes, but its string value does not."""
ANYTHING: Final = "changes anything of"

Comparison: TypeAlias = tuple[str, str | float]
"""The operator and the right operand; the left one is a node's untyped value."""

_SYMBOLS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_SHOWN = 4


class Lock(NamedTuple):
    """A read of what `pattern` selects from each of the nodes `scopes`."""

    scopes: tuple[int, ...]
    pattern: Pattern
    mode: str
    comparisons: tuple[Comparison, ...] = ()

    def __str__(self) -> str:
        if self.scopes == (DATABASE,):
            path = pattern_text(self.pattern) or "the database"
        else:
            path = f"node({_some(map(str, self.scopes))}){pattern_text(self.pattern)}"
        if self.mode != COMPARISON:
            return printable(f"reads the {self.mode} of {path}")
        tests = _some(f". {_SYMBOLS[name]} {operand!r}" for name, operand in self.comparisons)
        return printable(f"reads {path}[{tests}]")


class Fact(NamedTuple):
    """A write. `labels` lead from the database to the node, and `ids` name the first of them."""

    ids: tuple[int, ...]
    labels: Labels
    effect: str
    values: tuple[str, ...] | None = None
    """The string values before and after; `None` if they are not known."""

    def __str__(self) -> str:
        path = pattern_text(tuple(map(step_to, self.labels[1:]))) or "the database"
        values = f" ({_some(map(repr, self.values))})" if self.values else ""
        return printable(f"{self.effect} {path}{values}")


def _some(texts: Iterable[str]) -> str:
    listed = list(texts)
    more = f" and {len(listed) - _SHOWN} more" if len(listed) > _SHOWN else ""
    return ", ".join(listed[:_SHOWN]) + more


READ_EVERYTHING: Final = Lock((DATABASE,), (), CONTENT)
WRITE_EVERYTHING: Final = Fact((DATABASE,), (DATABASE_LABEL,), ANYTHING)

_Index: TypeAlias = dict[int, dict[tuple[Any, str], list[Any]]]
"""By node id, the locks on it by (pattern, mode) or the facts under it by (labels, effect)."""


class Claim:
    """Locks and facts. They are indexed only when first compared, so a lone client never pays."""

    def __init__(self, locks: Iterable[Lock] = (), facts: Iterable[Fact] = ()) -> None:
        self.locks = dict.fromkeys(locks)
        self.facts = dict.fromkeys(facts)
        self._new_locks = list(self.locks)
        self._new_facts = list(self.facts)
        self._lock_index: _Index = {}
        self._fact_index: _Index = {}

    def __bool__(self) -> bool:
        return bool(self.locks or self.facts)

    def add(self, other: Claim) -> None:
        self._new_locks += [lock for lock in other.locks if lock not in self.locks]
        self._new_facts += [fact for fact in other.facts if fact not in self.facts]
        self.locks.update(other.locks)
        self.facts.update(other.facts)

    def encode(self) -> tuple[Any, Any]:
        return list(map(tuple, self.locks)), list(map(tuple, self.facts))

    @staticmethod
    def decode(encoded: Sequence[Any]) -> Claim:
        return Claim(map(Lock._make, encoded[0]), map(Fact._make, encoded[1]))

    def observed(self, writer: Claim) -> tuple[Lock, Fact] | None:
        """One of these locks and a fact of `writer` that it would notice, if there are any."""
        if not (self.locks and writer.facts):
            return None
        locks_by_node, facts_by_node = self._locks_by_node(), writer._facts_by_node()
        for node_id in locks_by_node.keys() & facts_by_node.keys():
            for (pattern, mode), locks in locks_by_node[node_id].items():
                for (labels, effect), facts in facts_by_node[node_id].items():
                    if not _reaches(pattern, mode, labels, effect):
                        continue
                    if mode != COMPARISON or effect not in (PRESENCE, VALUE):
                        return locks[0], facts[0]
                    if pair := next(_meeting(locks, facts), None):
                        return pair
        return None

    def conflicts(self, other: Claim) -> bool:
        return bool(self.observed(other) or other.observed(self))

    def _locks_by_node(self) -> _Index:
        index = self._lock_index
        for lock in self._new_locks:
            for scope in lock.scopes:
                index.setdefault(scope, {}).setdefault((lock.pattern, lock.mode), []).append(lock)
        self._new_locks.clear()
        return index

    def _facts_by_node(self) -> _Index:
        index = self._fact_index
        for fact in self._new_facts:
            for depth, node_id in enumerate(fact.ids):
                key = fact.labels[depth:], fact.effect
                index.setdefault(node_id, {}).setdefault(key, []).append(fact)
        self._new_facts.clear()
        return index


@lru_cache(maxsize=1 << 14)
def _reaches(pattern: Pattern, mode: str, labels: Labels, effect: str) -> bool:
    """Whether a lock could notice a fact, values aside. Both start at the lock's scope."""
    found = match(pattern, labels)
    if effect == ANYTHING:
        return found.below or (found.last if mode == EXISTENCE else found.any_on_path)
    if effect == TEXT_BELOW:
        return found.any_on_path and mode != EXISTENCE
    if effect == MARKUP_BELOW:
        return found.any_on_path and mode == CONTENT
    return found.last and (effect == PRESENCE or mode != EXISTENCE)


def _meeting(locks: list[Lock], facts: list[Fact]) -> Iterator[tuple[Lock, Fact]]:
    for fact in facts:
        for lock in locks:
            if fact.values is None or any(
                _meets(value, *comparison)
                for comparison in lock.comparisons
                for value in fact.values
            ):
                yield lock, fact


def _meets(value: str, name: str, operand: str | float) -> bool:
    compare = getattr(operator, name)
    if isinstance(operand, str):
        return bool(compare(value, operand))
    from relxml.model.casts import parse_double

    try:
        return bool(compare(parse_double(value), operand))
    except QueryError:
        # The reader would have got this error in place of its answer.
        return True
