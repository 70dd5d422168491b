"""The `map` namespace. Entries keep the order in which their keys were first added."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from relxml.errors import QueryError, printable
from relxml.model.arrays import Array, flatten
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize_one
from relxml.model.function import Function
from relxml.model.items import EMPTY, Item, Value
from relxml.model.maps import Map
from relxml.runtime.context import Context, Execution
from relxml.runtime.functions.registry import builtin
from relxml.runtime.sequences import check_size, collect, concatenate

_OnDuplicate: TypeAlias = Callable[[Item, Value, Value], Value]

_ENTRIES_COPIED_PER_PUT = 16
"""One `Map.put` costs about as much as copying this many entries into a new map."""


@builtin("map:merge(map(*)*, [map(*)]) as map(*)")
def merge(context: Context, maps: Sequence[Map], options: Map | None = None) -> Map:
    on_duplicate = _duplicates_policy(context.execution, options)
    added = sum(each.size for each in maps[1:])
    if not maps or added * _ENTRIES_COPIED_PER_PUT > maps[0].size:
        return Map(chain.from_iterable(each.items() for each in maps), on_duplicate)
    # A fold that merges one entry at a time into a growing map must not copy it each time.
    merged = maps[0]
    for key, value in chain.from_iterable(each.items() for each in maps[1:]):
        old = merged.get(key)
        if old is None or on_duplicate is None:
            merged = merged.put(key, value)
        elif (new := on_duplicate(key, old, value)) is not old:
            merged = merged.put(key, new)
    return merged


def _duplicates_policy(execution: Execution, options: Map | None) -> _OnDuplicate | None:
    given = options.get("duplicates") if options else None
    policy = "use-first" if given is None else atomize_one(given, 'the option "duplicates"')
    if not isinstance(policy, str):
        raise QueryError("XPTY0004", 'the option "duplicates" must be a string')
    if policy in ("use-first", "use-any"):
        return lambda key, old, new: old
    if policy == "use-last":
        return None
    if policy == "combine":
        return _combiner(execution)
    if policy == "reject":
        return _reject
    raise QueryError(
        "FOJS0005",
        'the option "duplicates" must be reject, use-first, use-last, use-any or combine',
    )


def _reject(key: Item, old: Value, new: Value) -> Value:
    raise QueryError("FOJS0003", f'the key "{printable(to_string(key))}" occurs more than once')


def _combiner(execution: Execution) -> _OnDuplicate:
    own: dict[int, list[Item]] = {}  # Lists that this merge made, and so may extend.

    def combine(key: Item, old: Value, new: Value) -> Value:
        check_size(execution, len(old) + len(new))
        combined = own.get(id(old))
        if combined is None:
            combined = list(old)
            own[id(combined)] = combined
        combined += new
        return combined

    return combine


@builtin("map:size(map(*)) as xs:integer")
def size(source: Map) -> int:
    return source.size


@builtin("map:keys(map(*)) as xs:anyAtomicType*")
def keys(source: Map) -> Value:
    return source.keys()


@builtin("map:contains(map(*), xs:anyAtomicType) as xs:boolean")
def contains(source: Map, key: Item) -> bool:
    return source.get(key) is not None


@builtin("map:get(map(*), xs:anyAtomicType) as item()*")
def get(source: Map, key: Item) -> Value:
    value = source.get(key)
    return EMPTY if value is None else value


@builtin("map:find(item()*, xs:anyAtomicType) as array(*)")
def find(context: Context, value: Value, key: Item) -> Array:
    found = (each.get(key) for each in _maps_within(context.execution, value))
    return Array(collect(context.execution, (member for member in found if member is not None)))


def _maps_within(execution: Execution, value: Value) -> Iterator[Map]:
    unfinished = [flatten(value)]
    while unfinished:
        for item in unfinished[-1]:
            execution.check_deadline()
            if isinstance(item, Map):
                yield item
                unfinished.append(chain.from_iterable(map(flatten, item.values())))
                break
        else:
            unfinished.pop()


@builtin("map:put(map(*), xs:anyAtomicType, item()*) as map(*)")
def put(source: Map, key: Item, value: Value) -> Map:
    return source.put(key, value)


@builtin("map:entry(xs:anyAtomicType, item()*) as map(*)")
def entry(key: Item, value: Value) -> Map:
    return Map(((key, value),))


@builtin("map:remove(map(*), xs:anyAtomicType*) as map(*)")
def remove(context: Context, source: Map, unwanted: Value) -> Map:
    for key in unwanted:
        context.execution.check_deadline()
        source = source.remove(key)
    return source


@builtin(
    "map:for-each(map(*), function(xs:anyAtomicType, item()*) as item()*) as item()*", pure=False
)
def for_each(context: Context, source: Map, action: Function) -> Value:
    results = (action.call(context, [(key,), value]) for key, value in source.items())
    return concatenate(context.execution, results)
