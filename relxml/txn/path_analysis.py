"""The part of the lock analysis that follows paths, predicates and comparisons.

`visit` gives an expression's origins and leaves locking them to whoever uses the value: a path that
is only extended needs no lock of its own, one that is counted needs its nodes' existence, and one
that is atomized needs their content. Nodes are always locked before they are observed, so every
node that a statement holds is covered by a lock that notices its removal or a new name for it or
for an ancestor.
"""

from __future__ import annotations

from typing import NamedTuple

from relxml.model.collation import CODEPOINT
from relxml.model.fields import replace
from relxml.model.qname import QName
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext
from relxml.syntax.walk import map_children
from relxml.txn import narrowing
from relxml.txn.locks import COMPARISON, CONTENT, EXISTENCE
from relxml.txn.narrowing import MIRRORED, Comparison
from relxml.txn.observe import Observe
from relxml.txn.origins import NOWHERE, Operand, Origins, Site, Template, at, follow
from relxml.txn.patterns import DOWNWARD_AXES

Visited = tuple[ast.Expr, Origins]
"""An expression with its observations put in, and the origins of its value."""
_Inputs = dict[Site, ast.Expr]


class Scope(NamedTuple):
    """Where an expression stands."""

    static: StaticContext
    focus: Origins = NOWHERE
    in_loop: bool = False
    """An observation here would keep the optimizer from running the loop as a whole."""
    in_predicate: bool = False
    """An observation here would keep the predicate out of SQL."""

    def on_each(self, focus: Origins) -> Scope:
        return self._replace(focus=focus, in_loop=True)


class PathAnalysis:
    def __init__(self) -> None:
        self.templates: dict[Template, None] = {}
        self.sites: set[Site] = set()
        """Those of all observations."""
        self.supplied: dict[ast.Variable, QName] = {}
        """The variables whose value is exactly what the caller gave."""

    def visit(self, expr: ast.Expr, scope: Scope) -> Visited:
        raise NotImplementedError

    def lock(self, origins: Origins, mode: str, operand: Operand | None = None) -> None:
        self.templates.update({Template(origin, mode, operand): None for origin in origins})

    def use(self, expr: ast.Expr, scope: Scope, mode: str) -> Visited:
        expr, origins = self.visit(expr, scope)
        self.lock(origins, mode)
        return expr, origins

    def observed(self, expr: ast.Expr, inputs: _Inputs | None = None) -> Visited:
        """`expr`, with the very nodes that it gives as its origin. They must be locked already."""
        site = Site()
        inputs = inputs or {}
        self.sites.update(inputs, [site])
        return Observe(expr, site, list(inputs.values()), list(inputs)), at(site)

    def path(self, expr: ast.Path | ast.Step, scope: Scope) -> Visited:
        parts: list[ast.Expr] = []
        origins = scope.focus
        for part in [expr.start, *expr.steps] if isinstance(expr, ast.Path) else [expr]:
            if isinstance(part, ast.Step):
                step = replace(part)
                origins = self._step(step, origins)
                parts.append(step)
                if step.predicates:
                    step.predicates, inputs = self._predicates(step.predicates, origins, scope)
                    if self._is_worth_observing(origins, inputs, scope):
                        prefix = narrowing.path_of(parts, expr.offset)
                        prefix, origins = self.observed(prefix, inputs)
                        parts = [prefix]
                continue
            if parts:
                self.lock(origins, EXISTENCE)
            part, origins = self.visit(part, scope.on_each(origins) if parts else scope)
            parts.append(part)
        return narrowing.path_of(parts, expr.offset), origins

    def _step(self, step: ast.Step, origins: Origins) -> Origins:
        if step.axis not in DOWNWARD_AXES:
            self.lock(origins, EXISTENCE)
        origins = follow(origins, step.axis, step.test.filter)
        if step.test.root_element is not None:
            self.lock(origins, CONTENT)
        return origins

    def filter(self, expr: ast.Filter, scope: Scope) -> Visited:
        expr = replace(expr)
        expr.base, origins = self.visit(expr.base, scope)
        (expr.predicate,), inputs = self._predicates([expr.predicate], origins, scope)
        if self._is_worth_observing(origins, inputs, scope):
            return self.observed(expr, inputs)
        return expr, origins

    @staticmethod
    def _is_worth_observing(origins: Origins, inputs: _Inputs, scope: Scope) -> bool:
        return bool(inputs or (origins and not scope.in_loop))

    def _predicates(
        self, predicates: list[ast.Expr], candidates: Origins, scope: Scope
    ) -> tuple[list[ast.Expr], _Inputs]:
        """Lock what decides which `candidates` pass; also give the operands to be observed."""
        inner = scope.on_each(candidates)._replace(in_predicate=True)
        inputs: _Inputs = {}
        leading: set[ast.Expr] = set()
        for condition in (each for whole in predicates for each in narrowing.conjuncts(whole)):
            if not (candidates and narrowing.narrows(condition, scope.in_loop)):
                break
            leading.add(condition)
        if not leading:
            self.lock(candidates, EXISTENCE)

        def visit(condition: ast.Expr, narrows: bool = False) -> ast.Expr:
            narrows = narrows or condition in leading
            if isinstance(condition, ast.Logical):
                return map_children(condition, lambda operand: visit(operand, narrows))
            if narrows and isinstance(condition, Comparison):
                return self._narrowing(condition, inner, None if scope.in_predicate else inputs)
            return self.use(condition, inner, EXISTENCE)[0]

        return [visit(predicate) for predicate in predicates], inputs

    def _narrowing(self, expr: Comparison, scope: Scope, inputs: _Inputs | None) -> ast.Expr:
        mirrored = not narrowing.goes_down(expr.left)
        is_single = narrowing.selects_at_most_one(expr.right if mirrored else expr.left)
        return self._compare(expr, scope, mirrored, inputs, is_single)

    def comparison(self, expr: Comparison, scope: Scope) -> Visited:
        return self._compare(expr, scope, self._is_known(expr.left), None, False), NOWHERE

    def _is_known(self, operand: ast.Expr) -> bool:
        if isinstance(operand, ast.VariableRef):
            return operand.variable in self.supplied
        return isinstance(operand, ast.Literal)

    def _compare(
        self, expr: Comparison, scope: Scope, mirrored: bool, inputs: _Inputs | None, single: bool
    ) -> ast.Expr:
        """Lock the left side by the values that it is compared with; the right if `mirrored`."""
        path, other = (expr.right, expr.left) if mirrored else (expr.left, expr.right)
        path, origins = self.visit(path, scope)
        value, _ = self.use(other, scope, CONTENT)
        is_general = isinstance(expr, ast.GeneralComparison)
        operator = MIRRORED[expr.operator] if mirrored else expr.operator
        operand = None
        if isinstance(other, ast.Literal):
            operand = Operand(operator, is_general, None, other.value)
        elif isinstance(other, ast.VariableRef) and other.variable in self.supplied:
            operand = Operand(operator, is_general, self.supplied[other.variable])
        elif inputs is not None:
            site = Site()
            inputs[site] = value
            operand = Operand(operator, is_general, site)
        if operand is None or scope.static.default_collation != CODEPOINT:
            self.lock(origins, CONTENT)
        else:
            self.lock(origins, COMPARISON, operand)
            if not (is_general or single):
                # A second node is an error whatever its value.
                self.lock(origins, EXISTENCE)
        expr = replace(expr)
        expr.left, expr.right = (value, path) if mirrored else (path, value)
        return expr
