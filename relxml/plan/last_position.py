"""Predicates that keep nothing past some position, so that an axis is read only so far."""

from __future__ import annotations

from relxml.model.qname import FN, QName
from relxml.syntax import ast

_POSITION = QName(FN, "position")


def last_position(predicate: ast.Expr) -> ast.Expr | None:
    """The `$n` of `[$n]` or `[position() <= $n]`: if it is an integer, no later item is kept."""
    if (
        isinstance(predicate, ast.GeneralComparison | ast.ValueComparison)
        and predicate.operator in ("eq", "lt", "le")
        and isinstance(predicate.left, ast.Call)
        and predicate.left.name == _POSITION
    ):
        predicate = predicate.right
    return predicate if isinstance(predicate, ast.Literal | ast.VariableRef) else None
