"""A column: the value of one expression for each tuple of a batch."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress, islice, repeat
from operator import lt, sub
from typing import Any

from relxml.model.items import EMPTY, Value
from relxml.store.columns import Nodes

MOST_ITEMS = 2_000_000


class Retreat(Exception):
    """This evaluator cannot go on, most likely because the expression raises an error."""


class Crowded(Retreat):
    """The values of a batch are too many to hold at once; those of a smaller one may not be."""


def check_room(count: int) -> None:
    if count > MOST_ITEMS:
        raise Crowded


def take(items: Value, indexes: Sequence[int]) -> Value:
    return items.take(indexes) if isinstance(items, Nodes) else taken(items, indexes)


def taken(values: Sequence[Any] | Mapping[int, Any], indexes: Iterable[Any]) -> list[Any]:
    return list(map(values.__getitem__, indexes))


def joined(parts: Sequence[Value]) -> Value:
    """The items of one part after those of the other; stored nodes stay a column if they can."""
    if len(parts) != 1:
        parts = [part for part in parts if len(part)]
    if len(parts) <= 1:
        return parts[0] if parts else EMPTY
    view = getattr(parts[0], "navigator", None)
    if view is not None and all(getattr(part, "navigator", None) is view for part in parts):
        return Nodes.join(view, parts)  # type: ignore[arg-type]
    return list(chain.from_iterable(parts))


def spread(counts: Iterable[int]) -> list[int]:
    """Each index as many times as its count."""
    counts = list(counts)
    return list(chain.from_iterable(map(repeat, range(len(counts)), counts)))


def is_increasing(numbers: Sequence[Any]) -> bool:
    return all(map(lt, numbers, islice(numbers, 1, None)))


class Column:
    """The items of all tuples in one sequence, and for each item the index of its tuple."""

    def __init__(self, items: Value, owners: list[int] | None, size: int) -> None:
        if owners is not None and len(owners) == size and is_increasing(owners):
            owners = None
        self.items = items
        self.owners = owners
        """In rising order; `None` if each tuple has exactly one item."""
        self.size = size

    @staticmethod
    def of_each(items: Value) -> Column:
        return Column(items, None, len(items))

    @staticmethod
    def of_optional(items: Sequence[Any]) -> Column:
        """One item for each tuple, or none where `items` has `None`."""
        present = [item is not None for item in items]
        if all(present):
            return Column.of_each(items)
        owners = list(compress(range(len(items)), present))
        return Column(taken(items, owners), owners, len(items))

    @staticmethod
    def of_values(values: Sequence[Value]) -> Column:
        if len(values) == 1:
            return Constant(values[0], 1)
        counts = list(map(len, values))
        check_room(sum(counts))
        return Column(joined(values), spread(counts), len(values))

    def all_owners(self) -> Sequence[int]:
        return range(self.size) if self.owners is None else self.owners

    def counts(self) -> list[int]:
        if self.owners is None:
            return [1] * self.size
        return list(map(Counter(self.owners).get, range(self.size), repeat(0)))

    def present(self) -> list[bool]:
        """For each tuple, whether it has any item."""
        return [True] * self.size if self.owners is None else marked(self.owners, self.size)

    def has_at_most_one(self) -> bool:
        return self.owners is None or is_increasing(self.owners)

    def bounds(self) -> list[int]:
        """Where the items of each tuple begin, and lastly where they all end."""
        return list(map(bisect_left, repeat(self.all_owners()), range(self.size + 1)))

    def values(self) -> Sequence[Value]:
        """The value of each tuple. Stored nodes are read all at once."""
        if self.owners is None:
            return list(zip(self.items, strict=True))
        items, bounds = tuple(self.items), self.bounds()
        return taken(items, map(slice, bounds, bounds[1:]))

    def select(self, indexes: Sequence[int]) -> Column:
        """The values of the tuples at `indexes`."""
        if self.owners is None:
            return Column(take(self.items, indexes), None, len(indexes))
        if is_increasing(self.owners):
            place_of = dict(zip(self.owners, range(len(self.owners)), strict=True))
            owners = list(compress(range(len(indexes)), map(place_of.__contains__, indexes)))
            return Column(
                take(self.items, taken(place_of, taken(indexes, owners))), owners, len(indexes)
            )
        bounds = self.bounds()
        starts, stops = taken(bounds, indexes), taken(bounds[1:], indexes)
        counts = list(map(sub, stops, starts))
        check_room(sum(counts))
        chosen = list(chain.from_iterable(map(range, starts, stops)))
        return Column(take(self.items, chosen), spread(counts), len(indexes))

    def keep(self, indexes: Sequence[int]) -> Column:
        """Only the items at `indexes`."""
        return Column(take(self.items, indexes), taken(self.all_owners(), indexes), self.size)

    def nth(self, index: int) -> Column:
        """The item of each tuple at an index, which counts from the end if it is negative."""
        bounds = self.bounds()
        spans = zip(bounds, bounds[1:], strict=False)
        if index < 0:
            return self.keep([stop + index for start, stop in spans if stop + index >= start])
        return self.keep([start + index for start, stop in spans if start + index < stop])

    def renumbered(self, owners: Sequence[int] | None, size: int) -> Column:
        """This column for the tuples that own this one's, as the rising `owners` say."""
        if owners is None:
            return self
        return Column(self.items, taken(owners, self.all_owners()), size)


def marked(indexes: Iterable[int], size: int) -> list[bool]:
    return list(map(set(indexes).__contains__, range(size)))


class Flags(Column):
    """One boolean for each tuple."""

    def __init__(self, flags: list[bool]) -> None:
        super().__init__(flags, None, len(flags))


class LazyColumn(Column):
    """A column whose items are made only if they are asked for."""

    is_of_nodes = False

    def __init__(self, size: int) -> None:
        self.size = size

    def fill(self) -> Column:
        raise NotImplementedError

    @property
    def is_filled(self) -> bool:
        return "items" in vars(self)

    def __getattr__(self, name: str) -> Any:
        if name not in ("items", "owners"):
            raise AttributeError(name)
        filled = self.fill()
        self.items, self.owners = filled.items, filled.owners
        return getattr(self, name)


class Constant(LazyColumn):
    """The same value for every tuple."""

    def __init__(self, value: Value, size: int) -> None:
        self.value = value
        self.size = size

    def fill(self) -> Column:
        count = len(self.value)
        if self.size == 1:
            check_room(count if type(self.value) is range else 0)
            return Column(self.value, [0] * count, 1)
        check_room(count * self.size)
        items = take(self.value, list(range(count)) * self.size)
        return Column(items, None if count == 1 else spread([count] * self.size), self.size)

    def counts(self) -> list[int]:
        return [len(self.value)] * self.size

    def present(self) -> list[bool]:
        return [bool(self.value)] * self.size

    def has_at_most_one(self) -> bool:
        return len(self.value) <= 1

    def values(self) -> Sequence[Value]:
        value = self.value
        is_reread = self.size > 1 and isinstance(value, Nodes) and len(value) == 1
        return [tuple(value) if is_reread else value] * self.size

    def select(self, indexes: Sequence[int]) -> Column:
        return Constant(self.value, len(indexes))

    def nth(self, index: int) -> Column:
        value = self.value
        if index in (0, -1) and hasattr(value, "end"):
            return Constant(value.end(last=index < 0), self.size)
        return Constant(value[index : index + 1 or None], self.size)


def interleaved(parts: Sequence[Column], size: int) -> Column:
    """For each tuple, its items in the first part, then those in the next."""
    if all(isinstance(part, Constant) for part in parts):
        values = [part.value for part in parts]  # type: ignore[attr-defined]
        check_room(sum(map(len, values)) if len(values) > 1 else 0)
        return Constant(joined(values), size)
    parts = [part for part in parts if len(part.items)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    owners = list(chain.from_iterable(part.all_owners() for part in parts))
    check_room(len(owners))
    order = sorted(range(len(owners)), key=owners.__getitem__)
    return Column(take(joined([part.items for part in parts]), order), taken(owners, order), size)


def concatenated(parts: Sequence[Column], size: int) -> Column:
    """Like `interleaved`, for parts whose tuples are in order from one part to the next."""
    if len(parts) == 1:
        return parts[0]
    check_room(sum(len(part.items) for part in parts))
    owners = list(chain.from_iterable(part.all_owners() for part in parts))
    return Column(joined([part.items for part in parts]), owners, size)
