"""Predicates that may depend on position."""

from __future__ import annotations

from itertools import compress
from operator import eq

from relxml.model.atomic import is_numeric
from relxml.model.atomize import effective_boolean_value
from relxml.model.items import EMPTY, Value
from relxml.plan.operators import FOCUS, FOCUS_PARTS, LAST, Pick
from relxml.runtime.analysis import is_call
from relxml.runtime.batch import loops
from relxml.runtime.batch.columns import Column, Constant, Flags, concatenated, joined, take, taken
from relxml.runtime.batch.engine import evaluate, handles, pieces, value
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.runtime.predicates import POSITION_SLICES
from relxml.syntax import ast


@handles(Pick)
def _pick(expr: Pick, batch: Batch) -> Column:
    predicate = expr.predicate
    if isinstance(predicate, ast.Literal) and type(predicate.value) is int and predicate.value > 0:
        if batch.size == 1:
            return _nth_of_pieces(expr.base, predicate.value - 1, batch)
        return evaluate(expr.base, batch).nth(predicate.value - 1)
    base = evaluate(expr.base, batch)
    if is_call(predicate, "last"):
        return base.nth(-1)
    needs = batch.setting.optimizer.facts(predicate)
    if isinstance(base, Constant) and needs.pure:
        if not base.value:
            return base
        if needs.variables & FOCUS_PARTS <= {LAST}:
            return _by_one_number(base, predicate, batch)
        if batch.size == 1 and (chosen := _by_bound(base.value, predicate, batch)) is not None:
            return Constant(chosen, 1)
    return _by_each_position(base, predicate, batch)


def _nth_of_pieces(base: ast.Expr, index: int, batch: Batch) -> Column:
    for piece in pieces(base, batch, cautious=True):
        if found := value_of(Constant(piece, 1).nth(index)):
            return Constant(found, 1)
        index -= len(piece)
    return Constant(EMPTY, 1)


def _by_one_number(base: Constant, predicate: ast.Expr, batch: Batch) -> Column:
    """The predicate has the same value for each item."""
    items = base.value
    count = len(items)
    inner = batch.derive(None, {LAST: Constant((count,), batch.size)})
    values = evaluate(predicate, inner).values()
    if not all(len(each) == 1 and is_numeric(each[0]) for each in values):
        return Column.of_values([_chosen(items, each) for each in values])
    owners = [i for i, (n,) in enumerate(values) if 1 <= n <= count and n == int(n)]
    indexes = [int(values[owner][0]) - 1 for owner in owners]
    if batch.size == 1 and indexes:
        return base.nth(-1 if indexes[0] == count - 1 else indexes[0])
    return Column(take(items, indexes), owners, batch.size)


def _chosen(items: Value, test: Value) -> Value:
    if len(test) == 1 and is_numeric(number := test[0]):
        found = 1 <= number <= len(items) and number == int(number)
        return items[int(number) - 1 : int(number)] if found else EMPTY
    return items if effective_boolean_value(test) else EMPTY


def _by_bound(items: Value, predicate: ast.Expr, batch: Batch) -> Value | None:
    """`[position() <= $n]` and its like, as a slice."""
    if not isinstance(predicate, ast.GeneralComparison | ast.ValueComparison):
        return None
    needs = batch.setting.optimizer.facts(predicate.right).variables
    if not is_call(predicate.left, "position") or not needs & FOCUS_PARTS <= {LAST}:
        return None
    if LAST in needs:
        batch = batch.derive(None, {LAST: Constant((len(items),), 1)})
    bound, operator = value(predicate.right, batch), predicate.operator
    if type(bound) is range and operator == "eq" and isinstance(predicate, ast.GeneralComparison):
        return items[max(bound.start - 1, 0) : max(bound.stop - 1, 0)] if bound.step == 1 else None
    if operator in POSITION_SLICES and len(bound) == 1 and type(bound[0]) is int:
        return items[POSITION_SLICES[operator](bound[0])]
    return None


def _by_each_position(base: Column, predicate: ast.Expr, batch: Batch) -> Column:
    parts = []
    for part, inner in loops.bound(base, batch, FOCUS, predicate, numbered=True):
        column, positions = evaluate(predicate, inner), part.positions or ()
        if isinstance(column, Flags):
            flags = column.items
        elif column.owners is None and set(map(type, column.items)) == {int}:
            flags = list(map(eq, column.items, positions))
        else:
            flags = list(map(_holds, column.values(), positions))
        kept = list(compress(range(len(flags)), flags))
        parts.append(Column(take(part.items, kept), taken(part.owners, kept), batch.size))
    if batch.size == 1:
        return Constant(joined([part.items for part in parts]), 1)
    return concatenated(parts, batch.size) if parts else Constant(EMPTY, batch.size)


def _holds(test: Value, position: int) -> bool:
    if len(test) == 1 and is_numeric(test[0]):
        return bool(test[0] == position)
    return effective_boolean_value(test)
