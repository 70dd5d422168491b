"""Sequence types as values. `model.matching` tests items against them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from relxml.model.node import NodeFilter
from relxml.model.qname import QName


class ItemType:
    """The type of one item."""

    __slots__ = ()


class SequenceType(NamedTuple):
    """`item` is `None` for `empty-sequence()`. `occurrence` is "", "?", "*" or "+"."""

    item: ItemType | None
    occurrence: str = ""


@dataclass(frozen=True)
class AnyItem(ItemType):
    """`item()`"""


@dataclass(frozen=True)
class AtomicType(ItemType):
    """A built-in atomic or union type (as the target of a cast, a list type too), by local name."""

    name: str


@dataclass(frozen=True)
class NodeTest(ItemType):
    """A kind test or a name test."""

    filter: NodeFilter
    annotation: QName | None = None
    """The `T` of `element(n, T)` and `attribute(n, T)`."""
    root_element: NodeTest | None = None
    """The `E` of `document-node(E)`."""


@dataclass(frozen=True)
class FunctionTest(ItemType):
    """`function(*)` has neither parameters nor a result."""

    parameters: tuple[SequenceType, ...] | None = None
    result: SequenceType | None = None
    updating: bool | None = None
    """Set by the annotations `%updating` and `%simple`."""


@dataclass(frozen=True)
class MapTest(ItemType):
    """`map(*)` has neither a key nor a value."""

    key: AtomicType | None = None
    value: SequenceType | None = None


@dataclass(frozen=True)
class ArrayTest(ItemType):
    """`array(*)` has no member."""

    member: SequenceType | None = None
