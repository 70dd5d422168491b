"""`fn:format-number`. All arithmetic is exact and decimal; ties round to the even digit."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_EVEN, Decimal
from functools import lru_cache
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.model.arithmetic import arithmetic
from relxml.model.atomic import to_string
from relxml.model.items import Item
from relxml.model.numerics import EXACT
from relxml.model.qname import QName
from relxml.runtime.functions.format_names import expand_name
from relxml.runtime.functions.format_numerals import group_digits, in_digit_family
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

# A sub-picture is matched after each character has been replaced by its role: "0" for a digit,
# "#", ".", "," and "e" for the signs that they are by default, and " " for a passive character.
_SUB_PICTURE = r"( *)([#,]*[0,]*)(?:(\.)([0,]*[#,]*))?(?:e(0+))?( *)"


class _Format(NamedTuple):
    """The properties of a decimal format."""

    decimal_separator: str = "."
    grouping_separator: str = ","
    exponent_separator: str = "e"
    infinity: str = "Infinity"
    minus_sign: str = "-"
    nan: str = "NaN"
    percent: str = "%"
    per_mille: str = "‰"
    zero_digit: str = "0"
    digit: str = "#"
    pattern_separator: str = ";"


class _SubPicture(NamedTuple):
    """The variables that the specification derives from one sub-picture."""

    prefix: str
    suffix: str
    shift: int
    """The power of ten that a percent or per-mille sign multiplies by."""
    integer_groups: dict[int, str]
    integer_signs: int
    least_integer_digits: int
    scaling_factor: int
    fraction_groups: list[int]
    least_fraction_digits: int
    most_fraction_digits: int
    exponent_digits: int


@builtin("fn:format-number(xs:numeric?, xs:string, [xs:string?]) as xs:string")
def format_number(
    static: StaticContext, number: Item, picture: str, format_name: str | None = None
) -> str:
    symbols = _named_format(static, format_name)
    positive, negative = _parse_picture(picture, symbols)
    # The canonical form of a double has the fewest digits that identify it.
    value = Decimal("NaN" if number is None else to_string(number))
    if value.is_nan():
        return symbols.nan
    layout = negative if value.is_signed() else positive
    if isinstance(number, float) and layout.shift:
        value = Decimal(to_string(arithmetic("*", number, 10**layout.shift)))
    else:
        value = value.scaleb(layout.shift, EXACT)
    body = symbols.infinity if value.is_infinite() else _write(value.copy_abs(), layout, symbols)
    return layout.prefix + body + layout.suffix


def _named_format(static: StaticContext, lexical: str | None) -> _Format:
    name: QName | None = None
    if lexical is not None:
        name = expand_name(lexical, static)
        if name is None or name not in static.decimal_formats:
            raise QueryError("FODF1280", f"no decimal format is declared as {lexical!r}")
    properties = static.decimal_formats.get(name, {})
    return _Format(**{key.lower().replace("-", "_"): value for key, value in properties.items()})


@lru_cache(maxsize=256)
def _parse_picture(picture: str, symbols: _Format) -> tuple[_SubPicture, _SubPicture]:
    parts = picture.split(symbols.pattern_separator)
    if len(parts) > 2:
        raise _invalid(picture, "it has more than two sub-pictures")
    positive = _parse_sub_picture(parts[0], symbols)
    if len(parts) == 2:
        return positive, _parse_sub_picture(parts[1], symbols)
    return positive, positive._replace(prefix=symbols.minus_sign + positive.prefix)


def _invalid(picture: str, cause: str) -> QueryError:
    return QueryError("FODF1310", f"invalid picture {picture!r}: {cause}")


def _roles(picture: str, symbols: _Format) -> str:
    roles = dict.fromkeys(in_digit_family("0123456789", symbols.zero_digit), "0") | {
        symbols.digit: "#",
        symbols.decimal_separator: ".",
        symbols.grouping_separator: ",",
        symbols.exponent_separator: "e",
    }
    text = "".join(roles.get(character, " ") for character in picture)
    # The exponent separator is active only between two other active characters.
    return re.sub(r"(?<![0#.,])e|e(?![0#.,])", " ", text)


def _parse_sub_picture(picture: str, symbols: _Format) -> _SubPicture:
    roles = _roles(picture, symbols)
    match = re.fullmatch(_SUB_PICTURE, roles)
    if not match or re.search(r",[,.]|\.,", roles) or match[2].endswith(","):
        raise _invalid(picture, "its digits and separators are not in an order such as #,##0.0#e0")
    prefix, integer, _, fraction, exponent, suffix = match.groups("")
    if not (integer + fraction).strip(","):
        raise _invalid(picture, "it has no digit sign")
    percents, per_milles = picture.count(symbols.percent), picture.count(symbols.per_mille)
    if percents + per_milles + bool(exponent) > 1:
        raise _invalid(picture, "it may have one percent sign, per-mille sign or exponent at most")
    least_integer, least_fraction, most_fraction = _sizes(integer, fraction, bool(exponent))
    return _SubPicture(
        prefix=picture[: len(prefix)],
        suffix=picture[len(picture) - len(suffix) :],
        shift=2 * percents + 3 * per_milles,
        integer_groups=dict.fromkeys(_group_positions(integer[::-1]), symbols.grouping_separator),
        integer_signs=len(integer.replace(",", "")),
        least_integer_digits=least_integer,
        scaling_factor=integer.count("0"),
        fraction_groups=_group_positions(fraction),
        least_fraction_digits=least_fraction,
        most_fraction_digits=most_fraction,
        exponent_digits=len(exponent),
    )


def _group_positions(roles: str) -> list[int]:
    """How many digit signs precede each grouping separator."""
    indexes = [index for index, role in enumerate(roles) if role == ","]
    return [index - earlier for earlier, index in enumerate(indexes)]


def _sizes(integer: str, fraction: str, has_exponent: bool) -> tuple[int, int, int]:
    """The least integer digits, and the least and the most fraction digits."""
    least_integer, least_fraction = integer.count("0"), fraction.count("0")
    most_fraction = least_fraction + fraction.count("#")
    if least_integer == 0 and most_fraction == 0:
        if has_exponent:
            least_fraction = most_fraction = 1
        else:
            least_integer = 1
    if has_exponent and least_integer == 0 and "#" in integer:
        least_integer = 1
    if least_integer == 0 and least_fraction == 0:
        least_fraction = 1
    return least_integer, least_fraction, most_fraction


def _write(value: Decimal, layout: _SubPicture, symbols: _Format) -> str:
    exponent = 0
    if layout.exponent_digits and value:
        exponent = value.adjusted() + 1 - layout.scaling_factor
    unit = Decimal(1).scaleb(-layout.most_fraction_digits, EXACT)
    mantissa = value.scaleb(-exponent, EXACT).quantize(unit, ROUND_HALF_EVEN, EXACT)
    integer, _, fraction = f"{mantissa:f}".partition(".")
    integer = integer.lstrip("0").zfill(layout.least_integer_digits)
    fraction = fraction.rstrip("0").ljust(layout.least_fraction_digits, "0")
    zero = symbols.zero_digit
    text = group_digits(in_digit_family(integer, zero), layout.integer_groups, layout.integer_signs)
    if fraction:
        text += symbols.decimal_separator + "".join(
            symbols.grouping_separator + digit if place in layout.fraction_groups else digit
            for place, digit in enumerate(in_digit_family(fraction, zero))
        )
    if layout.exponent_digits:
        text += symbols.exponent_separator + (symbols.minus_sign if exponent < 0 else "")
        text += in_digit_family(str(abs(exponent)).zfill(layout.exponent_digits), zero)
    return text
