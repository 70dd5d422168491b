"""`//` without a step from every node of a tree.

$a//b     ->  $a/descendant::b
$a//b[1]  ->  $a/descendant::b/parent::node()/b[1]
$a//@b    ->  $a/descendant-or-self::*/@b
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relxml.model.node import ANY_NODE, ELEMENT, NodeFilter
from relxml.model.types import NodeTest
from relxml.syntax import ast


def without_double_slashes(
    steps: Sequence[ast.Expr], is_positional: Callable[[ast.Expr], bool]
) -> list[ast.Expr]:
    result: list[ast.Expr] = []
    for step in steps:
        if not (result and is_double_slash(result[-1]) and isinstance(step, ast.Step)):
            result.append(step)
        elif step.axis == "attribute":
            result[-1:] = [ast.Step("descendant-or-self", NodeTest(NodeFilter(ELEMENT)), []), step]
        elif step.axis != "child":
            result.append(step)
        elif any(map(is_positional, step.predicates)):
            parents = ast.Step("parent", NodeTest(ANY_NODE), [])
            result[-1:] = [ast.Step("descendant", step.test, []), parents, step]
        else:
            result[-1] = ast.Step("descendant", step.test, step.predicates)
    return result


def is_double_slash(step: ast.Expr) -> bool:
    return (
        isinstance(step, ast.Step)
        and step.axis == "descendant-or-self"
        and step.test.filter == ANY_NODE
        and not step.predicates
    )
