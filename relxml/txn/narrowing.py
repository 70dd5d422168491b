"""Finds the conditions that let a lock cover only the nodes with certain values.

A condition *narrows* if it can hold for a node only when something at or below that node meets a
comparison. The lock on the comparison then notices every node that joins or leaves the result, so
the nodes that fail it need no lock at all.
"""

from __future__ import annotations

from typing import Final, TypeAlias

from relxml.model import qname
from relxml.runtime.analysis import FocusUse, focus_use
from relxml.runtime.functions import registry
from relxml.syntax import ast
from relxml.syntax.walk import descendants, free_variables, map_children
from relxml.txn.patterns import DOWNWARD_AXES

Comparison: TypeAlias = ast.GeneralComparison | ast.ValueComparison

MIRRORED: Final = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
_REPEATABLE: Final = (
    ast.Literal,
    ast.VariableRef,
    ast.SequenceExpr,
    ast.Path,
    ast.Step,
    ast.Filter,
    ast.ContextItem,
    ast.Arithmetic,
    ast.Unary,
    ast.Concatenation,
    ast.Cast,
    ast.Lookup,
    ast.GeneralComparison,
)


def conjuncts(condition: ast.Expr) -> list[ast.Expr]:
    if isinstance(condition, ast.Logical) and condition.operator == "and":
        return [each for operand in condition.operands for each in conjuncts(operand)]
    return [condition]


def narrows(condition: ast.Expr, equality_only: bool = False) -> bool:
    """`equality_only` leaves alone the inequality joins, which the optimizer does far better."""
    if isinstance(condition, ast.Logical):
        return all(narrows(operand, equality_only) for operand in condition.operands)
    if not isinstance(condition, Comparison):
        return False
    path, operand = condition.left, condition.right
    if not goes_down(path):
        path, operand = operand, path
    is_join = any(not variable.is_global for variable in free_variables(operand))
    if equality_only and is_join and condition.operator != "eq":
        return False
    return goes_down(path) and _is_repeatable(operand)


def goes_down(expr: ast.Expr) -> bool:
    """Whether `expr` is a path from the context item that selects nothing above or beside it."""
    if isinstance(expr, ast.Path):
        return all(map(goes_down, [expr.start, *expr.steps]))
    if isinstance(expr, ast.Step):
        return expr.axis in DOWNWARD_AXES
    return isinstance(expr, ast.ContextItem)


def selects_at_most_one(expr: ast.Expr) -> bool:
    if isinstance(expr, ast.Step):
        return expr.axis == "attribute" and None not in expr.test.filter
    return isinstance(expr, ast.ContextItem)


def _is_repeatable(operand: ast.Expr) -> bool:
    """Whether `operand` can be evaluated once more, outside its predicate, to the same value."""
    return focus_use(operand) is FocusUse.NONE and all(
        isinstance(part, _REPEATABLE) or _is_pure_call(part) for part in descendants(operand)
    )


def _is_pure_call(tree: ast.Tree) -> bool:
    if not isinstance(tree, ast.Call) or tree.declaration is not None:
        return False
    builtin = registry.lookup(tree.name, len(tree.arguments))
    return builtin.pure if builtin else tree.name.uri == qname.XS


def with_where_as_predicates(clauses: list[ast.Clause], equality_only: bool) -> list[ast.Clause]:
    """Turn `for $f in //flower where $f/price < 400` into `for $f in //flower[price < 400]`."""
    result: list[ast.Clause] = []
    for clause in clauses:
        if not isinstance(clause, ast.Where):
            result.append(clause)
            continue
        conditions = conjuncts(clause.condition)
        while conditions and _move_to_binding(conditions[0], result, equality_only):
            del conditions[0]
        for condition in conditions:
            result.append(ast.Where(condition))
            result[-1].offset = clause.offset
    return result


def _move_to_binding(condition: ast.Expr, clauses: list[ast.Clause], equality_only: bool) -> bool:
    """Make `condition` a predicate of the last `for` that it depends on, if it narrows there."""
    if focus_use(condition) is not FocusUse.NONE:
        return False
    used = free_variables(condition)
    for index, clause in reversed(list(enumerate(clauses))):
        if not isinstance(clause, ast.For | ast.Let):
            return False
        if isinstance(clause, ast.For) and (clause.position or clause.allowing_empty):
            return False
        if clause.variable not in used:
            continue
        if isinstance(clause, ast.Let) or clause.variable.type is not None:
            return False
        predicate = _on_focus(condition, clause.variable, _last_step(clause.source) is not None)
        if clause.variable in free_variables(predicate) or not narrows(predicate, equality_only):
            return False
        clauses[index] = ast.For(clause.variable, _filtered(clause.source, predicate))
        clauses[index].offset = clause.offset
        return True
    return False


def _on_focus(expr: ast.Expr, variable: ast.Variable, is_node: bool) -> ast.Expr:
    """`expr` with the context item for `variable` where an operand of a comparison starts."""
    if isinstance(expr, ast.Logical | Comparison):
        return map_children(expr, lambda operand: _on_focus(operand, variable, is_node))
    start, steps = (expr.start, expr.steps) if isinstance(expr, ast.Path) else (expr, [])
    if not (isinstance(start, ast.VariableRef) and start.variable is variable):
        return expr
    parts = steps if steps and is_node else [ast.ContextItem(), *steps]
    return path_of(parts, expr.offset)


def path_of(parts: list[ast.Expr], offset: int) -> ast.Expr:
    if len(parts) == 1:
        return parts[0]
    path = ast.Path(parts[0], parts[1:])
    path.offset = offset
    return path


def _last_step(expr: ast.Expr) -> ast.Step | None:
    last = expr.steps[-1] if isinstance(expr, ast.Path) else expr
    return last if isinstance(last, ast.Step) else None


def _filtered(source: ast.Expr, predicate: ast.Expr) -> ast.Expr:
    last = _last_step(source)
    if last is None:
        return ast.Filter(source, predicate)
    step = ast.Step(last.axis, last.test, [*last.predicates, predicate])
    step.offset = last.offset
    before = [source.start, *source.steps[:-1]] if isinstance(source, ast.Path) else []
    return path_of([*before, step], source.offset)
