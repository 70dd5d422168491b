"""Predicates, on the steps of paths and on any other sequence."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.model.atomic import is_instance, is_numeric
from relxml.model.atomize import effective_boolean_value
from relxml.model.items import EMPTY, Item, Value
from relxml.plan.last_position import last_position
from relxml.runtime.analysis import FocusUse, focus_use, is_call, is_positional, may_be_numeric
from relxml.runtime.compiler import Compiler, Condition
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.primaries import each_focus
from relxml.runtime.sequences import collect
from relxml.syntax import ast

Selection: TypeAlias = Callable[[Context, Iterable[Item]], Value]
_Predicate: TypeAlias = Callable[[Context, Value], Value]

POSITION_SLICES: dict[str, Callable[[int], slice]] = {
    "eq": lambda bound: slice(max(bound - 1, 0), max(bound, 0)),
    "lt": lambda bound: slice(max(bound - 1, 0)),
    "le": lambda bound: slice(max(bound, 0)),
    "gt": lambda bound: slice(max(bound, 0), None),
    "ge": lambda bound: slice(max(bound - 1, 0), None),
}


def compile_predicates(compiler: Compiler, predicates: Sequence[ast.Expr]) -> Selection:
    """What applies `predicates` in turn. Up to a known position, it reads its items lazily."""
    pick = literal_position(predicates)
    start: Selection = _as_sequence
    if pick is not None:
        index, position = pick
        start = _nth([compiler.condition(each) for each in predicates[:index]], position)
        predicates = predicates[index + 1 :]
    elif predicates and (bound := last_position(predicates[0])):
        start = _prefix(compiler.compile(bound))
    if not predicates:
        return start
    filters = [_predicate(compiler, each) for each in predicates]

    def select(context: Context, items: Iterable[Item]) -> Value:
        value = start(context, items)
        for keep in filters:
            if not value:
                break
            value = keep(context, value)
        return value

    return select


def literal_position(predicates: Sequence[ast.Expr]) -> tuple[int, int] | None:
    """(index, n) if the first of `predicates` to depend on position is `[n]`."""
    for index, predicate in enumerate(predicates):
        if isinstance(predicate, ast.Literal) and type(predicate.value) is int:
            return (index, predicate.value) if 0 < predicate.value < sys.maxsize else None
        if is_positional(predicate):
            break
    return None


def _prefix(bound: Evaluator) -> Selection:
    def select(context: Context, items: Iterable[Item]) -> Value:
        if type(items) is tuple or type(items) is list or not isinstance(items, Iterator):
            return items  # type: ignore[return-value]
        if (first := next(items, None)) is None:
            return EMPTY
        last = bound(context)
        if len(last) == 1 and is_instance(last[0], "integer"):
            items = islice(items, min(max(last[0] - 1, 0), sys.maxsize))
        return collect(context.execution, chain((first,), items))

    return select


def _as_sequence(context: Context, items: Iterable[Item]) -> Value:
    if type(items) is tuple or type(items) is list or not isinstance(items, Iterator):
        return items  # type: ignore[return-value]
    return collect(context.execution, items)


def _nth(conditions: list[Condition], position: int) -> Selection:
    def select(context: Context, items: Iterable[Item]) -> Value:
        if not conditions and isinstance(items, list | tuple | range):
            return items[position - 1 : position]
        if conditions:
            items = _passing(context, items, conditions)
        return list(islice(items, position - 1, position))

    return select


def _passing(
    context: Context, items: Iterable[Item], conditions: list[Condition]
) -> Iterator[Item]:
    """The items that meet some conditions, which read neither position nor size."""
    execution = context.execution
    inner = Context(execution, context.frame)
    for inner.item in items:
        if execution.deadline is not None:
            execution.check_deadline()
        for holds in conditions:
            if not holds(inner):
                break
        else:
            yield inner.item


def _predicate(compiler: Compiler, expr: ast.Expr) -> _Predicate:
    if is_call(expr, "last"):
        return lambda context, items: (items[len(items) - 1],)
    if focus_use(expr) is FocusUse.NONE:
        return _constant_predicate(compiler, expr)
    holds = _truth_value(compiler, expr) if may_be_numeric(expr) else compiler.condition(expr)

    def keep(context: Context, items: Value) -> Value:
        kept = (inner.item for inner in each_focus(context, items) if holds(inner))
        return collect(context.execution, kept)

    return _position_range(compiler, expr, keep) or keep


def _truth_value(compiler: Compiler, expr: ast.Expr) -> Condition:
    evaluate = compiler.compile(expr)

    def holds(context: Context) -> bool:
        value = evaluate(context)
        if len(value) == 1 and is_numeric(value[0]):
            return bool(value[0] == context.position)
        return effective_boolean_value(value)

    return compiler.located(expr, holds)


def _constant_predicate(compiler: Compiler, expr: ast.Expr) -> _Predicate:
    """A predicate that ignores its focus is evaluated once."""
    evaluate = compiler.compile(expr)
    place = compiler.place(expr)

    def keep(context: Context, items: Value) -> Value:
        value = evaluate(context)
        if type(value) is tuple and len(value) == 1 and type(number := value[0]) is int:
            return (items[number - 1],) if 1 <= number <= len(items) else EMPTY
        if len(value) == 1 and is_numeric(number := value[0]):
            found = 1 <= number <= len(items) and number == int(number)
            return (items[int(number) - 1],) if found else EMPTY
        try:
            return items if effective_boolean_value(value) else EMPTY
        except QueryError as error:
            error.locate(*place)
            raise

    return keep


def _position_range(compiler: Compiler, expr: ast.Expr, general: _Predicate) -> _Predicate | None:
    """`[position() < $n]` and its like as a slice, for as long as the bound is an integer."""
    if not (
        isinstance(expr, ast.GeneralComparison | ast.ValueComparison)
        and expr.operator in POSITION_SLICES
        and is_call(expr.left, "position")
        and focus_use(expr.right) is FocusUse.NONE
    ):
        return None
    evaluate = compiler.compile(expr.right)
    slice_for = POSITION_SLICES[expr.operator]
    takes_many = isinstance(expr, ast.GeneralComparison) and expr.operator == "eq"

    def keep(context: Context, items: Value) -> Value:
        bound = evaluate(context)
        if len(bound) == 1 and type(bound[0]) is int:
            return items[slice_for(bound[0])]
        if takes_many and type(bound) is range and bound.step == 1:
            return items[max(bound.start - 1, 0) : max(bound.stop - 1, 0)]
        if takes_many and type(bound) is list and set(map(type, bound)) == {int}:
            return [items[n - 1] for n in sorted(set(bound)) if 1 <= n <= len(items)]
        return general(context, items)

    return keep
