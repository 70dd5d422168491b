"""Sequence types as values. `model.matching` tests items against them."""

from __future__ import annotations

from typing import NamedTuple

from relxml.model.fields import with_fields
from relxml.model.node import NodeFilter
from relxml.model.qname import QName


class ItemType:
    """The type of one item. It compares by value, and is never changed."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, vars(self).values()))})"


class SequenceType(NamedTuple):
    """`item` is `None` for `empty-sequence()`. `occurrence` is "", "?", "*" or "+"."""

    item: ItemType | None
    occurrence: str = ""


class AnyItem(ItemType):
    """`item()`"""


@with_fields
class AtomicType(ItemType):
    """A built-in atomic or union type (as the target of a cast, a list type too), by local name."""

    name: str


@with_fields
class NodeTest(ItemType):
    """A kind test or a name test."""

    filter: NodeFilter
    annotation: QName | None = None
    """The `T` of `element(n, T)` and `attribute(n, T)`."""
    root_element: NodeTest | None = None
    """The `E` of `document-node(E)`."""


@with_fields
class FunctionTest(ItemType):
    """`function(*)` has neither parameters nor a result."""

    parameters: tuple[SequenceType, ...] | None = None
    result: SequenceType | None = None
    updating: bool | None = None
    """Set by the annotations `%updating` and `%simple`."""


@with_fields
class MapTest(ItemType):
    """`map(*)` has neither a key nor a value."""

    key: AtomicType | None = None
    value: SequenceType | None = None


@with_fields
class ArrayTest(ItemType):
    """`array(*)` has no member."""

    member: SequenceType | None = None
