"""`switch`, `typeswitch` and `try`: each branch is evaluated once, for the tuples that take it."""

from __future__ import annotations

from itertools import compress

from relxml.errors import QueryError
from relxml.model.compare import atomic_equal
from relxml.model.matching import matches
from relxml.runtime.batch.atoms import Atoms
from relxml.runtime.batch.columns import Column, Crowded, Retreat, interleaved, taken
from relxml.runtime.batch.engine import evaluate, handles
from relxml.runtime.batch.scalar import for_each_tuple
from relxml.runtime.batch.tuples import Batch
from relxml.syntax import ast


def _parted(indexes: list[int], flags: list[bool]) -> tuple[list[int], list[int]]:
    return list(compress(indexes, flags)), list(compress(indexes, (not flag for flag in flags)))


@handles(ast.Switch)
def _switch(expr: ast.Switch, batch: Batch) -> Column:
    collation = batch.setting.optimizer.collation(batch.setting.static)
    keys = Atoms.of(evaluate(expr.operand, batch)).optional()
    rest, parts = list(range(batch.size)), []
    for case in expr.cases:
        chosen: list[int] = []
        for operand in case.operands:
            others = Atoms.of(evaluate(operand, batch.derive(rest))).optional()
            flags = [
                key is other
                if key is None or other is None
                else atomic_equal(key, other, collation)
                for key, other in zip(taken(keys, rest), others, strict=True)
            ]
            equal, rest = _parted(rest, flags)
            chosen += equal
        chosen.sort()
        parts.append(evaluate(case.result, batch.derive(chosen)).renumbered(chosen, batch.size))
    parts.append(evaluate(expr.default, batch.derive(rest)).renumbered(rest, batch.size))
    return interleaved(parts, batch.size)


@handles(ast.Typeswitch)
def _typeswitch(expr: ast.Typeswitch, batch: Batch) -> Column:
    operand = evaluate(expr.operand, batch)
    values = operand.values()
    rest, parts = list(range(batch.size)), []
    for case in expr.cases:
        types = case.types
        flags = [not types or any(matches(values[i], each) for each in types) for i in rest]
        chosen, rest = _parted(rest, flags)
        if chosen:
            bindings = {case.variable: operand.select(chosen)} if case.variable else None
            column = evaluate(case.result, batch.derive(chosen, bindings))
            parts.append(column.renumbered(chosen, batch.size))
    return interleaved(parts, batch.size)


@handles(ast.Try)
def _try(expr: ast.Try, batch: Batch) -> Column:
    """If any tuple may fail, the reference finds out which."""
    if not batch.setting.optimizer.facts(expr).updating:
        try:
            return evaluate(expr.body, batch)
        except Crowded:
            raise
        except (QueryError, Retreat):
            pass
    return for_each_tuple(expr, batch)
