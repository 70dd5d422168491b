"""Functions on sequences and on truth values.

A result that is a part of the argument is a slice of it, so a range or a column of stored nodes
stays lazy.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from math import isfinite

from relxml.errors import QueryError
from relxml.model.atomic import NUMERIC_CLASSES, is_nan
from relxml.model.atomize import effective_boolean_value
from relxml.model.collation import Collation
from relxml.model.compare import atomic_equal, equality_key
from relxml.model.items import EMPTY, Float, Item, Untyped, Value
from relxml.model.numerics import round_to, to_double, to_float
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
    first = _rounded(start)
    end = float("inf") if length is None else first + _rounded(length)
    first = max(first, 1)
    if not first < end:  # So also when either is NaN.
        return EMPTY
    return value[int(first) - 1 : int(end) - 1 if isfinite(end) else None]


def _rounded(number: float) -> float:
    return number if number.is_integer() else round_to(number)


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
    return list(_distinct(values, collation, promoting=len(kinds & NUMERIC_CLASSES) > 1))


def _distinct(values: Value, collation: Collation | None, promoting: bool) -> Iterator[Item]:
    seen: set[Hashable] = set()
    for item in values:
        if promoting and type(item) in NUMERIC_CLASSES and not is_nan(item):
            sought, left = _promoted_keys(item)
        else:
            sought = left = (equality_key(item, collation),)
        if seen.isdisjoint(sought):
            seen.update(left)
            yield item


def _promoted_keys(number: Item) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
    """The keys that an equal number would have left, and those that this one leaves.

    Promotion rounds, so two numbers may each equal a third and differ from one another. Each key
    says which pair of types it stands for.
    """
    if type(number) is float or type(number) is Float:
        precision = "double" if type(number) is float else "float"
        sought = ("binary", number), ("exact as", precision, number)
        return sought, (("binary", number), (precision, number))
    double, single = to_double(number), to_float(number)
    return (
        (("exact", number), ("double", double), ("float", single)),
        (("exact", number), ("exact as", "double", double), ("exact as", "float", single)),
    )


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
    numbered = enumerate(values, 1)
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
