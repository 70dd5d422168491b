"""Sequence types and the function conversion rules, for whole columns."""

from __future__ import annotations

from relxml.model.items import Untyped
from relxml.model.matching import ANY_SEQUENCE, allows_length, matches
from relxml.model.types import AnyItem, AtomicType, NodeTest, SequenceType
from relxml.plan.conditions import is_exact
from relxml.runtime.batch.atoms import Atoms
from relxml.runtime.batch.columns import Column, Constant, Retreat
from relxml.runtime.batch.tuples import value_of
from relxml.runtime.conversion import convert
from relxml.store.axes import upward
from relxml.store.columns import Nodes


def _has_right_lengths(column: Column, expected: SequenceType) -> bool:
    if expected.item is not None and expected.occurrence == "*":
        return True
    return all(allows_length(expected, count) for count in set(column.counts()))


def matches_each(column: Column, expected: SequenceType) -> bool:
    """Whether the value of every tuple matches."""
    if not _has_right_lengths(column, expected):
        return False
    test = expected.item
    if test is None or isinstance(test, AnyItem):
        return True
    items = value_of(column)
    if isinstance(items, Nodes) and isinstance(test, NodeTest) and is_exact(test):
        return upward.all_pass(items, test.filter)
    return matches(items, SequenceType(test, "*"))


def converted(column: Column, expected: SequenceType | None) -> Column:
    """`column` as an argument or a result of the type `expected`."""
    if expected is None or expected == ANY_SEQUENCE:
        return column
    if isinstance(expected.item, AtomicType):
        return converted_atoms(column, expected).column
    if expected.item is None or isinstance(expected.item, NodeTest | AnyItem):
        if not matches_each(column, expected):
            raise Retreat
        return column
    if isinstance(column, Constant):
        return Constant(convert(column.value, expected, "a value"), column.size)
    return Column.of_values([convert(value, expected, "a value") for value in column.values()])


def converted_atoms(column: Column, expected: SequenceType) -> Atoms:
    assert isinstance(expected.item, AtomicType)
    atoms, target = Atoms.of(column), expected.item.name
    if not _has_right_lengths(atoms.column, expected):
        raise Retreat
    if atoms.is_text and target == "string":
        return atoms.with_values(list(map(str, atoms.values)), str)
    if atoms.kind is Untyped and target in ("double", "numeric"):
        return atoms.as_doubles()
    return atoms.mapped(lambda values: convert(values, SequenceType(expected.item, "*"), "a value"))
