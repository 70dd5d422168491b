"""The expression through which a running statement tells which nodes and values it met."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from typing import Any, Final, TypeAlias

from relxml.errors import QueryError
from relxml.model.items import Value
from relxml.runtime.analysis import may_be_numeric
from relxml.runtime.batch import engine
from relxml.runtime.batch.columns import Column, Constant
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.runtime.compiler import Compiler, compiles
from relxml.runtime.context import Context, Evaluator, Execution
from relxml.syntax import ast
from relxml.syntax.walk import map_children
from relxml.txn.origins import Site, Source

Observations: TypeAlias = defaultdict[Source, list[Value | None]]
"""The value of each evaluation at a site; `None` for one that raised an error."""
MOST_OPERANDS: Final = 1000
"""A comparison with more values is locked whatever the value."""


@ast.node
class Observe(ast.Expr):
    """`expr`, whose value is noted at `site`. Each of `inputs` is noted at its site beforehand."""

    expr: ast.Expr
    site: Site | None
    inputs: list[ast.Expr]
    input_sites: list[Site]

    is_pure = True
    """A value that is noted once need not be noted again, so the optimizer may hoist this."""


def observations(execution: Execution) -> Observations:
    found: Observations | None = execution.cache.get(Observe)
    if found is None:
        found = execution.cache[Observe] = defaultdict(list)
    return found


def without_unused(tree: Any, used: Collection[Source]) -> Any:
    """`tree` without the observations that no lock needs, which would only hinder the optimizer."""
    tree = map_children(tree, lambda child: without_unused(child, used))
    if not isinstance(tree, Observe):
        return tree
    kept = [pair for pair in zip(tree.inputs, tree.input_sites, strict=True) if pair[1] in used]
    tree.inputs, tree.input_sites = [pair[0] for pair in kept], [pair[1] for pair in kept]
    tree.site = tree.site if tree.site in used else None
    return tree if tree.site or kept else tree.expr


@may_be_numeric.register
def _may_be_numeric(expr: Observe) -> bool:
    return may_be_numeric(expr.expr)


@compiles(Observe, locates=True)
def _observe(compiler: Compiler, expr: Observe) -> Evaluator:
    inputs = list(zip(expr.input_sites, map(compiler.compile, expr.inputs), strict=True))
    inner, site = compiler.compile(expr.expr), expr.site

    def evaluate(context: Context) -> Value:
        noted = observations(context.execution)
        for input_site, evaluate_input in inputs:
            try:
                noted[input_site].append(evaluate_input(context))
            except QueryError:
                # It is for `inner` to raise this, if it gets as far.
                noted[input_site].append(None)
        value = inner(context)
        if site is not None:
            noted[site].append(value)
        return value

    return evaluate


@engine.handles(Observe)
def _observe_batch(expr: Observe, batch: Batch) -> Column:
    """After an error the reference takes over, and notes what it meets."""
    noted = observations(batch.setting.execution)
    for site, each in zip(expr.input_sites, expr.inputs, strict=True):
        column = engine.evaluate(each, batch)
        is_whole = isinstance(column, Constant) or batch.size > MOST_OPERANDS
        noted[site] += [value_of(column)] if is_whole else column.values()
    column = engine.evaluate(expr.expr, batch)
    if expr.site is not None:
        noted[expr.site].append(value_of(column))
    return column
