"""An expression taken apart into its operands and a shell that has variables in their places.

<a b="{$x/@c}"><d>{$x/e, 1}</d></a>  ->  <a b="{$1}"><d>{$2, $3}</d></a>, $x/@c, $x/e, 1
"""

from __future__ import annotations

from typing import Any, NamedTuple

from relxml.model.qname import QName
from relxml.syntax import ast, walk


class Shell(NamedTuple):
    expr: ast.Expr
    variables: list[ast.Variable]
    operands: list[ast.Expr]


def shell_of(expr: ast.Expr) -> Shell:
    variables: list[ast.Variable] = []
    operands: list[ast.Expr] = []

    def operand(tree: ast.Expr) -> ast.Expr:
        variables.append(ast.Variable(QName("", "operand")))
        operands.append(tree)
        return ast.VariableRef(variables[-1])

    def inside_element(tree: Any) -> ast.Expr:
        if isinstance(tree, ast.ElementConstructor) and tree.nested:
            return walk.map_children(tree, inside_element)
        if isinstance(tree, ast.AttributeConstructor):
            return walk.map_children(tree, operand)
        if isinstance(tree, ast.SequenceExpr):
            return walk.map_children(tree, member)
        return operand(tree)

    def member(tree: Any) -> ast.Expr:
        return inside_element(tree) if isinstance(tree, ast.AttributeConstructor) else operand(tree)

    is_element = isinstance(expr, ast.ElementConstructor)
    return Shell(
        walk.map_children(expr, inside_element if is_element else operand), variables, operands
    )
