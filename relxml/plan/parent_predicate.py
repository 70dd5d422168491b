"""A test of the parent's attribute moves to the parent, where an index can answer it.

//name[../@id = "p1"]  ->  /descendant::*[@id = "p1"]/name
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from relxml.model.node import ANY_NODE, ELEMENT, NodeFilter
from relxml.model.types import NodeTest
from relxml.plan.double_slash import is_double_slash
from relxml.syntax import ast, walk

if TYPE_CHECKING:
    from relxml.plan.planner import Planner


def rewrite(path: ast.Path, planner: Planner) -> ast.Path:
    if not isinstance(path.start, ast.Root) or len(path.steps) < 2:
        return path
    slashes, step, *rest = path.steps
    if not (is_double_slash(slashes) and isinstance(step, ast.Step) and step.axis == "child"):
        return path
    if not step.predicates or any(map(planner.is_positional, step.predicates)):
        return path
    test, *others = step.predicates
    if not isinstance(test, ast.GeneralComparison | ast.ValueComparison):
        return path
    attribute = _attribute_of_parent(test.left)
    if attribute is None or not isinstance(test.right, ast.Literal | ast.VariableRef):
        return path
    moved = walk.map_children(test, lambda child: attribute if child is test.left else child)
    parents = ast.Step("descendant", NodeTest(NodeFilter(ELEMENT)), [moved])
    return ast.Path(path.start, [parents, ast.Step("child", step.test, others), *rest])


def _attribute_of_parent(expr: ast.Expr) -> ast.Step | None:
    if not isinstance(expr, ast.Path) or len(expr.steps) != 1:
        return None
    up, down = expr.start, expr.steps[0]
    if not isinstance(up, ast.Step) or not isinstance(down, ast.Step):
        return None
    is_parent = up.axis == "parent" and up.test.filter == ANY_NODE and not up.predicates
    return down if is_parent and down.axis == "attribute" else None
