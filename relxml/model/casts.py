"""Casting between atomic types: the table of Functions and Operators, section 19.

Each target has one converter. It gives a value of exactly that type, raises the error for a value
that does not fit, or gives `None` when the table allows no cast from the source's type.
"""

from __future__ import annotations

import re
from binascii import a2b_base64
from collections.abc import Callable, Mapping
from decimal import Decimal
from math import inf, isfinite
from typing import Any

from relxml.errors import QueryError
from relxml.model import chars
from relxml.model.atomic import CLASSES, LIST_TYPES, is_numeric, to_string, type_name
from relxml.model.durations import DURATION_TYPES, Duration
from relxml.model.items import AnyURI, Base64Binary, HexBinary, Item, Untyped, Value
from relxml.model.numerics import (
    invalid_value,
    parse_decimal,
    parse_double,
    parse_integer,
    to_decimal,
    to_double,
    to_float,
)
from relxml.model.qname import XML, QName
from relxml.model.temporal import MOMENT_TYPES, Date, DateTime, Moment

__all__ = ["cast", "cast_to_list", "parse_double", "resolve_qname"]

_INTEGER_RANGES: dict[str, tuple[float, float]] = {
    "nonPositiveInteger": (-inf, 0),
    "negativeInteger": (-inf, -1),
    "long": (-(2**63), 2**63 - 1),
    "int": (-(2**31), 2**31 - 1),
    "short": (-(2**15), 2**15 - 1),
    "byte": (-(2**7), 2**7 - 1),
    "nonNegativeInteger": (0, inf),
    "positiveInteger": (1, inf),
    "unsignedLong": (0, 2**64 - 1),
    "unsignedInt": (0, 2**32 - 1),
    "unsignedShort": (0, 2**16 - 1),
    "unsignedByte": (0, 2**8 - 1),
}
_TOKEN_RULES: dict[str, Callable[[str], object]] = {
    "token": lambda text: True,
    "language": lambda text: re.fullmatch("[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*", text),
    "NMTOKEN": chars.is_nmtoken,
    "Name": chars.is_name,
    **dict.fromkeys(("NCName", "ID", "IDREF", "ENTITY"), chars.is_ncname),
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_BASE64 = "[A-Za-z0-9+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?"


def cast(item: Item, target: str, namespaces: Mapping[str, str] | None = None) -> Item:
    """The atomic value `item` as the atomic or union type `target`.

    `namespaces` resolve the prefix of an `xs:QName`.
    """
    if type(item) is CLASSES.get(target):
        return item
    if target == "QName" and _is_text(item):
        return _parse_qname(item, namespaces)
    convert = _CONVERTERS.get(target)
    result = convert(item, target) if convert else None
    if result is None:
        raise _no_such_cast(item, target)
    return result


def cast_to_list(item: Item, target: str) -> Value:
    """The items of the list type `target` that the string `item` spells."""
    if not _is_text(item):
        raise _no_such_cast(item, target)
    tokens = chars.split_whitespace(item)
    if not tokens:
        raise invalid_value(item, target)
    return [cast(token, LIST_TYPES[target]) for token in tokens]


def resolve_qname(text: str, namespaces: Mapping[str, str], invalid_code: str) -> QName:
    """The name that a lexical QName stands for; without a prefix, in the default namespace."""
    parts = chars.split_qname(text.strip(chars.WHITESPACE))
    if parts is None:
        raise invalid_value(text, "QName", invalid_code)
    prefix, local = parts
    uri = XML if prefix == "xml" else namespaces.get(prefix, "")
    if prefix and not uri:
        raise QueryError("FONS0004", f"no namespace is bound to the prefix {prefix}")
    return QName(uri, local, prefix)


def _no_such_cast(item: Item, target: str) -> QueryError:
    return QueryError("XPTY0004", f"an xs:{type_name(item)} cannot be cast to xs:{target}")


def _is_text(item: Item) -> bool:
    """Whether a cast reads `item` as a lexical form."""
    return isinstance(item, str) and type(item) is not AnyURI


def _is_number_or_boolean(item: Item) -> bool:
    return isinstance(item, (int, float, Decimal))


def _parse_qname(text: str, namespaces: Mapping[str, str] | None) -> QName:
    if namespaces is None and type(text) is Untyped:
        raise QueryError("XPTY0117", "an untyped value cannot be converted to an xs:QName here")
    return resolve_qname(text, namespaces or {}, "FORG0001")


def _to_token(item: Item, target: str) -> Item:
    text = chars.collapse_whitespace(to_string(item))
    if not _TOKEN_RULES[target](text):
        raise invalid_value(text, target)
    return CLASSES[target](text)


def _to_normalized_string(item: Item, target: str) -> Item:
    return CLASSES[target](chars.replace_whitespace(to_string(item)))


def _to_uri(item: Item, target: str) -> AnyURI | None:
    return AnyURI(chars.collapse_whitespace(item)) if _is_text(item) else None


def _to_boolean(item: Item, target: str) -> bool | None:
    if not _is_text(item):
        return bool(item) and item == item if is_numeric(item) else None
    truth = _BOOLEANS.get(item.strip(chars.WHITESPACE))
    if truth is None:
        raise invalid_value(item, target)
    return truth


def _to_double(item: Item, target: str) -> float | None:
    if _is_text(item):
        return parse_double(item, target)
    return to_double(item) if _is_number_or_boolean(item) else None


def _to_float(item: Item, target: str) -> float | None:
    if not _is_text(item):
        return to_float(item) if _is_number_or_boolean(item) else None
    double = parse_double(item, target)
    return to_float(Decimal(item) if double and isfinite(double) else double)


def _to_numeric(item: Item, target: str) -> Item:
    return item if is_numeric(item) else _to_double(item, target)


def _finite(number: Any, target: str) -> Any:
    if isinstance(number, float) and not isfinite(number):
        raise invalid_value(to_string(number), target, "FOCA0002")
    return number


def _to_decimal(item: Item, target: str) -> Decimal | None:
    if _is_text(item):
        return parse_decimal(item)
    return to_decimal(_finite(item, target)) if _is_number_or_boolean(item) else None


def _to_integer(item: Item, target: str) -> int | None:
    if _is_text(item):
        return parse_integer(item, target)
    return int(_finite(item, target)) if _is_number_or_boolean(item) else None


def _to_bounded_integer(item: Item, target: str) -> Item:
    number = _to_integer(item, target)
    if number is None:
        return None
    least, greatest = _INTEGER_RANGES[target]
    if not least <= number <= greatest:
        raise invalid_value(to_string(number), target)
    return CLASSES[target](number)


def _to_duration(item: Item, target: str) -> Duration | None:
    kind: type[Duration] = CLASSES[target]
    if _is_text(item):
        return kind.parse(item)
    return kind(item.months, item.seconds) if isinstance(item, Duration) else None


def _to_moment(item: Item, target: str) -> Moment | None:
    kind: type[Moment] = CLASSES[target]
    if _is_text(item):
        moment = kind.parse(item)
    elif isinstance(item, DateTime) or (isinstance(item, Date) and target != "time"):
        moment = kind.of(item)
    else:
        return None
    if target == "dateTimeStamp" and moment.timezone is None:
        raise invalid_value(to_string(item), target)
    return moment


def _to_hex_binary(item: Item, target: str) -> HexBinary | None:
    if not _is_text(item):
        return HexBinary(item) if isinstance(item, bytes) else None
    digits = item.strip(chars.WHITESPACE)
    if len(digits) % 2 or digits.strip("0123456789abcdefABCDEF"):
        raise invalid_value(item, target)
    return HexBinary.fromhex(digits)


def _to_base64_binary(item: Item, target: str) -> Base64Binary | None:
    if not _is_text(item):
        return Base64Binary(item) if isinstance(item, bytes) else None
    digits = "".join(chars.split_whitespace(item))
    if len(digits) % 4 or not re.fullmatch(_BASE64, digits):
        raise invalid_value(item, target)
    return Base64Binary(a2b_base64(digits))


def _to_error(item: Item, target: str) -> Item:
    raise invalid_value(to_string(item), target)


_CONVERTERS: dict[str, Callable[[Item, str], Item]] = {
    "string": lambda item, target: to_string(item),
    "untypedAtomic": lambda item, target: Untyped(to_string(item)),
    "normalizedString": _to_normalized_string,
    "anyURI": _to_uri,
    "boolean": _to_boolean,
    "double": _to_double,
    "float": _to_float,
    "numeric": _to_numeric,
    "decimal": _to_decimal,
    "integer": _to_integer,
    "hexBinary": _to_hex_binary,
    "base64Binary": _to_base64_binary,
    "error": _to_error,
    **dict.fromkeys(_TOKEN_RULES, _to_token),
    **dict.fromkeys(_INTEGER_RANGES, _to_bounded_integer),
    **{kind.type_name: _to_duration for kind in DURATION_TYPES},
    **{kind.type_name: _to_moment for kind in MOMENT_TYPES},
}
