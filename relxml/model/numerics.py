"""The four numeric types: reading, writing, promotion, decimal division and rounding.

Nothing here depends on the state of the process. Python's operators on `Decimal` obey the calling
thread's context, so decimals are computed through `EXACT`; `int` and `str` refuse to convert long
integers, so those go by way of `Decimal`.
"""

from __future__ import annotations

import decimal
import struct
from decimal import Decimal
from math import copysign, floor, inf, isfinite, nan, nextafter, ulp
from typing import Any, TypeAlias

from relxml.errors import QueryError, printable
from relxml.model.chars import WHITESPACE
from relxml.model.items import Float

Number: TypeAlias = int | Decimal | float

MAX_DIGITS = 250_000
"""The longest integer or decimal: one operation on a longer one would outlast any timeout."""
DIVISION_DIGITS = 18
"""A quotient keeps at least this many fractional digits, and as many significant ones."""

EXACT = decimal.Context(
    prec=decimal.MAX_PREC,
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=decimal.MIN_EMIN,
    Emax=decimal.MAX_EMAX,
    capitals=1,
    clamp=0,
    traps=[decimal.InvalidOperation, decimal.DivisionByZero],
)
"""Never rounds, so it must not be asked to `divide`."""

_SPECIAL_VALUES = {"INF": inf, "+INF": inf, "-INF": -inf, "NaN": nan}
_SINGLE = struct.Struct("<f")
_SHOWN_LENGTH = 60


def invalid_value(text: str, type_name: str, code: str = "FORG0001") -> QueryError:
    """The error for `text` being no value of a built-in type."""
    shown = text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."
    return QueryError(code, f'"{printable(shown)}" is not a valid xs:{type_name}')


def too_many_digits(code: str) -> QueryError:
    """The error for a number past `MAX_DIGITS`."""
    return QueryError(code, f"an integer or decimal may have at most {MAX_DIGITS} digits")


def parse_double(text: str, type_name: str = "double") -> float:
    """The `xs:double` that `text` spells."""
    # Held to these characters, Python's grammar of floats is that of XML Schema.
    if not text.strip("0123456789.+-eE \t\r\n"):
        try:
            return float(text)
        except ValueError:
            pass
    special = _SPECIAL_VALUES.get(text.strip(WHITESPACE))
    if special is None:
        raise invalid_value(text, type_name)
    return special


def parse_decimal(text: str) -> Decimal:
    """The `xs:decimal` that `text` spells."""
    numeral = text.strip(WHITESPACE)
    if not _is_signed_digits(numeral.replace(".", "", 1)) or numeral[:2] in (".+", ".-"):
        raise invalid_value(text, "decimal")
    if len(numeral) > MAX_DIGITS:
        raise too_many_digits("FOCA0006")
    return EXACT.plus(Decimal(numeral))


def parse_integer(text: str, type_name: str = "integer") -> int:
    """The `xs:integer` that `text` spells."""
    numeral = text.strip(WHITESPACE)
    if not _is_signed_digits(numeral):
        raise invalid_value(text, type_name)
    try:
        return int(numeral)
    except ValueError:
        if len(numeral) > MAX_DIGITS:
            raise too_many_digits("FOCA0003") from None
        return int(Decimal(numeral))


def _is_signed_digits(text: str) -> bool:
    return text.isascii() and (text.isdigit() or (text[1:].isdigit() and text[0] in "+-"))


def integer_to_string(number: int) -> str:
    """The canonical form of an integer of any length."""
    try:
        return str(number)
    except ValueError:
        return format(Decimal(number), "f")


def decimal_to_string(number: Decimal) -> str:
    """The canonical form of a decimal: no exponent and no needless zero."""
    if not number:
        return "0"
    text = format(number, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def double_to_string(number: float) -> str:
    """The canonical form of an `xs:double` or `xs:float`."""
    if type(number) is float and 1e-4 <= abs(number) < 1e6:
        return repr(number).removesuffix(".0")
    if not isfinite(number):
        return "NaN" if number != number else "INF" if number > 0 else "-INF"
    if not number:
        return "-0" if copysign(1, number) < 0 else "0"
    shortest = shortest_decimal(number)
    if -6 <= shortest.adjusted() < 6:
        return decimal_to_string(shortest)
    first, *rest = shortest.as_tuple().digits
    fraction = "".join(map(str, rest)).rstrip("0") or "0"
    return f"{'-' if number < 0 else ''}{first}.{fraction}E{shortest.adjusted()}"


def shortest_decimal(number: float) -> Decimal:
    """The decimal with the fewest digits that reads back as this finite double or float."""
    if type(number) is Float:
        for places in range(9):
            text = f"{number:.{places}e}"
            if to_float(float(text)) == number:
                return Decimal(text)
    return Decimal(repr(number))


def to_double(number: Number) -> float:
    """The nearest `xs:double`."""
    if isinstance(number, Decimal) and not number:
        return 0.0  # Python's decimals have a negative zero; xs:decimal has not.
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def to_float(number: Number) -> Float:
    """The nearest `xs:float`."""
    double = number if isinstance(number, float) else _rounded_to_odd(number)
    try:
        return Float(_SINGLE.unpack(_SINGLE.pack(double))[0])
    except OverflowError:
        return Float(copysign(inf, double))


def _rounded_to_odd(number: int | Decimal) -> float:
    """A double that rounds to the same float as `number`; the nearest one might be a false tie."""
    double = to_double(number)
    if not isfinite(double) or double / ulp(double) % 2 or (exact := to_decimal(double)) == number:
        return double
    return nextafter(double, inf if number > exact else -inf)


def to_decimal(number: Number) -> Decimal:
    """The exact value of a finite number."""
    return Decimal.from_float(number) if isinstance(number, float) else Decimal(number)


def promote(left: Number, right: Number) -> tuple[Any, Any]:
    """Two numbers as their least common type: `int`, `Decimal`, `Float` or `float`."""
    if type(left) is float or type(right) is float:
        return to_double(left), to_double(right)
    if isinstance(left, float) or isinstance(right, float):
        return to_float(left), to_float(right)
    if isinstance(left, Decimal) or isinstance(right, Decimal):
        return Decimal(left), Decimal(right)
    return int(left), int(right)


def fraction_digits(number: Decimal) -> int:
    """How many digits follow the decimal point in the canonical form."""
    return max(0, -int(EXACT.normalize(number).as_tuple().exponent))


def divide_decimals(dividend: Decimal, divisor: Decimal) -> Decimal:
    """The quotient, rounded half to even. `divisor` is not zero."""
    places = max(
        DIVISION_DIGITS + max(0, divisor.adjusted() - dividend.adjusted()),
        fraction_digits(dividend),
    )
    if places + max(0, dividend.adjusted() - divisor.adjusted()) > MAX_DIGITS:
        raise too_many_digits("FOAR0002")
    scaled = EXACT.scaleb(dividend, places)
    nearest_multiple = EXACT.subtract(scaled, EXACT.remainder_near(scaled, divisor))
    return _trimmed(EXACT.scaleb(EXACT.divide_int(nearest_multiple, divisor), -places))


def _trimmed(number: Decimal) -> Decimal:
    return Decimal(decimal_to_string(number))


def round_to(number: Number, places: int = 0, half_even: bool = False) -> Any:
    """`number` rounded to `places` fractional digits, in its own primitive type.

    A half goes towards positive infinity, unless `half_even`.
    """
    if isinstance(number, int):
        if places >= 0:
            return int(number)
        return int(_round_decimal(Decimal(number), places, half_even))
    if isinstance(number, Decimal):
        return _round_decimal(number, places, half_even)
    if not isfinite(number):
        return number
    if places:
        nearest = float(_round_decimal(to_decimal(number), places, half_even))
    else:
        nearest = round(number) if half_even or number % 1 != 0.5 else floor(number) + 1
    rounded = copysign(nearest, number)
    return to_float(rounded) if type(number) is Float else rounded


def _round_decimal(number: Decimal, places: int, half_even: bool) -> Decimal:
    if places >= fraction_digits(number):
        return number
    if -places > number.adjusted() + 1:
        return Decimal(0)
    towards_positive = decimal.ROUND_HALF_UP if number > 0 else decimal.ROUND_HALF_DOWN
    rounding = decimal.ROUND_HALF_EVEN if half_even else towards_positive
    return _trimmed(number.quantize(Decimal((0, (1,), -places)), rounding, EXACT))
