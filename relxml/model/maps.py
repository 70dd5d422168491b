"""Maps: immutable, in insertion order, with keys compared by `op:same-key`.

A map is a dictionary that it may share with others, and a short list of changes to it. `put` and
`remove` copy only the changes, which are merged in once they pass about the square root of the
map's size. No dictionary is changed after a map holds it, so threads may share maps.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from math import isqrt
from typing import Any, TypeAlias

from relxml.errors import QueryError
from relxml.model.atomize import atomize_one
from relxml.model.compare import equality_key
from relxml.model.function import Function
from relxml.model.items import EMPTY, Item, Value
from relxml.model.numerics import Number
from relxml.model.temporal import Moment
from relxml.model.types import AnyItem, AtomicType, SequenceType

Entry: TypeAlias = tuple[Item, Value]

_State: TypeAlias = tuple[dict[Hashable, Entry], frozenset[Hashable], dict[Hashable, Entry]]
"""(shared, removed, added): the shared entries without the removed keys, then the added ones."""

_NO_KEYS: frozenset[Hashable] = frozenset()


def same_key(item: Item) -> Hashable:
    """What two atomic values share exactly when they are the same key."""
    kind = type(item)
    if kind is str or kind is int:
        return item  # type: ignore[no-any-return]
    if isinstance(item, Number) and kind is not bool and item == item:
        return item  # Python compares numbers of different types exactly, as keys must be.
    if isinstance(item, Moment):
        return equality_key(item), item.timezone is None
    return equality_key(item)


class Map(Function):
    """A map from atomic values to sequences."""

    __slots__ = ("_state", "size")

    arity = 1
    parameter_types = (SequenceType(AtomicType("anyAtomicType")),)
    result_type = SequenceType(AnyItem(), "*")

    def __init__(
        self,
        pairs: Iterable[Entry] = (),
        on_duplicate: Callable[[Item, Value, Value], Value] | None = None,
    ) -> None:
        """`on_duplicate(key, old, new)` gives the value of a repeated key; else the last wins."""
        entries: dict[Hashable, Entry] = {}
        for key, value in pairs:
            identity = same_key(key)
            if on_duplicate is not None and identity in entries:
                key, old = entries[identity]
                value = on_duplicate(key, old, value)
            entries[identity] = key, value
        self._state: _State = (entries, _NO_KEYS, {})
        self.size = len(entries)

    def get(self, key: Item) -> Value | None:
        """The value for `key`, or `None` if there is no such entry."""
        entry = self._find(same_key(key))
        return None if entry is None else entry[1]

    def items(self) -> Collection[Entry]:
        return self._merged()[0].values()

    def keys(self) -> list[Item]:
        return [key for key, _ in self.items()]

    def values(self) -> list[Value]:
        return [value for _, value in self.items()]

    def put(self, key: Item, value: Value) -> Map:
        """A map with this entry, in the place of the one with the same key or else at the end."""
        identity = same_key(key)
        shared, removed, added = self._with_few_changes()
        state = (shared, removed, {**added, identity: (key, value)})
        return _from_state(state, self.size + (self._find(identity) is None))

    def remove(self, key: Item) -> Map:
        """A map without `key`."""
        identity = same_key(key)
        if self._find(identity) is None:
            return self
        shared, removed, added = self._with_few_changes()
        if identity in added:
            added = added.copy()
            del added[identity]
        if identity in shared:
            removed |= {identity}
        return _from_state((shared, removed, added), self.size - 1)

    def call(self, context: Any, arguments: list[Value]) -> Value:
        key = atomize_one(arguments[0], "the key of a map")
        if key is None:
            raise QueryError("XPTY0004", "the key of a map must not be an empty sequence")
        value = self.get(key)
        return EMPTY if value is None else value

    def _find(self, identity: Hashable) -> Entry | None:
        shared, removed, added = self._state
        return added.get(identity) or (None if identity in removed else shared.get(identity))

    def _with_few_changes(self) -> _State:
        _, removed, added = state = self._state
        crowded = len(removed) + len(added) > 8 + 2 * isqrt(self.size)
        return self._merged() if crowded else state

    def _merged(self) -> _State:
        """The same entries with no changes pending; kept, so that a map is merged only once."""
        shared, removed, added = state = self._state
        if removed or added:
            entries = shared.copy()
            for identity in removed:
                del entries[identity]
            entries.update(added)
            self._state = state = (entries, _NO_KEYS, {})
        return state


def _from_state(state: _State, size: int) -> Map:
    result = Map.__new__(Map)
    result._state = state
    result.size = size
    return result
