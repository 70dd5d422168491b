"""Conditions as lists of conjuncts, and the order in which they may be tested."""

from __future__ import annotations

from collections.abc import Iterable

from relxml.model import qname
from relxml.model.types import NodeTest
from relxml.syntax import ast

_SAFE_TESTS = ("not", "exists", "empty", "boolean")


def conjuncts(conditions: Iterable[ast.Expr]) -> list[ast.Expr]:
    """The conditions with each `and` taken apart."""
    found: list[ast.Expr] = []
    for condition in conditions:
        is_and = isinstance(condition, ast.Logical) and condition.operator == "and"
        found += conjuncts(condition.operands) if is_and else [condition]  # type: ignore[attr-defined]
    return found


def is_exact(test: NodeTest) -> bool:
    """Whether a node's kind and name are all that `test` asks about."""
    return test.annotation is None and test.root_element is None


def is_plain_path(expr: ast.Expr) -> bool:
    """Whether `expr` only takes steps from nodes, with predicates that cannot fail."""
    if isinstance(expr, ast.Step):
        return all(isinstance(each, ast.Literal) or cannot_fail(each) for each in expr.predicates)
    if not isinstance(expr, ast.Path):
        return False
    start = expr.start
    is_start = isinstance(start, ast.VariableRef | ast.ContextItem | ast.Root)
    return (is_start or is_plain_path(start)) and all(
        isinstance(step, ast.Step) and is_plain_path(step) for step in expr.steps
    )


def cannot_fail(condition: ast.Expr) -> bool:
    """Whether no value in a document can make `condition` raise an error."""
    if isinstance(condition, ast.Logical):
        return all(map(cannot_fail, condition.operands))
    if isinstance(condition, ast.GeneralComparison):
        return _is_text(condition.left) and _is_text(condition.right)
    if isinstance(condition, ast.Call) and condition.name.uri == qname.FN:
        arguments = condition.arguments
        is_test = condition.name.local in _SAFE_TESTS and len(arguments) == 1
        return is_test and arguments[0] is not None and cannot_fail(arguments[0])
    return is_plain_path(condition)


def _is_text(expr: ast.Expr) -> bool:
    return type(expr.value) is str if isinstance(expr, ast.Literal) else is_plain_path(expr)


def equalities_first(conditions: list[ast.Expr]) -> list[ast.Expr]:
    """The first `=` in front, where it can use an index or a hash, if that loses no error."""
    for index, condition in enumerate(conditions):
        if getattr(condition, "operator", None) == "eq":
            return [condition, *conditions[:index], *conditions[index + 1 :]]
        if not cannot_fail(condition):
            break
    return conditions
