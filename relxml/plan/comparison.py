"""A selection whose condition compares something of its subject with something that is not.

Select(base, $t, $p/@id = $t/buyer/@person)  ->  key $t/buyer/@person, eq, other $p/@id
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from relxml.model.node import TEXT
from relxml.model.qname import QName
from relxml.plan.operators import FOCUS, FOCUS_PARTS, ROOT, Along, Descend, Select
from relxml.store.axes.reach import Route
from relxml.syntax import ast, walk

if TYPE_CHECKING:
    from relxml.plan.planner import Planner

MIRRORED = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}


class Comparison(NamedTuple):
    subject: ast.Variable
    key: ast.Expr
    operator: str
    other: ast.Expr
    is_general: bool
    route: Route | None
    """If the key is a downward path from the subject, perhaps with no steps: that path."""
    as_text: bool
    """Whether `text()` follows the route."""
    held: ast.Variable
    with_held: ast.Expr
    """The condition with the variable `held` in place of `other`."""


def comparison_of(select: Select, planner: Planner) -> Comparison | None:
    condition, subject = select.condition, select.subject
    if not isinstance(condition, ast.GeneralComparison | ast.ValueComparison):
        return None
    if not planner.facts(condition).pure or condition.operator == "ne":
        return None
    own = FOCUS_PARTS - {ROOT} if subject is FOCUS else {subject}
    key, operator, other = condition.left, condition.operator, condition.right
    if planner.facts(key).variables.isdisjoint(own):
        key, operator, other = other, MIRRORED[operator], key
    if planner.facts(key).variables.isdisjoint(own):
        return None
    if not planner.facts(other).variables.isdisjoint(FOCUS_PARTS if subject is FOCUS else own):
        return None
    held = ast.Variable(QName("", "other"))
    reference = ast.VariableRef(held)
    with_held = walk.map_children(condition, lambda child: reference if child is other else child)
    is_general = isinstance(condition, ast.GeneralComparison)
    route, as_text = _route_of(planner.plan(key), subject)
    return Comparison(subject, key, operator, other, is_general, route, as_text, held, with_held)


def _route_of(key: ast.Expr, subject: ast.Variable) -> tuple[Route | None, bool]:
    as_text = isinstance(key, Along) and key.axis == "child" and key.test.kind == TEXT
    if isinstance(key, Along) and as_text:
        key = key.base
    route: Route = ()
    if isinstance(key, Descend):
        route, key = key.route, key.base
    if isinstance(key, ast.VariableRef):
        return route if key.variable is subject else None, as_text
    return route if isinstance(key, ast.ContextItem) and subject is FOCUS else None, as_text
