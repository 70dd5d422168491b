"""Map and array constructors, and the lookup operator."""

from __future__ import annotations

from collections.abc import Iterator

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize
from relxml.model.items import EMPTY, Item, Value
from relxml.model.maps import Map
from relxml.model.matching import describe_item
from relxml.model.watch import paced
from relxml.runtime.compiler import Compiler, compiles
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.operands import compile_operand
from relxml.runtime.sequences import concatenate, held
from relxml.syntax import ast


@compiles(ast.MapConstructor)
def _map(compiler: Compiler, expr: ast.MapConstructor) -> Evaluator:
    entries = [
        (compile_operand(compiler, key, "the key of a map"), compiler.compile(value))
        for key, value in zip(expr.keys, expr.values, strict=True)
    ]
    return lambda context: (
        Map([(_key(key(context)), value(context)) for key, value in entries], _refuse_duplicate),
    )


def _key(key: Item) -> Item:
    if key is None:
        raise QueryError("XPTY0004", "the key of a map must not be an empty sequence")
    return key


def _refuse_duplicate(key: Item, old: Value, new: Value) -> Value:
    raise QueryError("XQDY0137", f"the map has two entries with the key {to_string(key)!r}")


@compiles(ast.SquareArray, locates=True)
def _square_array(compiler: Compiler, expr: ast.SquareArray) -> Evaluator:
    members = [compiler.compile(member) for member in expr.members]
    return lambda context: (Array([member(context) for member in members]),)


@compiles(ast.CurlyArray, locates=True)
def _curly_array(compiler: Compiler, expr: ast.CurlyArray) -> Evaluator:
    content = compiler.compile(expr.content)
    return lambda context: (Array([(item,) for item in paced(held(context, content(context)))]),)


@compiles(ast.Lookup)
def _lookup(compiler: Compiler, expr: ast.Lookup) -> Evaluator:
    base = compiler.compile(expr.base)
    keys = None if expr.key is None else compiler.compile(expr.key)
    literal = expr.key.value if isinstance(expr.key, ast.Literal) else None

    def found(context: Context, items: Value) -> Iterator[Value]:
        for item in items:
            if not isinstance(item, Map | Array):
                what = describe_item(item)
                raise QueryError("XPTY0004", f"? needs a map or an array, not {what}")
            if keys is None:
                yield from item.values() if isinstance(item, Map) else item.members
                continue
            for key in atomize(keys(context)):
                context.execution.check_deadline()
                yield item.call(context, [(key,)])

    def evaluate(context: Context) -> Value:
        items = base(context)
        if literal is not None and len(items) == 1 and isinstance(only := items[0], Map):
            return only.get(literal) or EMPTY
        return concatenate(context.execution, found(context, items))

    return evaluate
