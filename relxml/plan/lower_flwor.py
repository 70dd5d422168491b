"""A `where` right after its `for` selects from the source, as a predicate would.

for $a in A where $a/k = 1 return $a  ->  Select(A, $a, $a/k = 1)
"""

from __future__ import annotations

from itertools import takewhile
from typing import TYPE_CHECKING, Any

from relxml.plan.conditions import equalities_first
from relxml.plan.operators import Loop, Select
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.plan.planner import Planner


def rewrite(flwor: ast.Flwor, planner: Planner) -> ast.Expr:
    if any(isinstance(clause, ast.Window) for clause in flwor.clauses):
        return flwor
    clauses: list[Any] = []
    index = 0
    while index < len(flwor.clauses):
        clause, index = flwor.clauses[index], index + 1
        if isinstance(clause, ast.For) and _is_plain(clause):
            wheres: list[Any] = list(takewhile(_is_where, flwor.clauses[index:]))
            source = planner.plan(clause.source)
            for condition in equalities_first([where.condition for where in wheres]):
                source = Select(source, clause.variable, condition)
            clause, index = ast.For(clause.variable, source), index + len(wheres)
        clauses.append(clause)
    result, last = flwor.result, clauses[-1]
    is_last_loop = isinstance(last, ast.For) and _is_plain(last)
    if is_last_loop and isinstance(result, ast.VariableRef) and result.variable is last.variable:
        result = clauses.pop().source
    return Loop(clauses, result) if clauses else result


def _is_where(clause: ast.Clause) -> bool:
    return isinstance(clause, ast.Where)


def _is_plain(clause: ast.For) -> bool:
    return not (clause.position or clause.allowing_empty or clause.variable.type)
