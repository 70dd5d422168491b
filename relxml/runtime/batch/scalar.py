"""Expressions with no form for columns, which the reference closures evaluate tuple by tuple.

Where an expression always needs all its operands, those are still evaluated for the whole batch.
An updating expression is not evaluated at once: its value is a list of functions, which `entry`
calls in order, so that the primitives are gathered in the order of the reference.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from relxml.model.items import Value
from relxml.plan.operators import FOCUS, LAST, POSITION, ROOT
from relxml.runtime.batch.atoms import atomized
from relxml.runtime.batch.columns import Column
from relxml.runtime.batch.engine import evaluate, handles
from relxml.runtime.batch.optimizer import Closure
from relxml.runtime.batch.tuples import Batch
from relxml.runtime.context import Execution
from relxml.syntax import ast


@handles(ast.Expr)
def for_each_tuple(expr: ast.Expr, batch: Batch) -> Column:
    return _run(expr, batch, {})


@handles(
    ast.NodeComparison,
    ast.InstanceOf,
    ast.Treat,
    ast.MapConstructor,
    ast.SquareArray,
    ast.CurlyArray,
    ast.Lookup,
    ast.DynamicCall,
    ast.DocumentConstructor,
)
def strict(expr: ast.Expr, batch: Batch) -> Column:
    operands = batch.setting.optimizer.shell(expr).operands
    return with_operands(expr, batch, [evaluate(operand, batch) for operand in operands])


@handles(ast.Insert, ast.Delete, ast.Replace, ast.Rename)
def _updating(expr: ast.Expr, batch: Batch) -> Column:
    from relxml.runtime.batch.updating import in_bulk

    operands = [evaluate(each, batch) for each in batch.setting.optimizer.shell(expr).operands]
    return in_bulk(expr, batch, operands) or with_operands(expr, batch, operands)


@handles(
    ast.Unary,
    ast.Range,
    ast.Concatenation,
    ast.Cast,
    ast.StringConstructor,
    ast.AttributeConstructor,
    ast.TextConstructor,
    ast.CommentConstructor,
)
def _atomizing(expr: ast.Expr, batch: Batch) -> Column:
    operands = batch.setting.optimizer.shell(expr).operands
    return with_operands(expr, batch, [atomized(evaluate(operand, batch)) for operand in operands])


def with_operands(expr: ast.Expr, batch: Batch, operands: list[Column]) -> Column:
    """`expr`, given the values of the operands of its shell."""
    shell = batch.setting.optimizer.shell(expr)
    return _run(shell.expr, batch, dict(zip(shell.variables, operands, strict=True)))


def _run(expr: ast.Expr, batch: Batch, given: Mapping[ast.Variable, Column]) -> Column:
    optimizer, execution, static, _ = batch.setting
    closure, facts = optimizer.closure(expr, static), optimizer.facts(expr)
    columns = [given.get(variable) or batch.column(variable) for variable in closure.variables]
    subject = FOCUS if FOCUS in facts.variables else ROOT
    focus = [
        batch.column(part).values() if part in facts.variables else [()] * batch.size
        for part in (subject, POSITION, LAST)
    ]
    tuples = zip(*focus, *(column.values() for column in columns), strict=True)
    run: Callable[..., Value] = partial(_call, closure, execution)
    if facts.updating:
        return Column.of_each([partial(run, *values) for values in tuples])
    return Column.of_values([run(*values) for values in tuples])


def _call(
    closure: Closure,
    execution: Execution,
    item: Value,
    position: Value,
    last: Value,
    *values: Value,
) -> Value:
    if execution.deadline is not None:
        execution.check_deadline()
    context = closure.context(execution, list(values))
    if item and len(item) == 1:
        context.item = item[0]
    elif position or last:
        context.item = True  # Only the position or the size is read.
    context.position, context.size = position[0] if position else 1, last[0] if last else 1
    value: Value = closure.evaluate(context)
    return value
