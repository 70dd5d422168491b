"""A plan as indented lines, one for each operator, with its operands below it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from relxml.model.node import ATTRIBUTE, ELEMENT, Axis, NodeFilter
from relxml.model.qname import QName
from relxml.plan.operators import FOCUS, Along, Apply, Descend, Select
from relxml.plan.planner import Planner
from relxml.syntax import ast, walk

_DEEPEST_INDENT = 40
_LONGEST_LITERAL = 40


def outline(expr: ast.Expr, planner: Planner | None) -> Iterator[str]:
    """The lines for `expr`; as it is written if there is no `planner`."""
    waiting: list[tuple[Any, int]] = [(expr, 0)]
    while waiting:
        tree, depth = waiting.pop()
        tree = planner.plan(tree) if planner else tree
        yield "  " * min(depth, _DEEPEST_INDENT) + _label(tree)
        children = [tree.base, tree.step] if isinstance(tree, Apply) else walk.children(tree)
        waiting += [(child, depth + 1) for child in reversed(children)]


def _label(tree: Any) -> str:
    if isinstance(tree, ast.Literal):
        text = str(tree.value)[:_LONGEST_LITERAL]
        return f'"{text}"' if isinstance(tree.value, str) else text
    if isinstance(tree, ast.VariableRef):
        return repr(tree.variable)
    if isinstance(tree, Descend):
        return "descend " + "/".join(_step(*step) for step in tree.route)
    if isinstance(tree, Along | ast.Step):
        return (
            f"step {_step(tree.axis, tree.test if isinstance(tree, Along) else tree.test.filter)}"
        )
    if isinstance(tree, Select):
        return "select" if tree.subject is FOCUS else f"select {tree.subject!r}"
    words = re.sub(r"(?<=.)(?=[A-Z])", " ", type(tree).__name__).lower()
    details = (getattr(tree, field, None) for field in ("variable", "operator", "name"))
    shown = (each for each in details if isinstance(each, ast.Variable | str | QName))
    return " ".join([words, *map(str, shown)])


def _step(axis: Axis, test: NodeFilter) -> str:
    name = f"{test.kind or 'node'}({test.local or ''})"
    if test.kind in (ELEMENT, ATTRIBUTE):
        uri = "*:" if test.uri is None and test.local else f"Q{{{test.uri}}}" if test.uri else ""
        name = uri + (test.local or "*")
    return {"child": name, "attribute": f"@{name}"}.get(axis, f"{axis}::{name}")
