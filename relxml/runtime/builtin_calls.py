"""Calling built-in functions and constructor functions with the values of their arguments."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from operator import call as call_with
from typing import Any, TypeAlias

from relxml.model import qname
from relxml.model.atomic import ATOMIC_TYPES, LIST_TYPES
from relxml.model.atomize import atomize_one
from relxml.model.casts import cast, cast_to_list
from relxml.model.fields import replace
from relxml.model.function import Function
from relxml.model.items import EMPTY, Item, Value
from relxml.model.qname import QName
from relxml.model.types import AtomicType, FunctionTest, SequenceType
from relxml.runtime.context import Context
from relxml.runtime.conversion import FunctionItem, accepted_classes, converter
from relxml.runtime.functions import registry
from relxml.runtime.functions.registry import Builtin
from relxml.runtime.sequences import FALSE, TRUE, check_size
from relxml.syntax.static_context import StaticContext

Invoker: TypeAlias = Callable[[Context, Sequence[Value]], Value]

_BOOLEAN = SequenceType(AtomicType("boolean"))
_CONSTRUCTOR_PARAMETERS = [SequenceType(AtomicType("anyAtomicType"), "?")]
_NUMBERED_ARGUMENTS = 20
_TAKE_ANY_RANGE = frozenset(
    {"avg", "boolean", "count", "data", "empty", "exactly-one", "exists", "filter", "fold-left"}
    | {"fold-right", "for-each", "for-each-pair", "head", "max", "min", "not", "one-or-more"}
    | {"reverse", "subsequence", "sum", "tail", "unordered", "zero-or-one", "deep-equal"}
    | {"codepoints-to-string", "distinct-values", "index-of", "insert-before", "remove", "trace"}
)
"""The functions that never hold all the items of a range that they are given."""


def invoker(builtin: Builtin, arity: int, static: StaticContext) -> Invoker:
    """What calls `builtin` with `arity` values, converting them and its result."""
    unpackers, pack, unbounded = _adapters(builtin, arity)
    function, takes_context = with_static(builtin, static), builtin.takes_context

    if arity == 1 and not unbounded and not takes_context:
        unpack = unpackers[0]
        return lambda context, values: pack(function(unpack(values[0])))
    if arity == 2 and not unbounded and not takes_context:
        first, second = unpackers
        return lambda context, values: pack(function(first(values[0]), second(values[1])))

    if arity == 3 and not unbounded and not takes_context:
        first, second, third = unpackers
        return lambda context, values: pack(
            function(first(values[0]), second(values[1]), third(values[2]))
        )

    if arity == 0 and takes_context:
        return lambda context, values: pack(function(context))

    def invoke(context: Context, values: Sequence[Value]) -> Value:
        for index in unbounded:
            if type(values[index]) is range:
                check_size(context.execution, len(values[index]))
        arguments = map(call_with, unpackers, values)
        return pack(function(context, *arguments) if takes_context else function(*arguments))

    return invoke


def with_static(builtin: Builtin, static: StaticContext) -> Callable[..., Any]:
    """The Python function of `builtin`, less its parameter `static` if it has one."""
    function = builtin.function
    if not builtin.takes_static:
        return function
    if function.__code__.co_varnames[0] == "static":
        return partial(function, static)
    return lambda context, *arguments: function(context, static, *arguments)


@lru_cache(maxsize=1024)
def _adapters(
    builtin: Builtin, arity: int
) -> tuple[list[Callable[[Value], Any]], Callable[[Any], Value], list[int]]:
    """What unpacks each argument, what packs the result, and which arguments need a size check."""
    types = builtin.parameter_types(arity)
    numbered = enumerate(types[:_NUMBERED_ARGUMENTS], 1)
    unpackers = [_unpacker(each, f"argument {n} of {builtin.name}") for n, each in numbered]
    if arity > _NUMBERED_ARGUMENTS:
        later = _unpacker(types[-1], f"an argument of {builtin.name}")
        unpackers += [later] * (arity - _NUMBERED_ARGUMENTS)
    lazy = builtin.name.uri == qname.FN and builtin.name.local in _TAKE_ANY_RANGE
    unbounded = [i for i, each in enumerate(types) if each.occurrence in ("*", "+") and not lazy]
    return unpackers, _packer(builtin.result_type), unbounded


def _unpacker(expected: SequenceType, role: str) -> Callable[[Value], Any]:
    if isinstance(expected.item, FunctionTest) and expected.item.parameters is not None:
        # A built-in calls what it is given as a simple function.
        expected = expected._replace(item=replace(expected.item, updating=False))
    convert = converter(expected, role)
    if convert is None:
        return lambda value: value
    if expected.occurrence not in ("", "?"):
        return convert
    accepted = accepted_classes(expected.item)

    def unpack(value: Value) -> Item:
        if type(value) is tuple and len(value) == 1 and type(value[0]) in accepted:
            return value[0]
        return items[0] if (items := convert(value)) else None

    return unpack


def _packer(result: SequenceType) -> Callable[[Any], Value]:
    if result.item is None:
        return lambda nothing: EMPTY
    if result == _BOOLEAN:
        return lambda truth: TRUE if truth else FALSE
    if result.occurrence in ("", "?"):
        return lambda item: EMPTY if item is None else (item,)
    return lambda items: items


def cast_item(item: Item, target: str, namespaces: Mapping[str, str]) -> Value:
    """`item cast as xs:target`, where the target may be a list type."""
    return cast_to_list(item, target) if target in LIST_TYPES else (cast(item, target, namespaces),)


def constructor_function(name: QName, namespaces: Mapping[str, str]) -> Function:
    """The function `xs:name#1`."""
    target = name.local
    role = f"the argument of xs:{target}"

    def call(context: Context, arguments: list[Value]) -> Value:
        item = atomize_one(arguments[0], role)
        return EMPTY if item is None else cast_item(item, target, namespaces)

    occurrence = "*" if target in LIST_TYPES else "?"
    result = SequenceType(AtomicType(LIST_TYPES.get(target, target)), occurrence)
    return FunctionItem(QName(qname.XS, target, "xs"), _CONSTRUCTOR_PARAMETERS, result, call)


def builtin_function(
    name: QName, arity: int, context: Context, static: StaticContext
) -> Function | None:
    """The built-in or constructor function `name#arity`, bound to the focus of `context`."""
    if name.uri == qname.XS:
        known = name.local in ATOMIC_TYPES or name.local in LIST_TYPES
        exists = known and arity == 1 and name.local not in ("anyAtomicType", "NOTATION")
        return constructor_function(name, static.namespaces) if exists else None
    builtin = registry.lookup(name, arity)
    if builtin is None:
        return None
    check_size(context.execution, arity)
    invoke = invoker(builtin, arity, static)
    focus = context.item, context.position, context.size
    return FunctionItem(
        builtin.name,
        builtin.parameter_types(arity),
        builtin.result_type,
        lambda caller, arguments: invoke(Context(caller.execution, [], *focus), arguments),
        builtin.updating,
    )
