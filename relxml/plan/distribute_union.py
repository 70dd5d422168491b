"""A union after `//` becomes a union of descendant steps, which need not visit every node.

$a//(b | c)  ->  $a/(descendant::b | descendant::c)
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from relxml.plan.double_slash import is_double_slash
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.plan.planner import Planner


def rewrite(path: ast.Path, planner: Planner) -> ast.Path:
    steps: list[ast.Expr] = []
    for step in path.steps:
        follows_slashes = bool(steps) and is_double_slash(steps[-1])
        if follows_slashes and isinstance(step, ast.SetOperation) and _is_of_steps(step):
            steps[-1] = _after(steps[-1], step)
        else:
            steps.append(step)
    return path if len(steps) == len(path.steps) else ast.Path(path.start, steps)


def _is_of_steps(expr: ast.Expr) -> bool:
    if isinstance(expr, ast.SetOperation):
        return expr.operator == "union" and _is_of_steps(expr.left) and _is_of_steps(expr.right)
    return isinstance(expr, ast.Step)


def _after(slashes: ast.Expr, expr: ast.Expr) -> ast.Expr:
    if isinstance(expr, ast.SetOperation):
        return ast.SetOperation("union", _after(slashes, expr.left), _after(slashes, expr.right))
    return ast.Path(ast.ContextItem(), [slashes, expr])
