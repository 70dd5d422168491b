"""The function conversion rules: atomizing, casting untyped values, promotion, and coercion.

`role` always says what the value is, for a message: "argument 1 of fn:abs".
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model.atomic import TYPE_NAMES, derives_from
from relxml.model.atomize import atomize
from relxml.model.casts import cast
from relxml.model.function import Function
from relxml.model.items import Item, Untyped, Value
from relxml.model.matching import (
    ANY_SEQUENCE,
    allows_length,
    describe_item,
    describe_type,
    item_matches,
    matches,
)
from relxml.model.node import ANY_NODE
from relxml.model.numerics import parse_double, to_double
from relxml.model.qname import QName
from relxml.model.types import (
    AnyItem,
    ArrayTest,
    AtomicType,
    FunctionTest,
    ItemType,
    MapTest,
    NodeTest,
    SequenceType,
)
from relxml.runtime.context import Context

Converter: TypeAlias = Callable[[Value], Value]

_PROMOTED_FROM = {"double": ("decimal", "float"), "float": ("decimal",), "string": ("anyURI",)}

_DECIDED_BY_CLASS = {AnyItem(), NodeTest(ANY_NODE), MapTest(), ArrayTest(), FunctionTest()}
_accepted: dict[ItemType | None, set[type]] = {}


class FunctionItem(Function):
    """A function item that a Python callable carries out."""

    def __init__(
        self,
        name: QName | None,
        parameter_types: Sequence[SequenceType],
        result_type: SequenceType,
        call: Callable[[Context, list[Value]], Value],
        updating: bool = False,
    ) -> None:
        self.name = name
        self.arity = len(parameter_types)
        self.parameter_types = parameter_types
        self.result_type = result_type
        self.call = call  # type: ignore[method-assign, assignment]
        self.updating = updating


def mismatch(value: Value, expected: SequenceType, role: str, code: str = "XPTY0004") -> QueryError:
    """The error for a value that does not match its type."""
    if expected.item is not None and allows_length(expected, len(value)):
        found = describe_item(next(item for item in value if not item_matches(item, expected.item)))
    elif len(value) == 1:
        found = describe_item(value[0])
    else:
        found = f"a sequence of {len(value)} items" if value else "an empty sequence"
    return QueryError(code, f"{role} must be {describe_type(expected)}, not {found}")


def check_type(value: Value, expected: SequenceType, role: str) -> Value:
    """`value`, which must match as it is."""
    if matches(value, expected):
        return value
    raise mismatch(value, expected, role)


def convert(value: Value, expected: SequenceType, role: str) -> Value:
    """`value` as the function conversion rules make it."""
    conversion = converter(expected, role)
    return value if conversion is None else conversion(value)


def converter(expected: SequenceType, role: str) -> Converter | None:
    """What converts values to `expected`, or `None` if every value matches it."""
    item_type = expected.item
    if isinstance(item_type, AtomicType):
        return _atomic_converter(expected, item_type.name, role)
    if isinstance(item_type, FunctionTest) and item_type.parameters is not None:
        return _function_converter(expected, item_type, role)
    if expected == ANY_SEQUENCE:
        return None
    if item_type not in _DECIDED_BY_CLASS:
        return lambda value: check_type(value, expected, role)
    accepted = accepted_classes(item_type)

    def check(value: Value) -> Value:
        if type(value) is not tuple or len(value) != 1:
            return check_type(value, expected, role)
        if type(value[0]) not in accepted:
            accepted.add(type(check_type(value, expected, role)[0]))
        return value

    return check


def accepted_classes(item_type: ItemType | None) -> set[type]:
    """Classes whose instances all match `item_type` as they are. Its converters add to the set."""
    return _accepted.setdefault(item_type, set())


def argument_converters(types: Sequence[SequenceType], label: str) -> list[tuple[int, Converter]]:
    """(index, converter) for those arguments of the function `label` that need one."""
    converters = (converter(each, f"argument {n} of {label}") for n, each in enumerate(types, 1))
    return [(index, each) for index, each in enumerate(converters) if each is not None]


@cache
def _conversion(kind: type, target: str) -> Callable[[Item], Item] | None:
    """What makes an atomic value of the class `kind` one of another type, if the rules allow."""
    source = TYPE_NAMES[kind]
    if kind is Untyped:
        if target in ("QName", "NOTATION"):
            return None
    elif not any(derives_from(source, each) for each in _PROMOTED_FROM.get(target, ())):
        return None
    if target == "string":
        return str
    if target in ("double", "numeric"):
        return parse_double if kind is Untyped else to_double
    return lambda item: cast(item, target)


def _atomic_converter(expected: SequenceType, target: str, role: str) -> Converter:
    matching = accepted_classes(expected.item)
    many = allows_length(expected, 2)

    def convert_item(item: Item) -> Item:
        kind: type = type(item)
        if derives_from(TYPE_NAMES[kind], target):
            matching.add(kind)
            return item
        if conversion := _conversion(kind, target):
            return conversion(item)
        if kind is Untyped:
            raise QueryError("XPTY0117", f"{role} is untyped and cannot become xs:{target}")
        raise mismatch((item,), expected, role)

    def convert_value(value: Value) -> Value:
        kind = type(value)
        if (kind is tuple or kind is list) and len(value) == 1:
            if type(item := value[0]) in matching:
                return value
            if type(item) in TYPE_NAMES:
                return (convert_item(item),)
        if kind is list and many and value and matching.issuperset(map(type, value)):
            return value
        value = atomize(value)
        if len(value) == 1:
            return value if type(value[0]) in matching else (convert_item(value[0]),)
        if not allows_length(expected, len(value)):
            raise mismatch(value, expected, role)
        if type(value) is range and value:
            if type(convert_item(value[0])) is int:
                return value
            if len(value) > Limits().sequence_size:
                raise QueryError("XPDY0130", f"{role} is too long a range to convert")
        if target == "anyAtomicType" or matching.issuperset(map(type, value)):
            return value
        return [item if type(item) in matching else convert_item(item) for item in value]

    return convert_value


def _function_converter(expected: SequenceType, test: FunctionTest, role: str) -> Converter:
    parameters, result = test.parameters or (), test.result or ANY_SEQUENCE
    label = f"the function that is {role}"
    converters = argument_converters(parameters, label)
    convert_result = converter(result, f"the result of {label}")

    def coerce(function: Item) -> Function:
        if not isinstance(function, Function) or function.arity != len(parameters):
            raise mismatch((function,), expected, role)
        if test.updating not in (None, function.updating):
            category = "an updating" if test.updating else "a simple"
            raise QueryError("XPTY0004", f"{role} must be {category} function")
        if function.result_type == result and tuple(function.parameter_types) == parameters:
            return function

        def call(context: Context, arguments: list[Value]) -> Value:
            if converters:
                arguments = arguments.copy()
                for index, convert_argument in converters:
                    arguments[index] = convert_argument(arguments[index])
            value = function.call(context, arguments)
            return value if convert_result is None else convert_result(value)

        return FunctionItem(function.name, parameters, result, call, function.updating)

    def convert_value(value: Value) -> Value:
        if not allows_length(expected, len(value)):
            raise mismatch(value, expected, role)
        return [coerce(item) for item in value]

    return convert_value
