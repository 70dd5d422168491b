"""`fn:deep-equal`. It recurses neither on the depth of a tree nor on that of maps and arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, zip_longest
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.atomic import is_atomic
from relxml.model.collation import Collation
from relxml.model.compare import atomic_equal
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.node import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    PROCESSING_INSTRUCTION,
    TEXT,
    Event,
    Node,
)
from relxml.runtime.context import Context
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

_Pairs: TypeAlias = Iterator[tuple[Item, Item]]


@builtin("fn:deep-equal(item()*, item()*, [xs:string]) as xs:boolean")
def deep_equal_function(
    context: Context, static: StaticContext, left: Value, right: Value, uri: str | None = None
) -> bool:
    return deep_equal(left, right, collation_in(static, uri), context.execution.check_deadline)


def deep_equal(
    left: Value,
    right: Value,
    collation: Collation | None = None,
    check_deadline: Callable[[], None] = lambda: None,
) -> bool:
    """Whether two sequences have the same content."""
    unfinished = [_item_pairs(left, right)]
    while unfinished:
        for first, second in unfinished[-1]:
            check_deadline()
            if type(first) is type(second) and isinstance(first, (Array, Map)):
                if first.size != second.size:
                    return False
                unfinished.append(_member_pairs(first, second))
                break
            if not _items_equal(first, second, collation):
                return False
        else:
            unfinished.pop()
    return True


def _item_pairs(left: Value, right: Value | None) -> _Pairs:
    """The items side by side; a pair of `None`, which is unequal, if the shapes differ."""
    if right is None or len(left) != len(right):
        return iter([(None, None)])
    if isinstance(left, range) and left == right:
        return iter(())
    return zip(left, right, strict=True)


def _member_pairs(left: Item, right: Item) -> _Pairs:
    if isinstance(left, Array):
        return chain.from_iterable(map(_item_pairs, left.members, right.members))
    return chain.from_iterable(_item_pairs(value, right.get(key)) for key, value in left.items())


def _items_equal(left: Item, right: Item, collation: Collation | None) -> bool:
    if is_atomic(left) and is_atomic(right):
        return atomic_equal(left, right, collation)
    if isinstance(left, Node) and isinstance(right, Node):
        pairs = zip_longest(_content(left, collation), _content(right, collation))
        return left == right or all(first == second for first, second in pairs)
    for item in (left, right):
        if not (item is None or is_atomic(item) or isinstance(item, (Node, Array, Map))):
            raise QueryError("FOTY0015", "fn:deep-equal cannot compare functions")
    return False


def _content(node: Node, collation: Collation | None) -> Iterator[Event]:
    """The events of `node`, cut down to what counts for equality."""
    key = str if collation is None else collation.key
    ignored = (COMMENT, PROCESSING_INSTRUCTION) if node.kind in (DOCUMENT, ELEMENT) else ()
    for event in node.events():
        kind = event[0]
        if kind == ELEMENT:
            yield kind, event[1], {name: key(value) for name, value in event[2]}
        elif kind in ignored:
            continue
        elif kind in (TEXT, ATTRIBUTE, COMMENT, PROCESSING_INSTRUCTION):
            yield *event[:-1], key(event[-1])
        else:
            yield event
