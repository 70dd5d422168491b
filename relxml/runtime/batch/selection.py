"""Predicates and `where` clauses: by the value index, by a join, or by testing every item."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

from relxml.model.items import EMPTY, Value
from relxml.plan.comparison import Comparison
from relxml.plan.operators import Select
from relxml.runtime.batch import lookups, loops
from relxml.runtime.batch.columns import Column, Constant, concatenated, take, taken
from relxml.runtime.batch.engine import evaluate, gathered, handles, pieces, streams, test
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.syntax import ast


@handles(Select)
def _select(expr: Select, batch: Batch) -> Column:
    base = evaluate(expr.base, batch)
    if batch.size == 1:
        return gathered(_selected(base, expr, batch, cautious=False), batch)
    parts = list(_parts(base, expr, batch, cautious=False))
    return concatenated(parts, batch.size) if parts else Constant(EMPTY, batch.size)


@streams(Select)
def _select_pieces(expr: Select, batch: Batch, cautious: bool) -> Iterator[Value]:
    for piece in pieces(expr.base, batch, cautious):
        yield from _selected(Constant(piece, 1), expr, batch, cautious)


def _selected(base: Column, expr: Select, batch: Batch, cautious: bool) -> Iterator[Value]:
    return map(value_of, _parts(base, expr, batch, cautious))


def _parts(base: Column, expr: Select, batch: Batch, cautious: bool) -> Iterator[Column]:
    condition = expr.condition
    comparison = batch.setting.optimizer.comparison(expr)
    if comparison is not None and not lookups.is_short(base):
        other = evaluate(comparison.other, batch)
        found = _at_once(base, comparison, other, batch)
        if found is not None:
            yield found
            return
        batch, condition = batch.derive(None, {comparison.held: other}), comparison.with_held
    for part, inner in loops.bound(base, batch, expr.subject, condition, cautious):
        flags = test(condition, inner)
        if all(flags):
            yield Column(part.items, list(part.owners), batch.size)
        else:
            kept = list(compress(range(inner.size), flags))
            yield Column(take(part.items, kept), taken(part.owners, kept), batch.size)


def _at_once(base: Column, comparison: Comparison, other: Column, batch: Batch) -> Column | None:
    if batch.setting.optimizer.collation(batch.setting.static) is not None:
        return None
    if isinstance(other, Constant) and (found := lookups.select(base, comparison, other.value)):
        return found
    is_repeated = batch.size > 1 or not isinstance(comparison.other, ast.Literal)
    if isinstance(base, Constant) and is_repeated:
        from relxml.runtime.batch.joins import join

        return join(base.value, comparison, other, batch)
    return None
