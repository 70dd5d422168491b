"""A quick test that rules out most conflicts: sets of tokens that must meet if there is one.

A lock on nodes is known by their ids. A lock on the database is known by the name in which its
pattern ends, and by the strings that it is compared with.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Final

from relxml.txn.locks import (
    ANYTHING,
    COMPARISON,
    EXISTENCE,
    PRESENCE,
    VALUE,
    Fact,
    Lock,
)
from relxml.txn.patterns import DATABASE, final_name

# The first member of a token that is a pair.
_REMOVED: Final = 0
_NAMED: Final = 1
_OF_UNKNOWN_VALUE: Final = 2
_ABOVE_A_CHANGE: Final = 3


def add_lock_tokens(tokens: set[Hashable], locks: Iterable[Lock]) -> None:
    for scopes, pattern, mode, comparisons in locks:
        if not pattern and mode == EXISTENCE:
            tokens.update([(_REMOVED, scope) for scope in scopes])
            continue
        name = final_name(pattern) if scopes == (DATABASE,) else None
        if name is None:
            tokens.update(scopes)
            continue
        tokens.add(ANYTHING)
        if mode != EXISTENCE:
            tokens.add((_ABOVE_A_CHANGE, name))
        if mode == COMPARISON and all(op == "eq" and type(to) is str for op, to in comparisons):
            tokens.add((_OF_UNKNOWN_VALUE, name))
            tokens.update([(name, text) for _, text in comparisons])
        else:
            tokens.add((_NAMED, name))


def add_fact_tokens(tokens: set[Hashable], facts: Iterable[Fact]) -> None:
    for ids, labels, effect, values in facts:
        tokens.update(ids)
        if effect in (PRESENCE, ANYTHING) and len(labels) == len(ids):
            tokens.add((_REMOVED, ids[-1]))
        if effect == ANYTHING:
            tokens.add(ANYTHING)
        elif effect in (PRESENCE, VALUE):
            name = labels[-1][2]
            tokens.add((_NAMED, name))
            if values is None:
                tokens.add((_OF_UNKNOWN_VALUE, name))
            else:
                tokens.update([(name, text) for text in values])
        else:
            tokens.update([(_ABOVE_A_CHANGE, label[2]) for label in labels])
