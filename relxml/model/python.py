"""Python values as items, and items as Python values.

What goes out is of a plain Python type, never of a class of this package; a value that no Python
type can hold goes out as its string. Neither direction recurses on the depth of the data.
"""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from relxml.errors import Error, QueryError
from relxml.model.arrays import Array, check_expansion
from relxml.model.atomic import is_atomic, to_string
from relxml.model.chars import find_non_xml_char
from relxml.model.durations import DayTimeDuration
from relxml.model.items import EMPTY, Base64Binary, Item, Value
from relxml.model.maps import Map
from relxml.model.node import Node
from relxml.model.numerics import EXACT, MAX_DIGITS, decimal_to_string, too_many_digits
from relxml.model.temporal import MAX_TIMEZONE, Date, DateTime, Moment, Time

_Other: TypeAlias = Callable[[Any], Value]

_PLAIN_TYPES = frozenset({str, int, float, bool})
_MICROSECOND = datetime.timedelta(microseconds=1)
_MINUTE = datetime.timedelta(minutes=1)


def from_python(source: Any, other: _Other) -> Value:
    """The sequence for a Python value; `other` gives it for an object of any other class.

    A list or tuple is a sequence at the top, and an array inside a list or a dict.
    """
    if isinstance(source, (list, tuple)):
        return [item for member in source for item in _from_nested(member, other)]
    if isinstance(source, range):
        return source
    return _from_nested(source, other)


def _from_nested(source: Any, other: _Other) -> Value:
    """Converts the members of each container before the container itself."""
    if not isinstance(source, (list, tuple, Mapping)):
        return _from_scalar(source, other)
    converted: list[Value] = []
    unfinished = {id(source): (source, _members(source), 0)}
    while unfinished:
        container, members, start = next(reversed(unfinished.values()))
        for member in members:
            if not isinstance(member, (list, tuple, Mapping)):
                converted.append(_from_scalar(member, other))
                continue
            if id(member) in unfinished:
                raise QueryError("XPTY0004", "a list or dict that contains itself is not a value")
            unfinished[id(member)] = member, _members(member), len(converted)
            break
        else:
            unfinished.popitem()
            converted[start:] = [(_from_container(container, converted[start:]),)]
    return converted[0]


def _members(container: Any) -> Iterator[Any]:
    return iter(container.values() if isinstance(container, Mapping) else container)


def _from_container(container: Any, members: list[Value]) -> Item:
    if not isinstance(container, Mapping):
        return Array(members)
    return Map(zip(map(_from_key, container), members, strict=True))


def _from_key(key: Any) -> Item:
    item = _from_atomic(key)
    if item is None:
        raise QueryError("XPTY0004", f"a {type(key).__name__} cannot be the key of a map")
    return item


def _from_scalar(source: Any, other: _Other) -> Value:
    if source is None:
        return EMPTY
    item = _from_atomic(source)
    return other(source) if item is None else (item,)


def _from_atomic(source: Any) -> Item:
    """The atomic value for `source`, or `None` if there is none."""
    if isinstance(source, str):
        return _checked_text(source if is_atomic(source) else str.__str__(source))
    if isinstance(source, Decimal):
        return _checked_decimal(source)
    if is_atomic(source):
        return source
    if isinstance(source, int):
        return int(source)
    if isinstance(source, float):
        return float(source)
    if isinstance(source, (bytes, bytearray, memoryview)):
        return Base64Binary(source)
    return _from_temporal(source)


def _checked_text(text: str) -> str:
    index = find_non_xml_char(text)
    if index >= 0:
        raise QueryError(
            "FOCH0001", f"a string has U+{ord(text[index]):04X} at index {index}: XML forbids it"
        )
    return text


def _checked_decimal(number: Decimal) -> Decimal:
    if not number.is_finite():
        raise QueryError("FOCA0002", f"{number} is not a valid xs:decimal; pass a float")
    if abs(number.adjusted()) > MAX_DIGITS:
        raise too_many_digits("FOCA0001")
    return EXACT.plus(number)


def _from_temporal(source: Any) -> Item:
    if isinstance(source, datetime.datetime):
        return DateTime(source.year, source.month, source.day, *_clock_fields(source))
    if isinstance(source, datetime.date):
        return Date(source.year, source.month, source.day)
    if isinstance(source, datetime.time):
        hour, minute, second, timezone = _clock_fields(source)
        return Time(hour=hour, minute=minute, second=second, timezone=timezone)
    if isinstance(source, datetime.timedelta):
        return DayTimeDuration(0, EXACT.scaleb(source // _MICROSECOND, -6))
    return None


def _clock_fields(clock: datetime.datetime | datetime.time) -> tuple[int, int, Decimal, int | None]:
    second = EXACT.scaleb(clock.second * 1_000_000 + clock.microsecond, -6)
    offset = clock.utcoffset()
    if offset is None:
        return clock.hour, clock.minute, second, None
    minutes, rest = divmod(offset, _MINUTE)
    if rest or abs(minutes) > MAX_TIMEZONE:
        raise QueryError(
            "FODT0003", f"the timezone of {clock} must be whole minutes, within 14 hours of UTC"
        )
    return clock.hour, clock.minute, second, minutes


def to_python(item: Item, wrap_node: Callable[[Node], Any]) -> Any:
    """The Python value for an item.

    Inside a map or an array, an empty sequence is `None` and a longer one is a list.
    """
    if type(item) in _PLAIN_TYPES:
        return item
    if isinstance(item, Node):
        return wrap_node(item)
    result = [None]
    unfilled: list[tuple[Any, Any, Value]] = [(result, 0, (item,))]
    while unfilled:
        container, place, value = unfilled.pop()
        if not value:
            continue
        container[place], members = _shell(value, wrap_node)
        unfilled.extend((container[place], key, member) for key, member in members)
    return result[0]


def _shell(value: Value, wrap_node: Callable[[Node], Any]) -> tuple[Any, list[tuple[Any, Value]]]:
    """The Python value with `None` for each member, and the members by their place in it."""
    check_expansion(len(value))
    item = value[0]
    if len(value) > 1 or isinstance(item, Array):
        members = [(each,) for each in value] if len(value) > 1 else item.members
        return [None] * len(members), list(enumerate(members))
    if isinstance(item, Map):
        entries = {_to_atomic(key): member for key, member in item.items()}
        if len(entries) < item.size:
            raise Error("a map has keys that a dict cannot tell apart, such as 1 and true()")
        return dict.fromkeys(entries), list(entries.items())
    if isinstance(item, Node):
        return wrap_node(item), []
    if not is_atomic(item):
        raise QueryError("XPTY0004", "a function has no Python value; call it in the query")
    return _to_atomic(item), []


def _to_atomic(item: Item) -> Any:
    if type(item) in _PLAIN_TYPES:
        return item
    if isinstance(item, Decimal):
        return Decimal(decimal_to_string(item))
    if isinstance(item, bytes):
        return bytes(item)
    for plain in (str, int, float):
        if isinstance(item, plain):
            return plain(item)
    try:
        return _to_temporal(item)
    except (ValueError, OverflowError):  # Python's years run from 1 to 9999.
        return to_string(item)


def _to_temporal(item: Item) -> Any:
    if isinstance(item, DateTime):
        return datetime.datetime.combine(_to_date(item), _to_time(item))
    if isinstance(item, Date):
        return _to_date(item)
    if isinstance(item, Time):
        return _to_time(item)
    if isinstance(item, DayTimeDuration):
        return int(EXACT.scaleb(item.seconds, 6)) * _MICROSECOND
    return to_string(item)


def _to_date(moment: Moment) -> datetime.date:
    return datetime.date(moment.year, moment.month, moment.day)


def _to_time(moment: Moment) -> datetime.time:
    second, microsecond = divmod(int(EXACT.scaleb(moment.second, 6)), 1_000_000)
    timezone = None if moment.timezone is None else datetime.timezone(moment.timezone * _MINUTE)
    return datetime.time(moment.hour, moment.minute, second, microsecond, timezone)
