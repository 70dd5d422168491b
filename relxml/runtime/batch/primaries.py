"""Literals, variables, the focus, and the expressions that choose among others or join them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from operator import not_

from relxml.model.items import EMPTY, Value
from relxml.plan.operators import FOCUS, ROOT
from relxml.runtime.batch import loops
from relxml.runtime.batch.columns import (
    Column,
    Constant,
    Flags,
    Retreat,
    concatenated,
    interleaved,
    marked,
)
from relxml.runtime.batch.engine import evaluate, gathered, handles, pieces, streams, test
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.syntax import ast


@handles(ast.Literal)
def _literal(expr: ast.Literal, batch: Batch) -> Column:
    return Constant((expr.value,), batch.size)


@handles(ast.VariableRef)
def _variable(expr: ast.VariableRef, batch: Batch) -> Column:
    if not expr.variable.is_global:
        return batch.column(expr.variable)
    execution = batch.setting.execution
    return Constant(execution.program.global_value(execution, expr.variable), batch.size)


@handles(ast.ContextItem)
def _context_item(expr: ast.ContextItem, batch: Batch) -> Column:
    return batch.column(FOCUS)


@handles(ast.Root)
def _root(expr: ast.Root, batch: Batch) -> Column:
    return batch.column(ROOT)


@handles(ast.SequenceExpr)
def _sequence(expr: ast.SequenceExpr, batch: Batch) -> Column:
    if batch.size == 1:
        return gathered(_sequence_pieces(expr, batch, False), batch)
    return interleaved([evaluate(member, batch) for member in expr.members], batch.size)


@streams(ast.SequenceExpr)
def _sequence_pieces(expr: ast.SequenceExpr, batch: Batch, cautious: bool) -> Iterator[Value]:
    for member in expr.members:
        yield from pieces(member, batch, cautious)


def where(flags: list[bool], batch: Batch) -> Batch:
    """The tuples for which `flags` are true."""
    return batch if all(flags) else batch.derive(list(compress(range(batch.size), flags)))


@handles(ast.If)
def _if(expr: ast.If, batch: Batch) -> Column:
    flags = test(expr.condition, batch)
    if all(flags) or not any(flags):
        return evaluate(expr.then if flags[0] else expr.otherwise, batch)
    branches = (
        (expr.then, where(flags, batch)),
        (expr.otherwise, where(list(map(not_, flags)), batch)),
    )
    parts = [
        evaluate(branch, some).renumbered(some.indexes, batch.size) for branch, some in branches
    ]
    return interleaved(parts, batch.size)


@streams(ast.If)
def _if_pieces(expr: ast.If, batch: Batch, cautious: bool) -> Iterator[Value]:
    return pieces(expr.then if test(expr.condition, batch)[0] else expr.otherwise, batch, cautious)


@handles(ast.Logical)
def _logical(expr: ast.Logical, batch: Batch) -> Column:
    """Each operand is evaluated for the tuples that the earlier ones leave undecided."""
    is_and = expr.operator == "and"
    undecided = batch
    for operand in expr.operands:
        flags = test(operand, undecided)
        undecided = where(flags if is_and else list(map(not_, flags)), undecided)
    indexes = undecided.ancestor(batch.depth)[1]
    flags = [True] * batch.size if indexes is None else marked(indexes, batch.size)
    return Flags(flags if is_and else list(map(not_, flags)))


@handles(ast.Quantified)
def _quantified(expr: ast.Quantified, batch: Batch) -> Column:
    decided: set[int] = set()
    sources = pieces(expr.source, batch, True) if batch.size == 1 else None
    columns = (Constant(each, 1) for each in sources) if sources else [evaluate(expr.source, batch)]
    for column in columns:
        for part, inner in loops.bound(column, batch, expr.variable, expr.condition, True):
            check_declared_type(expr.variable, inner)
            flags = test(expr.condition, inner)
            decided.update(compress(part.owners, map(not_, flags) if expr.every else flags))
            if len(decided) == batch.size:
                return Flags([not expr.every] * batch.size)
    flags = marked(decided, batch.size)
    return Flags(list(map(not_, flags)) if expr.every else flags)


def check_declared_type(variable: ast.Variable, batch: Batch) -> None:
    if variable.type is not None:
        from relxml.runtime.batch.conversion import matches_each

        if not matches_each(batch.column(variable), variable.type):
            raise Retreat


@handles(ast.SimpleMap)
def _simple_map(expr: ast.SimpleMap, batch: Batch) -> Column:
    return for_each_focus(evaluate(expr.left, batch), expr.right, batch)


@streams(ast.SimpleMap)
def _simple_map_pieces(expr: ast.SimpleMap, batch: Batch, cautious: bool) -> Iterator[Value]:
    return focus_pieces(evaluate(expr.left, batch), expr.right, batch, cautious)


def for_each_focus(column: Column, body: ast.Expr, batch: Batch) -> Column:
    """`column ! body`"""
    if batch.size == 1:
        return gathered(focus_pieces(column, body, batch, cautious=False), batch)
    parts = [
        evaluate(body, inner).renumbered(part.owners, batch.size)
        for part, inner in loops.bound(column, batch, FOCUS, body)
    ]
    return concatenated(parts, batch.size) if parts else Constant(EMPTY, batch.size)


def focus_pieces(column: Column, body: ast.Expr, batch: Batch, cautious: bool) -> Iterator[Value]:
    for _, inner in loops.bound(column, batch, FOCUS, body, cautious):
        yield from all_items(body, inner, cautious)


def all_items(expr: ast.Expr, batch: Batch, cautious: bool) -> Iterator[Value]:
    """The values of `expr` for all tuples, one after the other."""
    if batch.size == 1:
        return pieces(expr, batch, cautious)
    column = evaluate(expr, batch)
    if isinstance(column, Constant) and len(column.value) > batch.setting.width:
        return iter([value_of(column)] * batch.size)
    return iter((column.items,))
