"""Read locks and write facts.

A lock says what a transaction has learned; a fact says what it will change. Both are plain tuples,
because they travel between processes.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple, TypeAlias

from relxml.errors import printable
from relxml.txn.patterns import (
    DATABASE,
    DATABASE_LABEL,
    Labels,
    Pattern,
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
