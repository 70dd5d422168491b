"""The functions that take or give functions."""

from __future__ import annotations

from collections.abc import Iterator

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize
from relxml.model.compare import sort_order
from relxml.model.function import Function
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.matching import ANY_SEQUENCE
from relxml.model.qname import QName
from relxml.model.types import AtomicType, MapTest, SequenceType
from relxml.model.watch import paced
from relxml.runtime.builtin_calls import builtin_function
from relxml.runtime.calls import check_call
from relxml.runtime.context import Context
from relxml.runtime.conversion import FunctionItem
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.runtime.sequences import collect, concatenate
from relxml.syntax.static_context import StaticContext

_GENERATOR = SequenceType(MapTest(AtomicType("string"), SequenceType(ANY_SEQUENCE.item)))


def _each(context: Context, items: Value) -> Iterator[Value]:
    """Each of `items` as a sequence, for as long as there is time."""
    for item in items:
        context.execution.check_deadline()
        yield (item,)


@builtin("fn:for-each(item()*, function(item()) as item()*) as item()*", pure=False)
def for_each(context: Context, items: Value, action: Function) -> Value:
    results = (action.call(context, [item]) for item in _each(context, items))
    return concatenate(context.execution, results)


@builtin("fn:filter(item()*, function(item()) as xs:boolean) as item()*", pure=False)
def filter_items(context: Context, items: Value, test: Function) -> Value:
    kept = (item[0] for item in _each(context, items) if test.call(context, [item])[0])
    return collect(context.execution, kept)


@builtin(
    "fn:fold-left(item()*, item()*, function(item()*, item()) as item()*) as item()*", pure=False
)
def fold_left(context: Context, items: Value, result: Value, combine: Function) -> Value:
    for item in _each(context, items):
        result = combine.call(context, [result, item])
    return result


@builtin(
    "fn:fold-right(item()*, item()*, function(item(), item()*) as item()*) as item()*", pure=False
)
def fold_right(context: Context, items: Value, result: Value, combine: Function) -> Value:
    for item in _each(context, items[::-1]):
        result = combine.call(context, [item, result])
    return result


@builtin(
    "fn:for-each-pair(item()*, item()*, function(item(), item()) as item()*) as item()*", pure=False
)
def for_each_pair(context: Context, firsts: Value, seconds: Value, action: Function) -> Value:
    pairs = zip(_each(context, firsts), seconds, strict=False)
    results = (action.call(context, [first, (second,)]) for first, second in pairs)
    return concatenate(context.execution, results)


@builtin(
    "fn:sort(item()*, [xs:string?], [function(item()) as xs:anyAtomicType*]) as item()*", pure=False
)
def sort(
    context: Context,
    static: StaticContext,
    items: Value,
    collation: str | None = None,
    key: Function | None = None,
) -> Value:
    items = collect(context.execution, items)
    keys = [key.call(context, [item]) if key else atomize(item) for item in _each(context, items)]
    return [items[index] for index in sort_order(keys, collation_in(static, collation))]


@builtin("fn:apply(function(*), array(*)) as item()*", pure=False)
def apply(context: Context, function: Function, arguments: Array) -> Value:
    check_call(function, arguments.size, False, "FOAP0001")
    return function.call(context, list(arguments.members))


@builtin("fn:function-name(function(*)) as xs:QName?")
def function_name(function: Function) -> QName | None:
    return function.name


@builtin("fn:function-arity(function(*)) as xs:integer")
def function_arity(function: Function) -> int:
    return function.arity


@builtin("fn:function-lookup(xs:QName, xs:integer) as function(*)?", focus=True)
def function_lookup(
    context: Context, static: StaticContext, name: QName, arity: int
) -> Function | None:
    program = context.execution.program
    for declaration in program.syntax.functions:
        visible = not declaration.private or declaration.static.text is static.text
        if visible and declaration.name == name and len(declaration.parameters) == arity:
            return program.routine(declaration)  # type: ignore[no-any-return]
    return builtin_function(name, int(arity), context, static)


@builtin("fn:random-number-generator([xs:anyAtomicType?]) as map(xs:string, item())", pure=False)
def random_number_generator(context: Context, seed: Item = None) -> Map:
    return _generator(repr(context.execution.started) if seed is None else to_string(seed))


def _generator(seed: str) -> Map:
    from random import Random

    source = Random(seed)
    number, next_seed = source.random(), str(source.getrandbits(128))

    def permute(context: Context, arguments: list[Value]) -> Value:
        draw = Random(seed).random
        items = collect(context.execution, arguments[0])
        for last in paced(range(len(items))):
            other = int(draw() * (last + 1))
            items[last], items[other] = items[other], items[last]
        return items

    following = FunctionItem(None, [], _GENERATOR, lambda context, _: (_generator(next_seed),))
    shuffle = FunctionItem(None, [ANY_SEQUENCE], ANY_SEQUENCE, permute)
    return Map([("number", (number,)), ("next", (following,)), ("permute", (shuffle,))])


# These two are absent whatever they are given, so no type error hides that.


@builtin("fn:transform(item()*) as map(*)", pure=False)
def transform(options: Value) -> Map:
    raise QueryError("FOXT0004", "relxml has no XSLT processor")


@builtin("fn:load-xquery-module(item()*, [item()*]) as map(*)", pure=False)
def load_xquery_module(uri: Value, options: Value = ()) -> Map:
    raise QueryError("FOQM0006", "modules cannot be loaded while a query runs; use `import module`")
