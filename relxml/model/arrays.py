"""Arrays: immutable lists whose members are sequences.

An array is a window on a Python list, so a subarray copies nothing. `append` extends the list in
place when the window ends where the list does; what any window shows never changes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model.atomic import is_instance, to_string
from relxml.model.atomize import atomize_one
from relxml.model.casts import cast
from relxml.model.function import Function
from relxml.model.items import Item, Untyped, Value
from relxml.model.types import AnyItem, AtomicType, SequenceType
from relxml.model.watch import paced

MAX_EXPANSION = Limits().sequence_size
"""The most items that one array or map may be spelled out into; a member can be a vast range."""


def check_expansion(size: int) -> None:
    """Refuse to spell out more than `MAX_EXPANSION` items."""
    if size > MAX_EXPANSION:
        raise QueryError("XPDY0130", f"an array or a map holds more than {MAX_EXPANSION} items")


class _Growing(list[Value]):
    """A list that `Array.append` made, and so may extend."""

    __slots__ = ()


class Array(Function):
    """An array. Positions count from 1."""

    __slots__ = ("_start", "_store", "size")

    arity = 1
    parameter_types = (SequenceType(AtomicType("integer")),)
    result_type = SequenceType(AnyItem(), "*")

    def __init__(self, members: Sequence[Value] = ()) -> None:
        self._store = members
        self._start = 0
        self.size = len(members)

    @property
    def members(self) -> Sequence[Value]:
        store = self._store
        if len(store) == self.size and type(store) is not _Growing:
            return store
        return store[self._start : self._start + self.size]

    def get(self, position: int) -> Value:
        if not 1 <= position <= self.size:
            raise self.out_of_bounds(position)
        return self._store[self._start + position - 1]

    def out_of_bounds(self, position: int) -> QueryError:
        """The error for asking for a position that this array has not."""
        return QueryError(
            "FOAY0001", f"an array of size {self.size} has no position {to_string(position)}"
        )

    def subarray(self, position: int, size: int) -> Array:
        """`size` members from `position` on; all of them exist."""
        return _window(self._store, self._start + position - 1, size)

    def append(self, *members: Value) -> Array:
        store, end = self._store, self._start + self.size
        if type(store) is _Growing and len(store) == end:
            store.extend(members)
            if len(store) == end + len(members):  # Else another thread may have come first.
                return _window(store, self._start, self.size + len(members))
        grown = _Growing(self.members)
        grown.extend(members)
        return Array(grown)

    def flattened(self) -> list[Item]:
        """The items of all members, with those of nested arrays in their place."""
        items = list(islice(paced(flatten((self,))), MAX_EXPANSION + 1))
        check_expansion(len(items))
        return items

    def call(self, context: Any, arguments: list[Value]) -> Value:
        position = atomize_one(arguments[0], "a position in an array")
        if type(position) is Untyped:
            position = cast(position, "integer")
        if not is_instance(position, "integer"):
            raise QueryError("XPTY0004", "a position in an array must be an xs:integer")
        return self.get(position)


def _window(store: Sequence[Value], start: int, size: int) -> Array:
    array = Array(store)
    array._start = start
    array.size = size
    return array


def flatten(value: Value) -> Iterator[Item]:
    """The items of `value`, with every array replaced by its members, at any depth."""
    open_arrays: list[Iterator[Item]] = [iter(value)]
    for _ in paced(iter(open_arrays.__len__, 0)):  # Arrays that share members can nest without end.
        for item in open_arrays[-1]:
            if type(item) is Array:
                open_arrays.append(chain.from_iterable(item.members))
                break
            yield item
        else:
            open_arrays.pop()
