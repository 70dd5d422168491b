"""General, value and node comparisons, and `and` and `or`."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomize import atomize
from relxml.model.compare import OPERATORS, general_compare, value_compare
from relxml.model.items import EMPTY, Untyped, Value
from relxml.model.node import ANY_NODE
from relxml.model.numerics import parse_double
from relxml.model.types import NodeTest, SequenceType
from relxml.runtime.compiler import Compiler, Condition, compiles, decides
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.conversion import check_type
from relxml.runtime.operands import compile_operand
from relxml.runtime.sequences import FALSE, TRUE
from relxml.syntax import ast

_OPTIONAL_NODE = SequenceType(NodeTest(ANY_NODE), "?")
_HELD = (tuple, list)
"""The sequences whose items cost nothing to look at."""
_TEXT_CLASSES = frozenset({str, Untyped})
_NATIVE_NUMBERS = frozenset({int, float})
"""With text, the classes whose values Python compares among themselves as XQuery does."""
_NODE_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "is": operator.eq,
    "<<": lambda first, second: first.order_key() < second.order_key(),
    ">>": lambda first, second: first.order_key() > second.order_key(),
}


@decides(ast.Logical, locates=True)
def _logical(compiler: Compiler, expr: ast.Logical) -> Condition:
    operands = [compiler.condition(operand) for operand in expr.operands]
    decisive = expr.operator == "or"

    def holds(context: Context) -> bool:
        for operand in operands:
            if operand(context) == decisive:
                return decisive
        return not decisive

    return holds


@decides(ast.GeneralComparison, locates=True)
def _general_comparison(compiler: Compiler, expr: ast.GeneralComparison) -> Condition:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    name, namespaces = expr.operator, expr.namespaces
    collation = compiler.default_collation()
    compare = OPERATORS[name]
    native = _NATIVE_NUMBERS if collation else _NATIVE_NUMBERS | _TEXT_CLASSES
    place = compiler.place(expr)

    def holds(context: Context) -> bool:
        try:
            firsts, seconds = left(context), right(context)
            if (
                type(firsts) in _HELD
                and type(seconds) in _HELD
                and len(firsts) == 1 == len(seconds)
            ):
                kind = type(firsts[0])
                if kind is type(seconds[0]) and kind in native:
                    return compare(firsts[0], seconds[0])
            firsts, seconds = atomize(firsts), atomize(seconds)
            if len(firsts) == 1 == len(seconds):
                return general_compare(name, firsts[0], seconds[0], collation, namespaces)
            if not firsts or not seconds:
                return False
            if name == "eq" and collation is None:
                shared = _share_an_item(firsts, seconds)
                if shared is not None:
                    return shared
            if name != "eq":
                firsts, seconds = _ends_of_range(firsts), _ends_of_range(seconds)
            for first in firsts:
                for second in seconds:
                    context.execution.check_deadline()
                    if general_compare(name, first, second, collation, namespaces):
                        return True
            return False
        except QueryError as error:
            error.locate(*place)
            raise

    return holds


def _ends_of_range(items: Value) -> Value:
    """If an item of a range is less or greater than a value, one of its two ends is."""
    return (items[0], items[-1]) if type(items) is range else items


def _share_an_item(firsts: Value, seconds: Value) -> bool | None:
    """`firsts = seconds` without trying each pair, if both are text or both are integers."""
    if type(firsts) is range:
        firsts, seconds = seconds, firsts
    if type(firsts) is range:
        return None
    classes = set(map(type, firsts))
    if type(seconds) is range:
        if classes != {int}:
            # Below 2^53, a double equals an integer only if it is that integer.
            if not classes <= {float, Untyped} or max(map(abs, _ends_of_range(seconds))) >= 2**53:
                return None
            numbers = (parse_double(item) if type(item) is Untyped else item for item in firsts)
            return any(number.is_integer() and int(number) in seconds for number in numbers)
        return any(first in seconds for first in firsts)
    classes.update(map(type, seconds))
    if classes == {int} or classes <= _TEXT_CLASSES:
        return not set(firsts).isdisjoint(seconds)
    return None


@compiles(ast.ValueComparison, locates=True)
def _value_comparison(compiler: Compiler, expr: ast.ValueComparison) -> Evaluator:
    name = expr.operator
    role = f"an operand of {name}"
    left = compile_operand(compiler, expr.left, role)
    right = compile_operand(compiler, expr.right, role)
    collation = compiler.default_collation()
    place = compiler.place(expr)

    def evaluate(context: Context) -> Value:
        try:
            first, second = left(context), right(context)
            if first is None or second is None:
                return EMPTY
            return TRUE if value_compare(name, first, second, collation) else FALSE
        except QueryError as error:
            error.locate(*place)
            raise

    return evaluate


@compiles(ast.NodeComparison)
def _node_comparison(compiler: Compiler, expr: ast.NodeComparison) -> Evaluator:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    compare = _NODE_OPERATORS[expr.operator]
    role = f"an operand of {expr.operator}"

    def evaluate(context: Context) -> Value:
        first = check_type(left(context), _OPTIONAL_NODE, role)
        second = check_type(right(context), _OPTIONAL_NODE, role)
        if not first or not second:
            return EMPTY
        return TRUE if compare(first[0], second[0]) else FALSE

    return evaluate
