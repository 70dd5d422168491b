"""Functions on numbers. A result has the primitive type of the argument, and the sign of a zero."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomize import atomize_one
from relxml.model.casts import cast
from relxml.model.items import Item
from relxml.model.numerics import Number, round_to
from relxml.runtime.context import Context
from relxml.runtime.functions.registry import builtin


@builtin("fn:abs(xs:numeric?) as xs:numeric?")
def absolute(number: Number | None) -> Number | None:
    if isinstance(number, Decimal):
        return number.copy_abs()
    if isinstance(number, float):
        return type(number)(abs(number))
    return None if number is None else abs(int(number))


@builtin("fn:ceiling(xs:numeric?) as xs:numeric?")
def ceiling(number: Number | None) -> Number | None:
    return _whole(math.ceil, number)


@builtin("fn:floor(xs:numeric?) as xs:numeric?")
def floor(number: Number | None) -> Number | None:
    return _whole(math.floor, number)


def _whole(choose: Callable[[Any], int], number: Number | None) -> Number | None:
    if isinstance(number, Decimal):
        return Decimal(choose(number))
    if not isinstance(number, float):
        return None if number is None else int(number)
    return type(number)(math.copysign(choose(number), number)) if math.isfinite(number) else number


@builtin("fn:round(xs:numeric?, [xs:integer]) as xs:numeric?")
def round_half_up(number: Number | None, places: int = 0) -> Item:
    return None if number is None else round_to(number, places)


@builtin("fn:round-half-to-even(xs:numeric?, [xs:integer]) as xs:numeric?")
def round_half_to_even(number: Number | None, places: int = 0) -> Item:
    return None if number is None else round_to(number, places, half_even=True)


@builtin("fn:number(xs:anyAtomicType?) as xs:double")
def number_of(item: Item) -> Item:
    if item is None:
        return math.nan
    try:
        return cast(item, "double")
    except QueryError:
        return math.nan


@builtin("fn:number() as xs:double", focus=True)
def number_of_focus(context: Context) -> Item:
    return number_of(atomize_one((context.focus(),), "the context item of fn:number"))
