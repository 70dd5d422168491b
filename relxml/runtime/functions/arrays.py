"""The `array` namespace."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from relxml.errors import QueryError
from relxml.model.arrays import Array, flatten
from relxml.model.atomize import atomize
from relxml.model.compare import sort_order
from relxml.model.function import Function
from relxml.model.items import Value
from relxml.runtime.context import Context
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.runtime.sequences import check_size, collect
from relxml.syntax.static_context import StaticContext


def _check_position(array: Array, position: int, last: int) -> None:
    if not 1 <= position <= last:
        raise array.out_of_bounds(position)


@builtin("array:size(array(*)) as xs:integer")
def size(array: Array) -> int:
    return array.size


@builtin("array:get(array(*), xs:integer) as item()*")
def get(array: Array, position: int) -> Value:
    return array.get(position)


@builtin("array:put(array(*), xs:integer, item()*) as array(*)")
def put(array: Array, position: int, member: Value) -> Array:
    _check_position(array, position, array.size)
    members = list(array.members)
    members[position - 1] = member
    return Array(members)


@builtin("array:append(array(*), item()*) as array(*)")
def append(array: Array, member: Value) -> Array:
    return array.append(member)


@builtin("array:subarray(array(*), xs:integer, [xs:integer]) as array(*)")
def subarray(array: Array, start: int, length: int | None = None) -> Array:
    _check_position(array, start, array.size + 1)
    available = array.size - start + 1
    if length is None:
        length = available
    if length < 0:
        raise QueryError("FOAY0002", "the length of a subarray must not be negative")
    if length > available:
        raise array.out_of_bounds(start + length - 1)
    return array.subarray(start, int(length))


@builtin("array:remove(array(*), xs:integer*) as array(*)")
def remove(array: Array, positions: Sequence[int]) -> Array:
    for position in positions:
        _check_position(array, position, array.size)
    members, kept, start = array.members, list[Value](), 0
    for position in sorted(set(positions)):
        kept += members[start : position - 1]
        start = position
    kept += members[start:]
    return Array(kept)


@builtin("array:insert-before(array(*), xs:integer, item()*) as array(*)")
def insert_before(array: Array, position: int, member: Value) -> Array:
    _check_position(array, position, array.size + 1)
    members = list(array.members)
    members.insert(position - 1, member)
    return Array(members)


@builtin("array:head(array(*)) as item()*")
def head(array: Array) -> Value:
    return array.get(1)


@builtin("array:tail(array(*)) as array(*)")
def tail(array: Array) -> Array:
    _check_position(array, 1, array.size)
    return array.subarray(2, array.size - 1)


@builtin("array:reverse(array(*)) as array(*)")
def reverse(array: Array) -> Array:
    return Array(array.members[::-1])


@builtin("array:join(array(*)*) as array(*)")
def join(context: Context, arrays: Sequence[Array]) -> Array:
    check_size(context.execution, sum(array.size for array in arrays))
    if not arrays:
        return Array()
    return arrays[0].append(*chain.from_iterable(array.members for array in arrays[1:]))


@builtin("array:flatten(item()*) as item()*")
def flatten_all(context: Context, value: Value) -> Value:
    return collect(context.execution, flatten(value))


@builtin("array:for-each(array(*), function(item()*) as item()*) as array(*)", pure=False)
def for_each(context: Context, array: Array, action: Function) -> Array:
    return Array([action.call(context, [member]) for member in array.members])


@builtin("array:filter(array(*), function(item()*) as xs:boolean) as array(*)", pure=False)
def filter_members(context: Context, array: Array, keep: Function) -> Array:
    return Array([member for member in array.members if keep.call(context, [member])[0]])


@builtin(
    "array:fold-left(array(*), item()*, function(item()*, item()*) as item()*) as item()*",
    pure=False,
)
def fold_left(context: Context, array: Array, result: Value, step: Function) -> Value:
    for member in array.members:
        result = step.call(context, [result, member])
    return result


@builtin(
    "array:fold-right(array(*), item()*, function(item()*, item()*) as item()*) as item()*",
    pure=False,
)
def fold_right(context: Context, array: Array, result: Value, step: Function) -> Value:
    for member in reversed(array.members):
        result = step.call(context, [member, result])
    return result


@builtin(
    "array:for-each-pair(array(*), array(*), function(item()*, item()*) as item()*) as array(*)",
    pure=False,
)
def for_each_pair(context: Context, left: Array, right: Array, action: Function) -> Array:
    pairs = zip(left.members, right.members, strict=False)
    return Array([action.call(context, list(pair)) for pair in pairs])


@builtin(
    "array:sort(array(*), [xs:string?], [function(item()*) as xs:anyAtomicType*]) as array(*)",
    pure=False,
)
def sort(
    context: Context,
    static: StaticContext,
    array: Array,
    uri: str | None = None,
    key: Function | None = None,
) -> Array:
    members = array.members
    keys = [key.call(context, [member]) if key else atomize(member) for member in members]
    return Array([members[index] for index in sort_order(keys, collation_in(static, uri))])
