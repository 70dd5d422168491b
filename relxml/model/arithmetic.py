"""The arithmetic operators on one pair of atomic values.

Integers and decimals are exact but for division; doubles and floats follow IEEE 754, so they give
INF or NaN where Python would raise. A result never has a derived type.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import Decimal
from math import copysign, fmod, inf, isfinite, isinf, nan
from typing import Any

from relxml.errors import QueryError
from relxml.model.atomic import NUMERIC_CLASSES, type_name
from relxml.model.items import Float, Item, Untyped
from relxml.model.numerics import (
    EXACT,
    MAX_DIGITS,
    divide_decimals,
    parse_double,
    promote,
    to_float,
    too_many_digits,
)
from relxml.model.temporal_arithmetic import temporal_arithmetic

_MAX_BITS = MAX_DIGITS * 3321 // 1000


def arithmetic(op: str, left: Item, right: Item) -> Item:
    """`left op right`, where `op` is `+`, `-`, `*`, `div`, `idiv` or `mod`."""
    kind = type(left)
    if kind is type(right) and kind in OPERATIONS:
        return OPERATIONS[kind][op](left, right)
    if kind is Untyped:
        left = parse_double(left)
    if type(right) is Untyped:
        right = parse_double(right)
    if type(left) in NUMERIC_CLASSES and type(right) in NUMERIC_CLASSES:
        left, right = promote(left, right)
        return OPERATIONS[type(left)][op](left, right)
    result = temporal_arithmetic(op, left, right)
    if result is None:
        raise QueryError(
            "XPTY0004", f"xs:{type_name(left)} {op} xs:{type_name(right)} is not defined"
        )
    return result


def unary_plus(item: Item) -> Item:
    """`+item`"""
    if type(item) is Untyped:
        return parse_double(item)
    if type(item) not in NUMERIC_CLASSES:
        raise QueryError("XPTY0004", f"a sign needs a number, not an xs:{type_name(item)}")
    return int(item) if isinstance(item, int) else item


def negate(item: Item) -> Item:
    """`-item`"""
    number = unary_plus(item)
    if type(number) is Decimal:
        return EXACT.minus(number)
    return Float(-number) if type(number) is Float else -number


def _divisor(number: Any) -> Any:
    if not number:
        raise QueryError("FOAR0001", "division by zero")
    return number


def _multiply_integers(left: int, right: int) -> int:
    product = left * right
    if product.bit_length() > _MAX_BITS:
        raise too_many_digits("FOAR0002")
    return product


def _integer_quotient(left: int, right: int) -> int:
    quotient: int = abs(left) // abs(_divisor(right))
    return quotient if (left < 0) == (right < 0) else -quotient


def _integer_remainder(left: int, right: int) -> int:
    remainder: int = abs(left) % abs(_divisor(right))
    return -remainder if left < 0 else remainder


def _multiply_decimals(left: Decimal, right: Decimal) -> Decimal:
    product = EXACT.multiply(left, right)
    if abs(product.adjusted()) > MAX_DIGITS or len(str(product)) > MAX_DIGITS:
        raise too_many_digits("FOAR0002")
    return product


def _divide_exact(left: Decimal | int, right: Decimal | int) -> Decimal:
    return divide_decimals(Decimal(left), Decimal(_divisor(right)))


def _divide_doubles(left: float, right: float) -> float:
    if right:
        return left / right
    return copysign(inf, left) * copysign(1, right) if left and left == left else nan


def _truncated(quotient: float) -> int:
    if not isfinite(quotient):
        raise QueryError("FOAR0002", "the result of idiv is infinite or NaN")
    return int(quotient)


def _double_remainder(left: float, right: float) -> float:
    return nan if isinf(left) or not right else fmod(left, right)


OPERATIONS: dict[type[Any], dict[str, Callable[[Any, Any], Item]]] = {
    int: {
        "+": operator.add,
        "-": operator.sub,
        "*": _multiply_integers,
        "div": _divide_exact,
        "idiv": _integer_quotient,
        "mod": _integer_remainder,
    },
    Decimal: {
        "+": EXACT.add,
        "-": EXACT.subtract,
        "*": _multiply_decimals,
        "div": _divide_exact,
        "idiv": lambda left, right: int(EXACT.divide_int(left, _divisor(right))),
        "mod": lambda left, right: EXACT.remainder(left, _divisor(right)),
    },
    float: {
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "div": _divide_doubles,
        "idiv": lambda left, right: _truncated(left / _divisor(right)),
        "mod": _double_remainder,
    },
    Float: {
        "+": lambda left, right: to_float(left + right),
        "-": lambda left, right: to_float(left - right),
        "*": lambda left, right: to_float(left * right),
        "div": lambda left, right: to_float(_divide_doubles(left, right)),
        "idiv": lambda left, right: _truncated(to_float(left / _divisor(right))),
        "mod": lambda left, right: to_float(_double_remainder(left, right)),
    },
}
