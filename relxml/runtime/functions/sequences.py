"""Functions on sequences and on truth values.

A result that is a part of the argument is a slice of it, so a range or a column of stored nodes
stays lazy.
"""

from __future__ import annotations

from collections.abc import Hashable
from math import isfinite

from relxml.errors import QueryError
from relxml.model.atomic import is_nan
from relxml.model.atomize import effective_boolean_value
from relxml.model.compare import EqualityClasses, atomic_equal
from relxml.model.items import EMPTY, Item, Untyped, Value
from relxml.model.numerics import round_to
from relxml.model.watch import paced
from relxml.runtime.context import Context
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.runtime.sequences import check_size, concatenate
from relxml.syntax.static_context import StaticContext


@builtin("fn:true() as xs:boolean")
def true() -> bool:
    return True


@builtin("fn:false() as xs:boolean")
def false() -> bool:
    return False


@builtin("fn:boolean(item()*) as xs:boolean")
def boolean(value: Value) -> bool:
    return effective_boolean_value(value)


@builtin("fn:not(item()*) as xs:boolean")
def not_(value: Value) -> bool:
    return not effective_boolean_value(value)


@builtin("fn:empty(item()*) as xs:boolean")
def empty(value: Value) -> bool:
    return not value


@builtin("fn:exists(item()*) as xs:boolean")
def exists(value: Value) -> bool:
    return bool(value)


@builtin("fn:head(item()*) as item()?")
def head(value: Value) -> Item:
    return value[0] if value else None


@builtin("fn:tail(item()*) as item()*")
def tail(value: Value) -> Value:
    return value[1:]


@builtin("fn:insert-before(item()*, xs:integer, item()*) as item()*")
def insert_before(context: Context, value: Value, position: int, inserts: Value) -> Value:
    index = max(0, position - 1)
    return concatenate(context.execution, (value[:index], inserts, value[index:]))


@builtin("fn:remove(item()*, xs:integer) as item()*")
def remove(context: Context, value: Value, position: int) -> Value:
    if position < 1:
        return value
    return concatenate(context.execution, (value[: position - 1], value[position:]))


@builtin("fn:reverse(item()*) as item()*")
def reverse(value: Value) -> Value:
    return value[::-1]


@builtin("fn:subsequence(item()*, xs:double, [xs:double]) as item()*")
def subsequence(value: Value, start: float, length: float | None = None) -> Value:
    first = round_to(start)
    end = float("inf") if length is None else first + round_to(length)
    first = max(first, 1)
    if not first < end:  # So also when either is NaN.
        return EMPTY
    return value[int(first) - 1 : int(end) - 1 if isfinite(end) else None]


@builtin("fn:unordered(item()*) as item()*")
def unordered(value: Value) -> Value:
    return value


@builtin("fn:distinct-values(xs:anyAtomicType*, [xs:string]) as xs:anyAtomicType*")
def distinct_values(static: StaticContext, values: Value, uri: str | None = None) -> Value:
    collation = collation_in(static, uri)
    if isinstance(values, range):
        return values
    kinds = set(map(type, values))
    if kinds == {int} or (collation is None and kinds <= {str, Untyped}):
        return list(dict.fromkeys(values))
    classes = EqualityClasses(collation)
    firsts: dict[Hashable, Item] = {}
    for item in paced(values):
        firsts.setdefault(classes.key(item), item)
    return list(firsts.values())


@builtin("fn:index-of(xs:anyAtomicType*, xs:anyAtomicType, [xs:string]) as xs:integer*")
def index_of(
    context: Context, static: StaticContext, values: Value, sought: Item, uri: str | None = None
) -> Value:
    collation = collation_in(static, uri)
    if is_nan(sought):
        return EMPTY
    if isinstance(values, range) and type(sought) is int:
        return (values.index(sought) + 1,) if sought in values else EMPTY
    check_size(context.execution, len(values))
    numbered = enumerate(paced(values), 1)
    if isinstance(sought, str) and collation is None:
        return [position for position, item in numbered if item == sought]
    return [position for position, item in numbered if atomic_equal(item, sought, collation)]


@builtin("fn:zero-or-one(item()*) as item()?")
def zero_or_one(value: Value) -> Item:
    if len(value) > 1:
        raise QueryError("FORG0003", f"fn:zero-or-one was given {len(value)} items")
    return value[0] if value else None


@builtin("fn:one-or-more(item()*) as item()+")
def one_or_more(value: Value) -> Value:
    if not value:
        raise QueryError("FORG0004", "fn:one-or-more was given an empty sequence")
    return value


@builtin("fn:exactly-one(item()*) as item()")
def exactly_one(value: Value) -> Item:
    if len(value) != 1:
        raise QueryError("FORG0005", f"fn:exactly-one was given {len(value)} items")
    return value[0]
