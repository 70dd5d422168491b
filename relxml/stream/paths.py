"""What a path needs of a file. Nodes that it merely passes on its way down are kept only as the
ancestors of those that it finds."""

from __future__ import annotations

from collections.abc import Callable

from relxml.model.node import ANY_NODE
from relxml.stream.builtins import Reach, need, step
from relxml.stream.projector import ANY_ELEMENT, Level
from relxml.syntax import ast
from relxml.syntax.walk import children

_DOWNWARD = ("child", "descendant", "descendant-or-self", "attribute", "self")


def follow(steps: list[ast.Expr], focus: Reach, value: Callable[[ast.Expr, Reach], Reach]) -> Reach:
    """The places that `steps` lead to. `value` evaluates predicates and other kinds of step."""
    anywhere_below = False
    for current, following in zip(steps, [*steps[1:], None], strict=True):
        if not isinstance(current, ast.Step):
            if not _leads_down(current):
                need(focus, Level.NODE)
            focus = value(current, focus)
        elif _is_double_slash(current) and _is_child_step(following):
            anywhere_below = True
        elif _is_double_slash(current) and _leads_down(following):
            focus |= step(focus, "descendant", ANY_ELEMENT)
        else:
            axis = "descendant" if anywhere_below else current.axis
            focus, anywhere_below = step(focus, axis, current.test.filter), False
            if current.predicates or axis not in _DOWNWARD:
                need(focus, Level.NODE)
            for predicate in current.predicates:
                value(predicate, focus)
    return need(focus, Level.NODE)


def _is_double_slash(step: ast.Step) -> bool:
    return (step.axis, step.test.filter) == ("descendant-or-self", ANY_NODE) and not step.predicates


def _is_child_step(expression: ast.Expr | None) -> bool:
    return isinstance(expression, ast.Step) and expression.axis == "child"


def _leads_down(expression: ast.Tree | None) -> bool:
    """Whether `expression` starts by stepping down, as `(a | b/c)` does, and so gives nothing
    for a context node below which nothing is kept."""
    if isinstance(expression, ast.Step):
        return expression.axis in ("child", "descendant", "attribute")
    if isinstance(expression, ast.Path | ast.Filter):
        return _leads_down(children(expression)[0])
    if isinstance(expression, ast.SetOperation | ast.SequenceExpr):
        return all(map(_leads_down, children(expression)))
    return False
