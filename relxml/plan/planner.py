"""The driver of the rewrite rules. An expression is planned when it is first evaluated."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from relxml.model.qname import QName
from relxml.plan import distribute_union, lower_flwor, lower_path, parent_predicate, push_where
from relxml.plan.facts import FactFinder
from relxml.syntax import ast

Rule: TypeAlias = Callable[[Any, "Planner"], ast.Expr]
"""Rewrites the top of an expression, or gives it back as it is."""

RULES: dict[type, tuple[Rule, ...]] = {
    ast.Path: (distribute_union.rewrite, parent_predicate.rewrite, lower_path.rewrite),
    ast.Step: (lower_path.rewrite,),
    ast.Filter: (lower_path.rewrite,),
    ast.Flwor: (push_where.rewrite, lower_flwor.rewrite),
}


class Planner:
    """Plans the expressions of one program. No plan depends on the state of a database."""

    def __init__(
        self, builtin: Callable[[QName, int], Any], is_positional: Callable[[ast.Expr], bool]
    ) -> None:
        self.facts = FactFinder(builtin)
        self.is_positional = is_positional
        self._plans: dict[ast.Expr, ast.Expr] = {}

    def plan(self, expr: ast.Expr) -> ast.Expr:
        """`expr` with its top rewritten."""
        rules = RULES.get(type(expr))
        if rules is None:
            return expr
        planned = self._plans.get(expr)
        if planned is None:
            planned = expr
            for rule in rules:
                planned = rule(planned, self)
            if planned is not expr:
                planned = self.plan(planned)
            self._plans[expr] = planned
        return planned
