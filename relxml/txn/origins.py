"""Where the stored nodes in the value of an expression can come from.

An origin is a superset: a site whose nodes are learned at run time, perhaps a move upwards from
them, and a downward pattern. Every axis maps origins to origins, so no axis needs its own locks.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple, TypeAlias

from relxml.model.items import Item
from relxml.model.node import ANY_NODE, ATTRIBUTE, Axis, NodeFilter
from relxml.model.qname import QName
from relxml.txn.patterns import DOWNWARD_AXES, Pattern, step_of


class Site:
    """A place in a statement whose values are noted while it runs."""


CONTEXT: Final = Site()
"""The statement's own context item."""
FETCHED: Final = Site()
"""The documents that `fn:doc` and `fn:collection` ask for."""

Source: TypeAlias = Site | QName
"""A name stands for the variable that the caller supplies."""
Lift: TypeAlias = Literal["self", "parent", "ancestor-or-self", "root"]


class Origin(NamedTuple):
    source: Source
    lift: Lift = "self"
    pattern: Pattern = ()


Origins: TypeAlias = frozenset[Origin]
NOWHERE: Final[Origins] = frozenset()


class Operand(NamedTuple):
    """What the nodes of a lock are compared with: a literal `item`, or the values of `source`."""

    operator: str
    is_general: bool
    source: Source | None
    item: Item = None


class Template(NamedTuple):
    """A lock whose scopes and operands are not known yet."""

    origin: Origin
    mode: str
    operand: Operand | None = None


def at(source: Source) -> Origins:
    return frozenset([Origin(source)])


def roots(origins: Origins) -> Origins:
    return frozenset(Origin(origin.source, "root") for origin in origins)


def follow(origins: Origins, axis: Axis, test: NodeFilter) -> Origins:
    """The origins of a step from nodes of `origins`."""
    if axis in DOWNWARD_AXES:
        return _down(origins, axis, test)
    if axis in ("following", "preceding"):
        return _down(roots(origins), "descendant", test)
    up = _ancestors if axis.startswith("ancestor") else _parents
    above = frozenset(each for origin in origins for each in up(origin))
    return _down(above, "child" if axis.endswith("sibling") else "self", test)


def _down(origins: Origins, axis: str, test: NodeFilter) -> Origins:
    if axis == "self" and test == ANY_NODE:
        return origins
    step = step_of(axis, test)
    return frozenset(Origin(source, lift, (*pattern, step)) for source, lift, pattern in origins)


def _parents(origin: Origin) -> Iterable[Origin]:
    source, lift, pattern = origin
    while pattern and pattern[-1][0] == "self":
        pattern = pattern[:-1]
    if pattern and pattern[-1][0] in ("child", ATTRIBUTE):
        return [Origin(source, lift, pattern[:-1])]
    if not pattern and lift == "self":
        return [Origin(source, "parent")]
    return _ancestors(origin)


def _ancestors(origin: Origin) -> Iterable[Origin]:
    """The nodes of `origin` and all above them."""
    source, lift, pattern = origin
    yield Origin(source, "root" if lift == "root" else "ancestor-or-self")
    for index, step in enumerate(pattern):
        yield Origin(source, lift, pattern[: index + 1])
        if step[0].startswith("descendant"):
            yield Origin(source, lift, (*pattern[:index], step_of("descendant", ANY_NODE)))
