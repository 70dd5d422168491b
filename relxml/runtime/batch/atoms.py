"""Atomized columns. Untyped values stay plain strings until something must tell them apart."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain, repeat
from typing import Any, NamedTuple

from relxml.model.atomic import ATOMIC_CLASSES, to_string
from relxml.model.atomize import atomize
from relxml.model.items import Untyped, Value
from relxml.model.node import Node
from relxml.model.numerics import parse_double, to_double
from relxml.runtime.batch.columns import Column, Constant, Retreat, check_room, spread
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode

NUMBERS = frozenset({int, Decimal, float})
"""The numeric classes that become a double as a whole column."""


class Atoms(NamedTuple):
    column: Column
    kind: type | None
    """The class of all values, if they have one."""

    @staticmethod
    def of(column: Column) -> Atoms:
        is_constant = isinstance(column, Constant)
        items = as_stored(column.value if isinstance(column, Constant) else column.items)
        kind: type | None = Untyped
        if isinstance(items, Nodes) and items.is_untyped():
            values: Value = items.strings()
        elif type(items) is range:
            values, kind = items, int
        else:
            items = list(items)
            kinds = set(map(type, items))
            if not all(each in ATOMIC_CLASSES or issubclass(each, Node) for each in kinds):
                return Atoms.of(_flattened(column))
            values = items if kinds <= ATOMIC_CLASSES else atomize(items)
            kinds = kinds if values is items else set(map(type, values))
            kind = kinds.pop() if len(kinds) == 1 else None
        if is_constant:
            return Atoms(Constant(values, column.size), kind)
        return Atoms(Column(values, column.owners, column.size), kind)

    @property
    def is_text(self) -> bool:
        return self.kind is Untyped or self.kind is str

    @property
    def values(self) -> Value:
        """The values of all tuples; of a constant, those of one."""
        column = self.column
        return column.value if isinstance(column, Constant) else column.items

    def with_values(self, values: Value, kind: type | None) -> Atoms:
        column = self.column
        if isinstance(column, Constant):
            return Atoms(Constant(values, column.size), kind)
        return Atoms(Column(values, column.owners, column.size), kind)

    def typed(self) -> Atoms:
        """With untyped values as such, for code that goes by their class."""
        if self.kind is not Untyped:
            return self
        return self.with_values(list(map(Untyped, self.values)), Untyped)

    def mapped(self, change: Callable[[Value], Value]) -> Atoms:
        """With the values that `change` gives for them; it sees each untyped value only once."""
        if self.kind is not Untyped:
            return self.with_values(change(self.values), None)
        distinct = list(dict.fromkeys(self.values))
        changed = dict(zip(distinct, change(list(map(Untyped, distinct))), strict=True))
        return self.with_values(list(map(changed.__getitem__, self.values)), None)

    def as_doubles(self) -> Atoms:
        """The values must be untyped or `NUMBERS`."""
        if self.kind is float:
            return self
        if self.kind is Untyped:
            return self.with_values(doubles(self.values), float)
        check_room(len(self.values))
        return self.with_values(list(map(to_double, self.values)), float)

    def as_strings(self) -> Atoms:
        if self.is_text:
            return self
        check_room(len(self.values))
        return self.with_values(list(map(to_string, self.values)), str)

    def optional(self, absent: Any = None) -> list[Any]:
        """The one value of each tuple, or `absent`. No tuple may have more."""
        column = self.column
        if not column.has_at_most_one():
            raise Retreat
        if isinstance(column, Constant):
            return [column.value[0] if column.value else absent] * column.size
        if column.owners is None:
            return list(column.items)
        value_of = dict(zip(column.owners, column.items, strict=True))
        return list(map(value_of.get, range(column.size), repeat(absent)))


def as_stored(items: Value) -> Value:
    """`items` as a column, if they are stored nodes of one state."""
    if type(items) not in (list, tuple) or not items or type(items[0]) is not StoredNode:
        return items
    view = items[0].view
    if all(type(item) is StoredNode and item.view is view for item in items):
        return Nodes.of(view, items)
    return items


def _flattened(column: Column) -> Column:
    if isinstance(column, Constant):
        return Constant(atomize(column.value), column.size)
    values = list(map(atomize, column.values()))
    return Column(list(chain.from_iterable(values)), spread(map(len, values)), column.size)


def doubles(texts: Sequence[str]) -> list[float]:
    # Held to these characters, Python's grammar of floats is that of XML Schema.
    if not "".join(texts).strip("0123456789.+-eE \t\r\n"):
        with suppress(ValueError):
            return list(map(float, texts))
    return list(map(parse_double, texts))


def atomized(column: Column) -> Column:
    return Atoms.of(column).typed().column


def in_step(operands: Sequence[Atoms]) -> tuple[list[int] | None, list[Iterable[Any]]]:
    """The tuples in which no operand is empty (`None` for all), and each operand's values there.

    No operand may have more than one value, and one at least must not be a constant.
    """
    owners: set[int] | None = None
    for operand in operands:
        column = operand.column
        if not column.has_at_most_one():
            raise Retreat
        if isinstance(column, Constant):
            owners = owners if column.value else set()
        elif column.owners is not None:
            owners = set(column.owners) if owners is None else owners.intersection(column.owners)
    chosen = None if owners is None else sorted(owners)
    count = operands[0].column.size if chosen is None else len(chosen)
    lists: list[Iterable[Any]] = []
    for operand in operands:
        values = operand.values
        if isinstance(operand.column, Constant):
            lists.append(repeat(values[0], count) if count else ())
        elif len(values) == count:
            lists.append(values)
        else:
            lists.append(map(operand.optional().__getitem__, chosen or ()))
    return chosen, lists
