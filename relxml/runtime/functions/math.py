"""The `math` namespace. It follows IEEE 754: where Python raises, the result is INF or NaN."""

from __future__ import annotations

import math
from collections.abc import Callable

from relxml.model.numerics import Number, to_double
from relxml.runtime.functions.registry import builtin


def _power(base: float, exponent: Number) -> float:
    double = to_double(exponent)
    # An integer may be too long for a double to keep its parity, so the sign is found apart.
    odd = (exponent if isinstance(exponent, int) else double) % 2 == 1
    if -math.inf < base < 0 and math.isfinite(double) and not double.is_integer():
        return math.nan
    try:
        magnitude = math.pow(abs(base), double)
    except (OverflowError, ValueError):  # The second is zero to a negative power.
        magnitude = math.inf
    return math.copysign(magnitude, base) if odd else magnitude


_OF_ONE_NUMBER: dict[str, Callable[[float], float]] = {
    "exp": math.exp,
    "exp10": lambda number: _power(10.0, number),
    "log": lambda number: math.log(number) if number else -math.inf,
    "log10": lambda number: math.log10(number) if number else -math.inf,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
}


def _define(name: str, compute: Callable[[float], float]) -> None:
    @builtin(f"math:{name}(xs:double?) as xs:double?")
    def function(number: float | None) -> float | None:
        try:
            return None if number is None else compute(number)
        except ValueError:
            return math.nan
        except OverflowError:
            return math.inf


for _name, _compute in _OF_ONE_NUMBER.items():
    _define(_name, _compute)


@builtin("math:pi() as xs:double")
def pi() -> float:
    return math.pi


@builtin("math:pow(xs:double?, xs:numeric) as xs:double?")
def power(base: float | None, exponent: Number) -> float | None:
    return None if base is None else _power(base, exponent)


@builtin("math:atan2(xs:double, xs:double) as xs:double")
def atan2(y: float, x: float) -> float:
    return math.atan2(y, x)
