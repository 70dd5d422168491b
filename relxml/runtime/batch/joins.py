"""Joins: a hash table for an equality, and a sorted list for an inequality.

Either is built once for a sequence, and kept for as long as the run keeps selecting from it.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from relxml.model.items import EMPTY, Untyped, Value
from relxml.plan.comparison import Comparison
from relxml.plan.operators import FOCUS, FOCUS_PARTS
from relxml.runtime.batch import lookups, loops
from relxml.runtime.batch.atoms import NUMBERS, Atoms
from relxml.runtime.batch.columns import (
    Column,
    Constant,
    LazyColumn,
    check_room,
    concatenated,
    spread,
    take,
    taken,
)
from relxml.runtime.batch.engine import evaluate, remembered
from relxml.runtime.batch.tuples import Batch
from relxml.store.axes.extent import Extent
from relxml.store.columns import Nodes

_NODES_PER_LOOKUP = 16
_MOST_ITEMS_TO_HASH = 20_000_000


class Keys:
    """The keys of the items of one sequence, and the tables that have been made of them."""

    def __init__(self, items: Value, atoms: Atoms) -> None:
        self.items = items
        self.atoms = atoms
        self._tables: dict[Any, Any] = {}

    def hashed(self, as_doubles: bool) -> dict[Any, list[int]]:
        """The indexes of the items that have each key."""
        table: dict[Any, list[int]] | None = self._tables.get(as_doubles)
        if table is None:
            table = self._tables[as_doubles] = {}
            column = (self.atoms.as_doubles() if as_doubles else self.atoms).column
            for key, owner in zip(column.items, column.all_owners(), strict=True):
                owners = table.get(key)
                if owners is None:
                    if key == key:
                        table[key] = [owner]
                elif owners[-1] != owner:
                    owners.append(owner)
        return table

    def ordered(self, as_doubles: bool, least: bool) -> tuple[list[Any], list[int]]:
        """The least or greatest key of each item in rising order, and the items' indexes."""
        if (as_doubles, least) not in self._tables:
            key_of = _extremes(self.atoms.as_doubles() if as_doubles else self.atoms, least)
            order = sorted(key_of, key=key_of.__getitem__)
            self._tables[as_doubles, least] = taken(key_of, order), order
        return self._tables[as_doubles, least]  # type: ignore[no-any-return]


def _extremes(atoms: Atoms, least: bool) -> dict[int, Any]:
    column = atoms.column
    pairs = [
        pair for pair in zip(column.all_owners(), column.items, strict=True) if pair[1] == pair[1]
    ]
    return dict(pairs if column.has_at_most_one() else sorted(pairs, reverse=least))


def join(items: Value, comparison: Comparison, other: Column, batch: Batch) -> Column | None:
    """For each tuple, the `items` whose key stands in the relation to its value of `other`."""
    own = FOCUS_PARTS if comparison.subject is FOCUS else {comparison.subject}
    variables = batch.setting.optimizer.facts(comparison.key).variables - own
    is_unread = isinstance(items, Extent) and not items.is_read
    if batch.depth_of(variables) >= 0 or (batch.size == 1 and (is_unread or type(items) is range)):
        return None
    if type(items) is range and len(items) > _MOST_ITEMS_TO_HASH:
        return None
    wanted = Atoms.of(other)
    if is_unread:
        items = _narrowed(items, comparison, wanted)
    inputs = [items, *(batch.constants.get(variable) for variable in variables)]
    execution = batch.setting.execution
    keys: Keys = remembered(
        execution, comparison.held, inputs, lambda: _keys(items, comparison, batch)
    )
    if not comparison.is_general and not (
        keys.atoms.column.has_at_most_one() and wanted.column.has_at_most_one()
    ):
        return None
    if not len(keys.atoms.values) or not len(wanted.values):
        return Constant(EMPTY, batch.size)
    as_doubles = _as_doubles(keys.atoms, wanted, comparison.is_general)
    if as_doubles is None:
        return None
    wanted = wanted.as_doubles() if as_doubles else wanted
    if comparison.operator == "eq":
        return _equal(keys, wanted.column, as_doubles)
    return _unequal(keys, comparison.operator, wanted, as_doubles)


def _narrowed(items: Any, comparison: Comparison, wanted: Atoms) -> Value:
    """Only the items that can match, if the index finds those more cheaply than a scan."""
    if comparison.operator != "eq" or not wanted.is_text or comparison.route is None:
        return items  # type: ignore[no-any-return]
    texts = list(set(wanted.values))
    if len(texts) > 64 and len(texts) * _NODES_PER_LOOKUP > len(items):
        return items  # type: ignore[no-any-return]
    is_single = comparison.is_general or lookups.has_one_value(comparison)
    general = comparison._replace(is_general=True)
    found = lookups.select(Constant(items, 1), general, texts) if is_single else None
    return found.value if isinstance(found, Constant) else items


def _keys(items: Value, comparison: Comparison, batch: Batch) -> Keys:
    if isinstance(items, Nodes):
        items.sizes()
    parts, count = [], 0
    for _, inner in loops.bound(
        Constant(items, 1), batch.alone(), comparison.subject, comparison.key
    ):
        atoms = Atoms.of(evaluate(comparison.key, inner))
        parts.append((atoms, range(count, count + inner.size)))
        count += inner.size
    kinds = {atoms.kind for atoms, _ in parts if len(atoms.values)}
    columns = [atoms.column.renumbered(owners, count) for atoms, owners in parts]
    column = concatenated(columns, count) if columns else Column([], [], count)
    return Keys(items, Atoms(column, kinds.pop() if len(kinds) == 1 else None))


def _as_doubles(first: Atoms, second: Atoms, is_general: bool) -> bool | None:
    """Whether two sides are compared as doubles, or as they are; `None` if as neither."""
    kinds = {first.kind, second.kind}
    if (first.is_text and second.is_text) or kinds <= NUMBERS - {float}:
        return False
    return True if kinds <= NUMBERS or (is_general and kinds <= NUMBERS | {Untyped}) else None


def _equal(keys: Keys, wanted: Column, as_doubles: bool) -> Column:
    table = keys.hashed(as_doubles)
    matches: Sequence[Sequence[int]]
    if wanted.has_at_most_one():
        matches = list(map(table.get, Atoms(wanted, None).optional(), repeat(())))
    else:
        each = wanted.values()
        matches = [sorted({i for key in value for i in table.get(key, ())}) for value in each]
    return Matches(keys.items, matches)


def _unequal(keys: Keys, operator: str, wanted: Atoms, as_doubles: bool) -> Column:
    is_below = operator in ("lt", "le")
    ordered, order = keys.ordered(as_doubles, least=is_below)
    bound_of = _extremes(wanted, least=not is_below)
    find = bisect_left if operator in ("lt", "ge") else bisect_right
    spans = [range(0)] * wanted.column.size
    for owner, bound in bound_of.items():
        place = find(ordered, bound)
        spans[owner] = range(place) if is_below else range(place, len(order))
    return Matches(keys.items, spans, order)


class Matches(LazyColumn):
    """For each tuple, some items of one sequence. Counting them makes no list of them all."""

    def __init__(
        self, items: Value, matches: Sequence[Sequence[int]], order: list[int] | None = None
    ) -> None:
        """`matches` are rising indexes of `items`; or with `order`, ranges of indexes of that."""
        super().__init__(len(matches))
        self._source, self._matches, self._order = items, matches, order

    def fill(self) -> Column:
        counts, order = self.counts(), self._order
        check_room(sum(counts) if self.size > 1 else 0)
        matches = self._matches
        if order is not None:
            matches = [sorted(taken(order, span)) for span in matches]
        indexes = list(chain.from_iterable(matches))
        return Column(take(self._source, indexes), spread(counts), self.size)

    def counts(self) -> list[int]:
        return list(map(len, self._matches))

    def present(self) -> list[bool]:
        return list(map(bool, self._matches))

    def select(self, indexes: Sequence[int]) -> Column:
        return Matches(self._source, taken(self._matches, indexes), self._order)
