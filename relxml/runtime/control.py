"""Conditionals, quantifiers, `switch`, `typeswitch` and `try`."""

from __future__ import annotations

from relxml.errors import QueryError
from relxml.model.atomize import atomize_one
from relxml.model.compare import atomic_equal
from relxml.model.items import EMPTY, Item, Value
from relxml.model.matching import matches
from relxml.model.qname import QName
from relxml.runtime.compiler import Compiler, Condition, Stream, compiles, decides, streams
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.flwor import type_checker
from relxml.syntax import ast


@compiles(ast.If, locates=True)
def _if(compiler: Compiler, expr: ast.If) -> Evaluator:
    holds = compiler.condition(expr.condition)
    then, otherwise = compiler.compile(expr.then), compiler.compile(expr.otherwise)
    return lambda context: then(context) if holds(context) else otherwise(context)


@streams(ast.If, locates=True)
def _if_stream(compiler: Compiler, expr: ast.If) -> Stream:
    holds = compiler.condition(expr.condition)
    then, otherwise = compiler.stream(expr.then), compiler.stream(expr.otherwise)
    return lambda context: then(context) if holds(context) else otherwise(context)


@decides(ast.Quantified, locates=True)
def _quantified(compiler: Compiler, expr: ast.Quantified) -> Condition:
    source = compiler.items(expr.source)
    slot = compiler.slot(expr.variable)
    check = type_checker(compiler, expr.variable, expr.source)
    satisfied = compiler.condition(expr.condition)
    every = expr.every

    def holds(context: Context) -> bool:
        frame, execution = context.frame, context.execution
        for item in source(context):
            if execution.deadline is not None:
                execution.check_deadline()
            frame[slot] = (item,) if check is None else check((item,))
            if satisfied(context) != every:
                return not every
        return every

    return holds


@compiles(ast.Switch)
def _switch(compiler: Compiler, expr: ast.Switch) -> Evaluator:
    operand = compiler.compile(expr.operand)
    cases = [
        ([compiler.compile(each) for each in case.operands], compiler.compile(case.result))
        for case in expr.cases
    ]
    default = compiler.compile(expr.default)
    collation = compiler.default_collation()
    role = "an operand of switch"

    def same(first: Item, second: Item) -> bool:
        if first is None or second is None:
            return first is second
        return atomic_equal(first, second, collation)

    def evaluate(context: Context) -> Value:
        key = atomize_one(operand(context), role)
        for operands, result in cases:
            for candidate in operands:
                if same(key, atomize_one(candidate(context), role)):
                    return result(context)
        return default(context)

    return evaluate


@compiles(ast.Typeswitch, locates=True)
def _typeswitch(compiler: Compiler, expr: ast.Typeswitch) -> Evaluator:
    operand = compiler.compile(expr.operand)
    cases = [
        (case.types, compiler.slot(case.variable or case), compiler.compile(case.result))
        for case in expr.cases
    ]

    def evaluate(context: Context) -> Value:
        value = operand(context)
        for types, slot, result in cases:
            if not types or any(matches(value, each) for each in types):
                context.frame[slot] = value
                return result(context)
        return EMPTY

    return evaluate


@compiles(ast.Try, locates=True)
def _try(compiler: Compiler, expr: ast.Try) -> Evaluator:
    body = compiler.compile(expr.body)
    catches = [
        (
            catch.codes,
            {name: compiler.slot(variable) for name, variable in catch.variables.items()},
            compiler.compile(catch.result),
        )
        for catch in expr.catches
    ]

    def handler_for(context: Context, error: QueryError) -> Evaluator | None:
        """The result of the first clause that catches `error`, with its variables bound."""
        if error is context.execution.prolog_error:
            return None
        for codes, slots, result in catches:
            if any(u in (None, error.namespace) and n in (None, error.code) for u, n in codes):
                properties = _error_properties(error)
                for name, slot in slots.items():
                    context.frame[slot] = properties.get(name, EMPTY)
                return result
        return None

    def evaluate(context: Context) -> Value:
        pending = context.execution.pending
        mark = None if pending is None else pending.mark()
        try:
            return body(context)
        except QueryError as error:
            handler = handler_for(context, error)
            if handler is None:
                raise
        if pending is not None:
            pending.restore(mark)
        return handler(context)

    return evaluate


def _error_properties(error: QueryError) -> dict[str, Value]:
    """The values of the `$err:*` variables, by local name."""
    known = {
        "code": QName(error.namespace, error.code, error.prefix),
        "description": error.description,
        "module": error.module,
        "line-number": error.line,
        "column-number": error.column,
    }
    return {"value": error.value, **{k: (v,) for k, v in known.items() if v is not None}}
