"""The operators that paths, predicates and `where` clauses are lowered to.

Each takes the value of its `base`, so every prefix of a path is an expression of its own, and is
hoisted out of a loop or found in an index by itself.
"""

from __future__ import annotations

from relxml.model.node import Axis, NodeFilter
from relxml.model.qname import QName
from relxml.store.axes.reach import Route
from relxml.syntax import ast

FOCUS, POSITION, LAST, ROOT = (
    ast.Variable(QName("", name)) for name in (".", "position()", "last()", "/")
)
"""The parts of the focus, which plans treat as variables."""
FOCUS_PARTS = frozenset({FOCUS, POSITION, LAST, ROOT})


@ast.node
class Descend(ast.Expr):
    """Child, descendant and attribute steps with no predicates, as one range query."""

    base: ast.Expr
    route: Route


@ast.node
class Along(ast.Expr):
    """Any other step with no predicates. With `backwards`, the nearest node comes first."""

    base: ast.Expr
    axis: Axis
    test: NodeFilter
    backwards: bool = False


@ast.node
class Select(ast.Expr):
    """The items for which `condition` holds when each is `subject`. Position plays no part."""

    base: ast.Expr
    subject: ast.Variable
    condition: ast.Expr


@ast.node
class Pick(ast.Expr):
    """`base[predicate]`, where the predicate may depend on position."""

    base: ast.Expr
    predicate: ast.Expr


@ast.node
class Apply(ast.Expr):
    """`base/step` for any other step: evaluated for each node, then put in document order."""

    base: ast.Expr
    step: ast.Expr
    axis_step: ast.Step | None = None
    """What `step` was lowered from, which can walk a long axis only as far as it needs to."""


@ast.node
class Loop(ast.Expr):
    """A FLWOR expression whose clauses have been rewritten."""

    clauses: list[ast.Clause]
    result: ast.Expr
