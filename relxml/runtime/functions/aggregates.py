"""`count`, `sum`, `avg`, `min` and `max`. Untyped values count as doubles; no range is expanded."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from relxml.errors import QueryError
from relxml.model.arithmetic import arithmetic
from relxml.model.atomic import NUMERIC_CLASSES, is_nan, type_name
from relxml.model.collation import Collation
from relxml.model.compare import promote_all, sort_keys
from relxml.model.durations import DayTimeDuration, YearMonthDuration
from relxml.model.items import AnyURI, Item, Untyped, Value
from relxml.model.numerics import parse_double
from relxml.runtime.functions.collation_argument import collation_in
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext


@builtin("fn:count(item()*) as xs:integer")
def count(value: Value) -> int:
    return len(value)


@builtin("fn:sum(xs:anyAtomicType*, [xs:anyAtomicType?]) as xs:anyAtomicType?")
def sum_or_zero(values: Value, zero: Item = 0) -> Item:
    return _total(values) if values else zero


@builtin("fn:avg(xs:anyAtomicType*) as xs:anyAtomicType?")
def avg(values: Value) -> Item:
    return arithmetic("div", _total(values), len(values)) if values else None


@builtin("fn:min(xs:anyAtomicType*, [xs:string]) as xs:anyAtomicType?")
def minimum(static: StaticContext, values: Value, uri: str | None = None) -> Item:
    return _extreme(min, values, collation_in(static, uri))


@builtin("fn:max(xs:anyAtomicType*, [xs:string]) as xs:anyAtomicType?")
def maximum(static: StaticContext, values: Value, uri: str | None = None) -> Item:
    return _extreme(max, values, collation_in(static, uri))


def _typed(values: Value) -> tuple[Value, set[type[Any]]]:
    """`values` with the untyped ones read as doubles, and the classes among them."""
    kinds = set(map(type, values))
    if Untyped not in kinds:
        return values, kinds
    typed = [parse_double(item) if type(item) is Untyped else item for item in values]
    return typed, kinds - {Untyped} | {float}


def _total(values: Value) -> Item:
    if isinstance(values, range):
        return (values[0] + values[-1]) * len(values) // 2
    values, kinds = _typed(values)
    if kinds == {int}:
        return sum(values)
    if kinds == {float}:
        return reduce(operator.add, values)  # `sum` rounds differently from Python 3.12 on.
    if kinds <= NUMERIC_CLASSES or kinds in ({DayTimeDuration}, {YearMonthDuration}):
        return reduce(partial(arithmetic, "+"), values)
    names = ", ".join(sorted({f"xs:{type_name(item)}" for item in values}))
    raise QueryError(
        "FORG0006", f"only numbers, or durations of one kind, can be added up; found {names}"
    )


def _extreme(choose: Callable[..., Any], values: Value, collation: Collation | None) -> Item:
    if not values:
        return None
    if isinstance(values, range):
        return choose(values[0], values[-1])
    values, kinds = _typed(values)
    if kinds <= NUMERIC_CLASSES:
        numbers = promote_all(values)
        return next(filter(is_nan, numbers), None) or choose(numbers)
    try:
        keys = sort_keys(values, collation)
    except QueryError as error:
        raise QueryError("FORG0006", error.description) from None
    chosen = values[choose(range(len(keys)), key=keys.__getitem__)]
    return str(chosen) if type(chosen) is AnyURI and len(kinds) > 1 else chosen
