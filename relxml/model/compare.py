"""Equality and order of atomic values.

Values compare only within one family: numbers, strings (with URIs and untyped values), durations,
or one other primitive type. Each is reduced to a Python key, and Python compares the keys. A
collation of `None` compares by codepoint.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from functools import cmp_to_key
from math import isfinite
from typing import TYPE_CHECKING, Any

from relxml.errors import QueryError
from relxml.model.atomic import NUMERIC_CLASSES, PRIMITIVE_NAMES, primitive_name, type_name
from relxml.model.casts import cast
from relxml.model.durations import DayTimeDuration, Duration, YearMonthDuration
from relxml.model.items import Float, Item, Untyped, Value
from relxml.model.numerics import parse_double, promote, shortest_decimal, to_double, to_float
from relxml.model.temporal import Moment

if TYPE_CHECKING:
    from relxml.model.collation import Collation

OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "eq": operator.eq,
    "ne": operator.ne,
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
}

_FAMILIES = {
    **PRIMITIVE_NAMES,
    **dict.fromkeys(NUMERIC_CLASSES, "numeric"),
    **{kind: "string" for kind in PRIMITIVE_NAMES if issubclass(kind, str)},
}
_ORDERED_FAMILIES = frozenset(
    {"numeric", "string", "boolean", "dateTime", "date", "time", "hexBinary", "base64Binary"}
)
_NAN_KEY = ("numeric", "NaN")
_PRECISIONS = {kind: PRIMITIVE_NAMES[kind] for kind in NUMERIC_CLASSES}
_SAMPLES = {"decimal": 0, "float": Float(0), "double": 0.0}
"""A number of each precision, to promote another against."""


def _key(item: Item, collation: Collation | None) -> Any:
    """What stands for a value that is not a number, within its family."""
    if isinstance(item, str):
        return item if collation is None else collation.key(item)
    if isinstance(item, Moment):
        return item.instant()
    if isinstance(item, Duration):
        return item.months, item.seconds
    return item


def value_compare(op: str, left: Item, right: Item, collation: Collation | None = None) -> bool:
    """`left op right`, where `op` is `eq`, `ne`, `lt`, `le`, `gt` or `ge`."""
    kind = type(left)
    family = _FAMILIES[kind]
    if family == _FAMILIES[type(right)]:
        if family == "string" and collation is None:
            return OPERATORS[op](left, right)
        if family == "numeric":
            if kind is not type(right):
                left, right = promote(left, right)
            return OPERATORS[op](left, right)
        if op in ("eq", "ne") or _have_order(left, right):
            return OPERATORS[op](_key(left, collation), _key(right, collation))
    raise _incomparable(left, right)


def _have_order(left: Item, right: Item) -> bool:
    """Whether `lt` is defined between two values."""
    family = _FAMILIES[type(left)]
    if family in _ORDERED_FAMILIES:
        return family == _FAMILIES[type(right)]
    return type(left) is type(right) and type(left) in (DayTimeDuration, YearMonthDuration)


def _incomparable(left: Item, right: Item) -> QueryError:
    verb = "ordered against" if _FAMILIES[type(left)] == _FAMILIES[type(right)] else "compared with"
    return QueryError(
        "XPTY0004", f"an xs:{type_name(left)} cannot be {verb} an xs:{type_name(right)}"
    )


def general_compare(
    op: str,
    left: Item,
    right: Item,
    collation: Collation | None = None,
    namespaces: Mapping[str, str] | None = None,
) -> bool:
    """One pair of a general comparison: an untyped value takes its type from the other side."""
    if type(left) is Untyped:
        left = _untyped_like(left, right, namespaces)
    elif type(right) is Untyped:
        right = _untyped_like(right, left, namespaces)
    return value_compare(op, left, right, collation)


def _untyped_like(untyped: Untyped, other: Item, namespaces: Mapping[str, str] | None) -> Item:
    kind = type(other)
    if kind is str or kind is Untyped:
        return untyped
    if kind in NUMERIC_CLASSES:
        return parse_double(untyped)
    target = type_name(other) if isinstance(other, Duration) else primitive_name(other)
    return cast(untyped, target, namespaces or {})


def atomic_equal(left: Item, right: Item, collation: Collation | None = None) -> bool:
    """`eq`, except that NaN equals itself and values that cannot be compared are just unequal."""
    if _FAMILIES[type(left)] != _FAMILIES[type(right)]:
        return False
    return value_compare("eq", left, right, collation) or bool(left != left and right != right)


def equality_key(item: Item, collation: Collation | None = None) -> Hashable:
    """A key that values share when they are `atomic_equal`.

    Promotion rounds, so equality between numeric types is not transitive and no key can follow it
    all the way. A decimal shares the key of the double that is written with the same digits.
    """
    family = _FAMILIES[type(item)]
    if family == "string" and collation is None:
        return item  # type: ignore[no-any-return]
    if family != "numeric":
        return family, _key(item, collation)
    if type(item) is Decimal:
        double = to_double(item)
        return double if isfinite(double) and shortest_decimal(double) == item else item
    return item if item == item else _NAN_KEY


class EqualityClasses:
    """Puts values into groups as they arrive, for `distinct-values` and `group by`.

    Unlike `equality_key` it follows numeric promotion: a number joins the group of an earlier one
    that it equals, so the first members of any two groups are unequal.
    """

    def __init__(self, collation: Collation | None = None) -> None:
        self._collation = collation
        self._precision: str | None = None
        self._uniform: set[Item] = set()
        """The numbers so far, while all have one precision and need no promotion."""
        self._mixed: dict[Hashable, Item] = {}

    def key(self, item: Item) -> Hashable:
        """What the members of the group of `item` share."""
        precision = _PRECISIONS.get(type(item))
        if precision is None or item != item:
            return equality_key(item, self._collation)
        if not self._mixed and self._precision in (None, precision):
            self._precision = precision
            self._uniform.add(item)
            return item  # type: ignore[no-any-return]
        while self._uniform:
            self._group_of(self._uniform.pop())
        return self._group_of(item)

    def _group_of(self, number: Item) -> Hashable:
        own = _PRECISIONS[type(number)]
        promoted = {other: promote(number, sample)[0] for other, sample in _SAMPLES.items()}
        for other, value in promoted.items():
            if (first := self._mixed.get((other, own, value))) is not None:
                return first  # type: ignore[no-any-return]
        for other, value in promoted.items():
            self._mixed.setdefault((own, other, value), number)
        return number  # type: ignore[no-any-return]


def promote_all(numbers: Sequence[Item]) -> Sequence[Item]:
    """Numbers as doubles, or else floats, if there is one among them."""
    kinds = set(map(type, numbers))
    if len(kinds) > 1 and float in kinds:
        return list(map(to_double, numbers))
    if len(kinds) > 1 and Float in kinds:
        return list(map(to_float, numbers))
    return numbers


def sort_keys(items: Sequence[Item], collation: Collation | None = None) -> list[Any]:
    """For each item a key that Python can order against all the others. NaN comes first."""
    if not items:
        return []
    first = items[0]
    for other in dict(zip(map(type, items), items, strict=True)).values():
        if not _have_order(first, other):
            raise _incomparable(first, other)
    family = _FAMILIES[type(first)]
    if family == "string" and collation is None:
        return list(items)
    if family != "numeric":
        return [_key(item, collation) for item in items]
    numbers = promote_all(items)
    if any(map(operator.ne, numbers, numbers)):
        return [(number,) if number == number else () for number in numbers]
    return list(numbers)


def sort_order(keys: Sequence[Value], collation: Collation | None = None) -> list[int]:
    """The indexes of `keys`, each a sequence of atomic values, in the stable order of `fn:sort`."""
    indexes = range(len(keys))
    if all(len(key) == 1 and _have_order(key[0], key[0]) for key in keys):
        return sorted(indexes, key=sort_keys([key[0] for key in keys], collation).__getitem__)

    def compare(left: int, right: int) -> int:
        for pair in zip(keys[left], keys[right], strict=False):
            if not atomic_equal(*pair, collation):
                first, second = sort_keys(pair, collation)
                return -1 if first < second else 1
        return len(keys[left]) - len(keys[right])

    return sorted(indexes, key=cmp_to_key(compare))
