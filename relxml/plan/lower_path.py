"""Paths and filters as chains of operators, with runs of downward steps fused.

/a//b[@c and d]/e[1]  ->  Apply(Select(Select(Descend(/, a//b), @c), d), Pick(Descend(., e), 1))
"""

from __future__ import annotations

from itertools import takewhile
from typing import TYPE_CHECKING

from relxml.model.node import ELEMENT, REVERSE_AXES, TEXT
from relxml.plan.conditions import conjuncts, equalities_first, is_exact
from relxml.plan.double_slash import without_double_slashes
from relxml.plan.last_position import last_position
from relxml.plan.operators import FOCUS, Along, Apply, Descend, Pick, Select
from relxml.store.axes.reach import Route
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.plan.planner import Planner

_DOWNWARD = ("child", "descendant", "attribute")
_MOST_STEPS = 100
"""A chain of operators is evaluated by recursion, so a longer path stays as it is."""


def rewrite(expr: ast.Path | ast.Step | ast.Filter, planner: Planner) -> ast.Expr:
    if isinstance(expr, ast.Filter):
        predicates = []
        base: ast.Expr = expr
        while isinstance(base, ast.Filter):
            predicates.append(base.predicate)
            base = base.base
        return _filtered(planner.plan(base), predicates[::-1], planner)
    if isinstance(expr, ast.Step):
        return _step(ast.ContextItem(), expr, planner) if _is_lowered(expr) else expr
    if len(expr.steps) > _MOST_STEPS:
        return expr
    base, steps = planner.plan(expr.start), expr.steps
    for step in without_double_slashes(steps, planner.is_positional):
        is_axis = isinstance(step, ast.Step) and _is_lowered(step)
        base = _step(base, step, planner) if is_axis else Apply(base, step)  # type: ignore[arg-type]
    return base


def _is_lowered(step: ast.Step) -> bool:
    """For `following-sibling::a[$n]`, a short walk from each node beats listing its whole axis."""
    if step.predicates and step.axis.startswith(("following", "preceding")):
        first = step.predicates[0]
        if last_position(first) and not isinstance(first, ast.Literal):
            return False
    return is_exact(step.test)


def _step(base: ast.Expr, step: ast.Step, planner: Planner) -> ast.Expr:
    if not any(map(planner.is_positional, step.predicates)):
        return _filtered(_bare_step(base, step, False), step.predicates, planner)
    backwards = step.axis in REVERSE_AXES
    each = _filtered(_bare_step(ast.ContextItem(), step, backwards), step.predicates, planner)
    return Apply(base, each, step)


def _bare_step(base: ast.Expr, step: ast.Step, backwards: bool) -> ast.Expr:
    axis, test = step.axis, step.test.filter
    if axis not in _DOWNWARD or (axis != "attribute" and test.accepts(TEXT, None)):
        return Along(base, axis, test, backwards)
    route: Route = ((axis, test),)
    if isinstance(base, Along) and (base.axis, base.test.kind) == ("descendant-or-self", ELEMENT):
        route = ((base.axis, base.test), *route)
        base = base.base
    if isinstance(base, Descend):
        route = base.route + route
        base = base.base
    return Descend(base, route)


def _filtered(base: ast.Expr, predicates: list[ast.Expr], planner: Planner) -> ast.Expr:
    while predicates:
        plain = list(takewhile(lambda each: not planner.is_positional(each), predicates))
        for condition in equalities_first(conjuncts(plain)):
            base = Select(base, FOCUS, condition)
        if not plain:
            base = Pick(base, predicates[0])
        predicates = predicates[len(plain) or 1 :]
    return base
