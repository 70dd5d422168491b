"""Read locks, write facts, and when they conflict.

A lock says what a transaction has learned; a fact says what it will change. The only conflict is
between a lock of one transaction and a fact of another. Two writes meet because a writer also
locks what its facts were worked out from. When in doubt, the answer is "conflict".
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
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
_REMEMBERED = 2048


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


class _Write:
    """What is alike in many facts: an effect, and the labels from some node down."""

    def __init__(self, labels: Labels, effect: str) -> None:
        self.labels = labels
        self.effect = effect


class _Read:
    """What is alike in many locks. It learns which writes it cannot notice, as most are."""

    def __init__(self, pattern: Pattern, mode: str) -> None:
        self.pattern = pattern
        self.mode = mode
        self.unnoticed: set[_Write] = set()

    def notices(self, write: _Write) -> bool:
        if write in self.unnoticed:
            return False
        if _reaches(self.pattern, self.mode, write.labels, write.effect):
            return True
        if len(self.unnoticed) >= _REMEMBERED:
            self.unnoticed.clear()
        self.unnoticed.add(write)
        return False


_make_lock = partial(tuple.__new__, Lock)
_make_fact = partial(tuple.__new__, Fact)
_read_of = lru_cache(maxsize=_REMEMBERED)(_Read)
_write_of = lru_cache(maxsize=_REMEMBERED)(_Write)


class Claim:
    """Locks and facts, perhaps repeated. A lone client never pays for indexing them."""

    __slots__ = ("_fact_index", "_indexed_facts", "_indexed_locks", "_lock_index", "facts", "locks")

    def __init__(self, locks: Iterable[Lock] = (), facts: Iterable[Fact] = ()) -> None:
        self.locks = list(locks)
        self.facts = list(facts)
        self._indexed_locks = self._indexed_facts = 0
        self._lock_index: dict[int, dict[_Read, dict[Lock, None]]] = {}
        self._fact_index: dict[int, dict[_Write, dict[Fact, None]]] = {}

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
        if self._indexed_locks < len(self.locks):
            self._index_locks()
        if writer._indexed_facts < len(writer.facts):
            writer._index_facts()
        for node_id in self._lock_index.keys() & writer._fact_index.keys():
            writes = writer._fact_index[node_id]
            for read, locks in self._lock_index[node_id].items():
                if read.unnoticed.issuperset(writes):
                    continue
                for write in filter(read.notices, writes):
                    if read.mode != COMPARISON or write.effect not in (PRESENCE, VALUE):
                        return next(iter(locks)), next(iter(writes[write]))
                    if pair := _meeting(locks, writes[write]):
                        return pair
        return None

    def conflicts(self, other: Claim) -> bool:
        return bool(self.observed(other) or other.observed(self))

    def _index_locks(self) -> None:
        for lock in self.locks[self._indexed_locks :]:
            read = _read_of(lock.pattern, lock.mode)
            for scope in lock.scopes:
                self._lock_index.setdefault(scope, {}).setdefault(read, {})[lock] = None
        self._indexed_locks = len(self.locks)

    def _index_facts(self) -> None:
        for fact in self.facts[self._indexed_facts :]:
            for depth, node_id in enumerate(fact.ids):
                write = _write_of(fact.labels[depth:], fact.effect)
                self._fact_index.setdefault(node_id, {}).setdefault(write, {})[fact] = None
        self._indexed_facts = len(self.facts)


@lru_cache(maxsize=_REMEMBERED)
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


def _meeting(locks: Iterable[Lock], facts: Iterable[Fact]) -> tuple[Lock, Fact] | None:
    for fact in facts:
        for lock in locks:
            if fact.values is None or any(
                _meets(value, *comparison)
                for comparison in lock.comparisons
                for value in fact.values
            ):
                return lock, fact
    return None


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
