"""Literals, variables, the context item, and the comma and `!` operators."""

from __future__ import annotations

from collections.abc import Iterator

from relxml.errors import QueryError
from relxml.model.items import EMPTY, Value
from relxml.runtime.analysis import FocusUse, focus_use
from relxml.runtime.compiler import Compiler, Stream, compiles, streams
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.sequences import concatenate
from relxml.syntax import ast


@compiles(ast.Literal, locates=True)
def _literal(compiler: Compiler, expr: ast.Literal) -> Evaluator:
    value = (expr.value,)
    return lambda context: value


@compiles(ast.VariableRef, locates=True)
def _variable(compiler: Compiler, expr: ast.VariableRef) -> Evaluator:
    variable = expr.variable
    if variable.is_global:
        global_value = compiler.program.global_value
        return compiler.located(expr, lambda context: global_value(context.execution, variable))
    slot = compiler.slot(variable)
    return lambda context: context.frame[slot]


@compiles(ast.ContextItem, locates=True)
def _context_item(compiler: Compiler, expr: ast.ContextItem) -> Evaluator:
    place = compiler.place(expr)

    def evaluate(context: Context) -> Value:
        try:
            return (context.focus(),)
        except QueryError as error:
            error.locate(*place)
            raise

    return evaluate


@compiles(ast.SequenceExpr, locates=True)
def _sequence(compiler: Compiler, expr: ast.SequenceExpr) -> Evaluator:
    if not expr.members:
        return lambda context: EMPTY
    literals = tuple(each.value for each in expr.members if isinstance(each, ast.Literal))
    if len(literals) == len(expr.members):
        return lambda context: literals
    members = [compiler.compile(member) for member in expr.members]
    return lambda context: concatenate(context.execution, [member(context) for member in members])


@streams(ast.SequenceExpr, locates=True)
def _sequence_stream(compiler: Compiler, expr: ast.SequenceExpr) -> Stream:
    members = [compiler.stream(member) for member in expr.members]

    def stream(context: Context) -> Iterator[Value]:
        for member in members:
            yield from member(context)

    return stream


def each_focus(context: Context, items: Value) -> Iterator[Context]:
    """A context for each of `items` in turn. It is one object, good until the next is asked for."""
    execution = context.execution
    inner = Context(execution, context.frame, None, 0, len(items))
    for inner.position, inner.item in enumerate(items, 1):
        if execution.deadline is not None:
            execution.check_deadline()
        yield inner


@compiles(ast.SimpleMap, locates=True)
def _simple_map(compiler: Compiler, expr: ast.SimpleMap) -> Evaluator:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    return lambda context: concatenate(
        context.execution, map(right, each_focus(context, left(context)))
    )


@streams(ast.SimpleMap, locates=True)
def _simple_map_stream(compiler: Compiler, expr: ast.SimpleMap) -> Stream:
    right = compiler.stream(expr.right)
    # The position and the size are those in the whole of the left side.
    whole = compiler.is_lazy(expr.left) and focus_use(expr.right) is FocusUse.POSITION
    left = compiler.one_chunk(expr.left) if whole else compiler.stream(expr.left)

    def stream(context: Context) -> Iterator[Value]:
        for chunk in left(context):
            for inner in each_focus(context, chunk):
                yield from right(inner)

    return stream
