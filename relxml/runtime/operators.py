"""Arithmetic, ranges, string concatenation, and the expressions on types."""

from __future__ import annotations

import sys

from relxml.errors import QueryError
from relxml.model.arithmetic import negate, unary_plus
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize, atomize_one
from relxml.model.items import EMPTY, Value
from relxml.model.matching import matches
from relxml.model.types import AtomicType, SequenceType
from relxml.runtime.builtin_calls import cast_item
from relxml.runtime.compiler import Compiler, Condition, compiles, decides
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.conversion import converter, mismatch
from relxml.runtime.operands import compile_arithmetic, compile_operand
from relxml.runtime.sequences import FALSE, TRUE, joined
from relxml.syntax import ast

_OPTIONAL_INTEGER = SequenceType(AtomicType("integer"), "?")


@compiles(ast.Arithmetic, locates=True)
def _arithmetic(compiler: Compiler, expr: ast.Arithmetic) -> Evaluator:
    operand = compile_arithmetic(compiler, expr)
    return lambda context: EMPTY if (item := operand(context)) is None else (item,)


@compiles(ast.Unary)
def _unary(compiler: Compiler, expr: ast.Unary) -> Evaluator:
    operand = compile_operand(compiler, expr.operand, "the operand of a sign")
    apply = negate if expr.negate else unary_plus
    return lambda context: EMPTY if (item := operand(context)) is None else (apply(item),)


@compiles(ast.Range)
def _range(compiler: Compiler, expr: ast.Range) -> Evaluator:
    first, last = compiler.compile(expr.first), compiler.compile(expr.last)
    to_integer = converter(_OPTIONAL_INTEGER, "an operand of to")
    assert to_integer is not None

    def evaluate(context: Context) -> Value:
        start, end = to_integer(first(context)), to_integer(last(context))
        if not start or not end:
            return EMPTY
        if end[0] - start[0] >= sys.maxsize:
            raise QueryError("XPDY0130", f"a range may have at most {sys.maxsize} items")
        return range(start[0], end[0] + 1)

    return evaluate


@compiles(ast.Concatenation)
def _concatenation(compiler: Compiler, expr: ast.Concatenation) -> Evaluator:
    operands = [compile_operand(compiler, each, "an operand of ||") for each in expr.operands]

    def evaluate(context: Context) -> Value:
        items = [operand(context) for operand in operands]
        return (joined(context.execution, [to_string(item) for item in items if item is not None]),)

    return evaluate


@decides(ast.InstanceOf, locates=True)
def _instance_of(compiler: Compiler, expr: ast.InstanceOf) -> Condition:
    operand = compiler.compile(expr.operand)
    return lambda context: matches(operand(context), expr.type)


@compiles(ast.Treat)
def _treat(compiler: Compiler, expr: ast.Treat) -> Evaluator:
    operand = compiler.compile(expr.operand)

    def evaluate(context: Context) -> Value:
        value = operand(context)
        if not matches(value, expr.type):
            raise mismatch(value, expr.type, "the operand of treat as", "XPDY0050")
        return value

    return evaluate


@compiles(ast.Cast)
def _cast(compiler: Compiler, expr: ast.Cast) -> Evaluator:
    operand = compiler.compile(expr.operand)
    assert isinstance(expr.target, AtomicType)
    target = expr.target.name
    role = f"what is cast to xs:{target}"

    def cast_value(value: Value) -> Value:
        item = atomize_one(value, role)
        if item is not None:
            return cast_item(item, target, expr.namespaces)
        if expr.optional:
            return EMPTY
        raise QueryError("XPTY0004", f"{role} is empty; write xs:{target}? to allow that")

    def is_castable(context: Context) -> Value:
        value = atomize(operand(context))
        try:
            cast_value(value)
        except QueryError:
            return FALSE
        return TRUE

    return is_castable if expr.test_only else lambda context: cast_value(operand(context))
