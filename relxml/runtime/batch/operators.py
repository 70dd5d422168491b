"""Comparisons and arithmetic on columns."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from itertools import compress, repeat
from typing import Any

from relxml.model.arithmetic import arithmetic
from relxml.model.compare import OPERATORS, general_compare, value_compare
from relxml.model.items import Untyped
from relxml.plan.comparison import MIRRORED
from relxml.runtime.batch import lookups
from relxml.runtime.batch.atoms import NUMBERS, Atoms, in_step
from relxml.runtime.batch.below import Below
from relxml.runtime.batch.columns import Column, Constant, Flags, marked, taken
from relxml.runtime.batch.engine import evaluate, handles
from relxml.runtime.batch.tuples import Batch
from relxml.syntax import ast

_ON_DOUBLES = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ON_INTEGERS = {"+": operator.add, "-": operator.sub}
_Binary = Callable[[Any, Any], Any]


def _are_doubles(left: Atoms, right: Atoms) -> bool:
    """Whether two operands, of which an untyped one is taken for a number, meet as doubles."""
    kinds = {left.kind, right.kind}
    return kinds <= NUMBERS | {Untyped} and not kinds.isdisjoint((float, Untyped))


@handles(ast.Arithmetic)
def _arithmetic(expr: ast.Arithmetic, batch: Batch) -> Column:
    left, right = Atoms.of(evaluate(expr.left, batch)), Atoms.of(evaluate(expr.right, batch))
    apply: _Binary | None = None
    if _are_doubles(left, right):
        left, right, apply = left.as_doubles(), right.as_doubles(), _ON_DOUBLES.get(expr.operator)
    elif left.kind is int is right.kind:
        apply = _ON_INTEGERS.get(expr.operator)
    owners, values = in_step([left.typed(), right.typed()])
    return Column(
        list(map(apply or partial(arithmetic, expr.operator), *values)), owners, batch.size
    )


def _comparer(
    name: str, left: Atoms, right: Atoms, batch: Batch, namespaces: dict[str, str] | None
) -> tuple[Atoms, Atoms, _Binary]:
    """The operands, and what compares two of their values; as `eq` does if no `namespaces`."""
    collation = batch.setting.optimizer.collation(batch.setting.static)
    if left.is_text and right.is_text:
        if collation is None:
            return left, right, OPERATORS[name]
    elif _are_doubles(left, right) and (
        namespaces is not None or not (left.is_text or right.is_text)
    ):
        return left.as_doubles(), right.as_doubles(), OPERATORS[name]
    elif left.kind is int is right.kind:
        return left, right, OPERATORS[name]
    if namespaces is None:
        return left, right, lambda first, second: value_compare(name, first, second, collation)
    compare = partial(general_compare, name, collation=collation, namespaces=namespaces)
    return left.typed(), right.typed(), compare


@handles(ast.ValueComparison)
def _value_comparison(expr: ast.ValueComparison, batch: Batch) -> Column:
    left, right = Atoms.of(evaluate(expr.left, batch)), Atoms.of(evaluate(expr.right, batch))
    left, right, compare = _comparer(expr.operator, left, right, batch, None)
    owners, values = in_step([left, right])
    flags = list(map(compare, *values))
    return Flags(flags) if owners is None else Column(flags, owners, batch.size)


@handles(ast.GeneralComparison)
def _general_comparison(expr: ast.GeneralComparison, batch: Batch) -> Column:
    operands = [evaluate(expr.left, batch), evaluate(expr.right, batch)]
    name, (first, second) = expr.operator, operands
    if isinstance(first, Constant) and not isinstance(second, Constant):
        name, first, second = MIRRORED[name], second, first
    is_plain = batch.setting.optimizer.collation(batch.setting.static) is None
    if isinstance(first, Below) and isinstance(second, Constant) and is_plain:
        probe = lookups.probe_for(name, second.value)
        if probe and (flags := lookups.has_match(first, probe)) is not None:
            return Flags(flags)
    left, right = Atoms.of(first), Atoms.of(second)
    if isinstance(second, Constant) and len(right.values) > 1:
        is_set = (left.is_text and right.is_text and is_plain) or left.kind is int is right.kind
        if name == "eq" and is_set and type(left.values) is not range:
            wanted = right.values if type(right.values) is range else set(right.values)
            return _any(left.column, list(map(wanted.__contains__, left.column.items)))
        if len(right.values) > 16:
            from relxml.runtime.batch.scalar import with_operands

            return with_operands(expr, batch, operands)
    if not len(left.values) or not len(right.values):
        return Flags([False] * batch.size)
    left, right, compare = _comparer(name, left, right, batch, expr.namespaces)
    ours, theirs = left.column, right.column
    if isinstance(theirs, Constant) and len(theirs.value) == 1:
        return _any(ours, list(map(compare, ours.items, repeat(theirs.value[0]))))
    pairs = theirs if ours.owners is None else theirs.select(ours.owners)
    values = ours.items if pairs.owners is None else taken(ours.items, pairs.owners)
    return _any(pairs.renumbered(ours.owners, batch.size), list(map(compare, values, pairs.items)))


def _any(column: Column, flags: list[bool]) -> Flags:
    """For each tuple, whether the flag of any of its items is set."""
    if column.owners is None:
        return Flags(flags)
    return Flags(marked(compress(column.owners, flags), column.size))
