"""Operands that must be at most one atomic value, evaluated without a sequence around them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.model.arithmetic import OPERATIONS, arithmetic
from relxml.model.atomic import ATOMIC_CLASSES
from relxml.model.atomize import atomize_one
from relxml.model.items import Item
from relxml.model.node import Node
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context
from relxml.syntax import ast

Operand: TypeAlias = Callable[[Context], Item]
"""Gives an atomic value, or `None` for the empty sequence."""


def compile_operand(compiler: Compiler, expr: ast.Expr, role: str) -> Operand:
    """What atomizes `expr`. `role` names it in the error for a value of several items."""
    if isinstance(expr, ast.Literal):
        literal = expr.value
        return lambda context: literal
    if isinstance(expr, ast.Arithmetic):
        return compile_arithmetic(compiler, expr)
    slot = None
    if isinstance(expr, ast.VariableRef) and not expr.variable.is_global:
        slot = compiler.slot(expr.variable)
    evaluate = compiler.compile(expr)

    def operand(context: Context) -> Item:
        value = evaluate(context) if slot is None else context.frame[slot]
        if (type(value) is tuple or type(value) is list) and len(value) == 1:
            if type(item := value[0]) in ATOMIC_CLASSES:
                return item
            if isinstance(item, Node):
                return item.typed_value()
        return atomize_one(value, role)

    return operand


def compile_arithmetic(compiler: Compiler, expr: ast.Arithmetic) -> Operand:
    operator = expr.operator
    role = f"an operand of {operator}"
    left = compile_operand(compiler, expr.left, role)
    right = compile_operand(compiler, expr.right, role)
    operations = {kind: table[operator] for kind, table in OPERATIONS.items()}
    place = compiler.place(expr)

    def operand(context: Context) -> Item:
        try:
            first, second = left(context), right(context)
            if type(first) is type(second) and (operation := operations.get(type(first))):
                return operation(first, second)
            return None if first is None or second is None else arithmetic(operator, first, second)
        except QueryError as error:
            error.locate(*place)
            raise

    return operand
