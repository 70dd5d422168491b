"""Each conjunct of a `where` moves up to the last clause that it needs.

    for $a in A, $b in B let $k := $b/k where $a/x and $k = $a/k
    ->  for $a in A where $a/x for $b in B where $b/k = $a/k let $k := $b/k

It passes only clauses that cannot fail, so no error goes unnoticed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from relxml.plan.conditions import cannot_fail, conjuncts, is_plain_path
from relxml.plan.operators import FOCUS_PARTS
from relxml.syntax import ast, walk

if TYPE_CHECKING:
    from relxml.plan.planner import Planner


def rewrite(flwor: ast.Flwor, planner: Planner) -> ast.Flwor:
    if any(isinstance(clause, ast.Window) for clause in flwor.clauses):
        return flwor  # It is never lowered, so a copy would be planned again without end.
    clauses: list[ast.Clause] = []
    for clause in flwor.clauses:
        if isinstance(clause, ast.Where):
            for condition in conjuncts([clause.condition]):
                _insert(clauses, condition, planner)
        else:
            clauses.append(clause)
    return ast.Flwor(clauses, flwor.result)


def _insert(clauses: list[ast.Clause], condition: ast.Expr, planner: Planner) -> None:
    best, moved = (len(clauses), condition), condition
    for index in reversed(range(len(clauses)) if planner.facts(condition).pure else ()):
        clause = clauses[index]
        if isinstance(clause, ast.Where):
            if not cannot_fail(clause.condition):
                break
            continue
        if not isinstance(clause, ast.For | ast.Let):
            break
        needs = planner.facts(moved).variables
        if isinstance(clause, ast.For):
            if not needs.isdisjoint(walk.bound_variables(clause)):
                break
        elif clause.variable in needs:
            if not _varies_with_a_variable(clause.value, clauses[:index], planner):
                break
            moved = _substituted(moved, clause.variable, clause.value)
        source = clause.source if isinstance(clause, ast.For) else clause.value
        if clause.variable.type or not (is_plain_path(source) or type(source) is ast.VariableRef):
            break
        best = index, moved
    clauses.insert(best[0], ast.Where(best[1]))


def _varies_with_a_variable(value: ast.Expr, earlier: list[ast.Clause], planner: Planner) -> bool:
    """Whether `value` is a path from a `for` variable, which a join or an index could use."""
    needs = planner.facts(value).variables
    loops = (clause.variable for clause in earlier if isinstance(clause, ast.For))
    return needs.isdisjoint(FOCUS_PARTS) and not needs.isdisjoint(loops)


def _substituted(tree: Any, variable: ast.Variable, value: ast.Expr) -> Any:
    if isinstance(tree, ast.VariableRef):
        return value if tree.variable is variable else tree
    return walk.map_children(tree, lambda child: _substituted(child, variable, value))
