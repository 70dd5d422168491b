"""`order by`, `group by` and `count`, each within the tuples that come from one outer tuple."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import chain, groupby
from typing import Any

from relxml.model.collation import resolve_collation
from relxml.model.compare import EqualityClasses
from relxml.runtime.batch.atoms import Atoms
from relxml.runtime.batch.columns import Column, LazyColumn, spread, taken
from relxml.runtime.batch.engine import evaluate
from relxml.runtime.batch.tuples import Batch
from relxml.runtime.reordering import sorted_indexes
from relxml.syntax import ast


def reordered(clause: ast.OrderBy | ast.GroupBy | ast.Count, batch: Batch, outer: Batch) -> Batch:
    """`batch` holds all tuples of the FLWOR, which is evaluated for the tuples of `outer`."""
    owners = batch.ancestor(outer.depth)[1] or range(batch.size)
    if isinstance(clause, ast.GroupBy):
        return _grouped(clause, batch, owners)
    if isinstance(clause, ast.Count):
        numbers = [n for _, run in groupby(owners) for n, _ in enumerate(run, 1)]
        return batch.derive(None, {clause.variable: Column.of_each(numbers)})
    keys = [Atoms.of(evaluate(key.value, batch)).optional() for key in clause.keys]
    if outer.size == 1:
        return batch.derive(sorted_indexes(keys, clause.keys))
    # Keys of different outer tuples may have types that cannot be compared, or only by rounding.
    if all(len(set(map(type, key)) - {type(None)}) <= 1 for key in keys):
        return batch.derive(sorted(sorted_indexes(keys, clause.keys), key=owners.__getitem__))
    order: list[int] = []
    for _, run in groupby(range(batch.size), owners.__getitem__):
        some = list(run)
        order += taken(some, sorted_indexes([taken(key, some) for key in keys], clause.keys))
    return batch.derive(order)


def _grouped(clause: ast.GroupBy, batch: Batch, owners: Sequence[int]) -> Batch:
    keys = [Atoms.of(batch.column(before)).typed() for before, _, _ in clause.keys]
    identities = [_identities(atoms, key[2]) for atoms, key in zip(keys, clause.keys, strict=True)]
    groups: dict[Hashable, list[int]] = {}
    for index, identity in enumerate(zip(owners, *identities, strict=True)):
        groups.setdefault(identity, []).append(index)
    members = list(groups.values())
    firsts = [group[0] for group in members]
    bindings = {
        after: Column.of_optional(taken(atoms.optional(), firsts))
        for atoms, (_, after, _) in zip(keys, clause.keys, strict=True)
    }
    bindings |= {after: _Grouped(batch, before, members) for before, after in clause.others}
    return batch.derive(firsts, bindings)


def _identities(atoms: Atoms, collation_uri: str) -> list[Any]:
    collation = resolve_collation(collation_uri)
    if atoms.kind is int or (atoms.is_text and collation is None):
        return atoms.optional()
    classes = EqualityClasses(collation)
    return [None if key is None else classes.key(key) for key in atoms.optional()]


class _Grouped(LazyColumn):
    """The values of a variable for all members of each group."""

    def __init__(self, batch: Batch, variable: ast.Variable, members: list[list[int]]) -> None:
        super().__init__(len(members))
        self._batch, self._variable, self._members = batch, variable, members

    def fill(self) -> Column:
        column = self._batch.column(self._variable).select(list(chain.from_iterable(self._members)))
        return column.renumbered(spread(map(len, self._members)), self.size)
