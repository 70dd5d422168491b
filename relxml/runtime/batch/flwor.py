"""FLWOR expressions: each clause turns batches of tuples into others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress
from operator import not_
from typing import Any

from relxml.model.items import EMPTY, Value
from relxml.plan.operators import Loop
from relxml.runtime.batch import loops
from relxml.runtime.batch.columns import Column, Constant, concatenated, interleaved
from relxml.runtime.batch.engine import evaluate, gathered, handles, streams, test
from relxml.runtime.batch.primaries import all_items, check_declared_type, where
from relxml.runtime.batch.tuples import Batch
from relxml.syntax import ast

_NEED_ALL_TUPLES = (ast.OrderBy, ast.GroupBy, ast.Count)


@handles(Loop)
def _loop(expr: Loop, batch: Batch) -> Column:
    if batch.size == 1:
        return gathered(_results(expr, batch, cautious=False), batch)
    parts = [
        evaluate(expr.result, each).renumbered(each.ancestor(batch.depth)[1], batch.size)
        for each in _tuples(expr.clauses, batch, cautious=False)
    ]
    return concatenated(parts, batch.size) if parts else Constant(EMPTY, batch.size)


@streams(Loop)
def _results(expr: Loop, batch: Batch, cautious: bool) -> Iterator[Value]:
    width = batch.setting.width
    for each in _tuples(expr.clauses, batch, cautious):
        if each.size <= width:
            yield from all_items(expr.result, each, cautious)
            continue
        for start in range(0, each.size, width):
            some = each.derive(range(start, min(each.size, start + width)))
            yield from all_items(expr.result, some, cautious)


def _tuples(clauses: list[ast.Clause], outer: Batch, cautious: bool) -> Iterable[Batch]:
    """The batches that `clauses` make, none of them empty."""
    whole = max((i for i, c in enumerate(clauses) if isinstance(c, _NEED_ALL_TUPLES)), default=-1)
    batches: Iterable[Batch] = (outer,)
    for index, clause in enumerate(clauses):
        width = None if index < whole else outer.setting.width
        batches = _stage(clause, batches, outer, width, cautious)
    return batches


def _stage(
    clause: Any, batches: Iterable[Batch], outer: Batch, width: int | None, cautious: bool
) -> Iterator[Batch]:
    for batch in batches:
        if isinstance(clause, ast.For):
            yield from _for(clause, batch, width, cautious)
        elif isinstance(clause, ast.Let):
            bound = batch.derive(None, {clause.variable: evaluate(clause.value, batch)})
            check_declared_type(clause.variable, bound)
            yield bound
        elif isinstance(clause, ast.Where):
            if (kept := where(test(clause.condition, batch), batch)).size:
                yield kept
        else:
            from relxml.runtime.batch.reordering import reordered

            yield reordered(clause, batch, outer)


def _for(clause: ast.For, batch: Batch, width: int | None, cautious: bool) -> Iterator[Batch]:
    source = evaluate(clause.source, batch)
    if clause.allowing_empty:
        yield _allowing_empty(clause, source, batch)
        return
    for part in loops.parts(source, width, clause.position is not None, cautious):
        bindings = {clause.variable: Column.of_each(part.items)}
        if clause.position:
            bindings[clause.position] = Column.of_each(part.positions or ())
        inner = batch.derive(part.owners, bindings, repeats=True)
        check_declared_type(clause.variable, inner)
        yield inner


def _allowing_empty(clause: ast.For, source: Column, batch: Batch) -> Batch:
    lacking = list(compress(range(batch.size), map(not_, source.present())))
    numbers = [position for count in source.counts() for position in range(1, count + 1)]
    positions = interleaved(
        [
            Column(numbers, list(source.all_owners()), batch.size),
            Column([0] * len(lacking), lacking, batch.size),
        ],
        batch.size,
    )
    count = len(positions.items)
    filled = list(compress(range(count), positions.items))
    bindings = {clause.variable: Column(source.items, filled, count)}
    if clause.position:
        bindings[clause.position] = Column.of_each(positions.items)
    inner = batch.derive(positions.all_owners(), bindings, repeats=True)
    check_declared_type(clause.variable, inner)
    return inner
