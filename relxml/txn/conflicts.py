"""When a lock notices a fact, and indexes that find such a pair among many.

The only conflict is between a lock of one transaction and a fact of another. Two writes meet
because a writer also locks what its facts were worked out from. When in doubt, there is a conflict.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import Final, TypeAlias

from relxml.errors import QueryError
from relxml.txn.locks import (
    ANYTHING,
    COMPARISON,
    CONTENT,
    EXISTENCE,
    MARKUP_BELOW,
    PRESENCE,
    TEXT_BELOW,
    VALUE,
    Fact,
    Lock,
)
from relxml.txn.patterns import Labels, Pattern, final_name, match

_REMEMBERED: Final = 8192
_OF_ONE_NODE: Final = (PRESENCE, VALUE)
"""The effects that only a pattern which selects the very node can notice."""


class _Write:
    """What is alike in many facts: an effect, and the labels from some node down."""

    def __init__(self, labels: Labels, effect: str) -> None:
        self.labels = labels
        self.effect = effect
        self.name = labels[-1][2] if effect in _OF_ONE_NODE else None
        """The local name that a pattern must end in to notice this."""


class _Read:
    """What is alike in many locks. It learns which writes it cannot notice, as most are."""

    def __init__(self, pattern: Pattern, mode: str) -> None:
        self.pattern = pattern
        self.mode = mode
        self.name = final_name(pattern)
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


_read_of = lru_cache(maxsize=_REMEMBERED // 8)(_Read)
_write_of = lru_cache(maxsize=_REMEMBERED)(_Write)
_Writes: TypeAlias = dict[_Write, dict[Fact, None]]


class LockIndex:
    def __init__(self) -> None:
        self.count = 0
        self.on_scopes: dict[int, Lock] = {}
        """The commonest kind: that the scopes themselves exist."""
        self.by_scope: dict[int, dict[_Read, dict[Lock, None]]] = {}

    def add(self, locks: list[Lock]) -> None:
        self.count += len(locks)
        for lock in locks:
            if not lock.pattern and lock.mode == EXISTENCE:
                self.on_scopes.update(dict.fromkeys(lock.scopes, lock))
                continue
            read = _read_of(lock.pattern, lock.mode)
            for scope in lock.scopes:
                self.by_scope.setdefault(scope, {}).setdefault(read, {})[lock] = None


class FactIndex:
    """The facts under a node are sorted only once a lock on that node is met."""

    def __init__(self) -> None:
        self.count = 0
        self.removing: dict[int, Fact] = {}
        """By node, a fact that may remove or rename it."""
        self.unsorted: dict[int, list[Fact]] = {}
        """Has an entry for every node with facts under it."""
        self._sorted: dict[int, dict[str | None, _Writes]] = {}

    def add(self, facts: list[Fact]) -> None:
        self.count += len(facts)
        for ids, group in groupby(facts, operator.attrgetter("ids")):
            alike = list(group)
            for node_id in ids:
                self.unsorted.setdefault(node_id, []).extend(alike)
            for fact in alike:
                if len(fact.labels) == len(ids) and fact.effect in (PRESENCE, ANYTHING):
                    self.removing[ids[-1]] = fact

    def under(self, node_id: int) -> dict[str | None, _Writes]:
        """The facts at or below a node, by `_Write.name`."""
        by_name = self._sorted.setdefault(node_id, {})
        if facts := self.unsorted[node_id]:
            for fact in facts:
                write = _write_of(fact.labels[fact.ids.index(node_id) :], fact.effect)
                by_name.setdefault(write.name, {}).setdefault(write, {})[fact] = None
            facts.clear()
        return by_name


def find_conflict(locks: LockIndex, facts: FactIndex) -> tuple[Lock, Fact] | None:
    for node_id in locks.on_scopes.keys() & facts.removing.keys():
        return locks.on_scopes[node_id], facts.removing[node_id]
    for node_id in locks.by_scope.keys() & facts.unsorted.keys():
        by_name = facts.under(node_id)
        for read, alike in locks.by_scope[node_id].items():
            for name in by_name if read.name is None else (read.name, None):
                writes = by_name.get(name)
                if writes and not read.unnoticed.issuperset(writes):
                    for write in filter(read.notices, writes):
                        if pair := _meeting(alike, writes[write]):
                            return pair
    return None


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
    """Of locks that reach these facts, one that also meets a fact's values."""
    for fact in facts:
        for lock in locks:
            if fact.values is None or lock.mode != COMPARISON or fact.effect not in _OF_ONE_NODE:
                return lock, fact
            for name, operand in lock.comparisons:
                for value in fact.values:
                    if _meets(value, name, operand):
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
