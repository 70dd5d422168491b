"""Arithmetic on dates, times and durations. `None` stands for "this operator is not defined"."""

from __future__ import annotations

from decimal import Decimal
from math import isinf

from relxml.errors import QueryError
from relxml.model.atomic import is_nan, is_numeric
from relxml.model.durations import DayTimeDuration, Duration, YearMonthDuration
from relxml.model.items import Item
from relxml.model.numerics import EXACT, Number, divide_decimals, round_to, shortest_decimal
from relxml.model.temporal import Date, DateTime, Moment, Time, without_stamp

_MOMENTS = (DateTime, Date, Time)
_DURATIONS = (YearMonthDuration, DayTimeDuration)
_SCALED_SECOND_PLACES = 9


def temporal_arithmetic(op: str, left: Item, right: Item) -> Item:
    """`left op right`, where at least one side is not a number."""
    if op in ("+", "*") and isinstance(right, _DURATIONS) and is_numeric(left):
        left, right = right, left
    if op == "+" and isinstance(right, _MOMENTS):
        left, right = right, left
    if isinstance(left, _MOMENTS):
        return _moment_arithmetic(op, without_stamp(left), right)
    if not isinstance(left, _DURATIONS):
        return None
    if type(left) is type(right):
        return _duration_arithmetic(op, left, right)
    return _scale(op, left, right) if op in ("*", "div") and is_numeric(right) else None


def _moment_arithmetic(op: str, moment: Moment, other: Item) -> Item:
    if op == "-" and isinstance(other, type(moment)):
        return DayTimeDuration(0, EXACT.subtract(moment.instant(), other.instant()))
    if op not in ("+", "-") or not isinstance(other, _DURATIONS):
        return None
    shift = other if op == "+" else other.negated()
    if isinstance(shift, DayTimeDuration):
        return moment.plus_seconds(shift.seconds)
    return None if isinstance(moment, Time) else moment.plus_months(shift.months)


def _length(duration: Duration) -> Decimal:
    return Decimal(duration.months) if duration.has_months else duration.seconds


def _duration_arithmetic(op: str, left: Duration, right: Duration) -> Item:
    if op in ("+", "-"):
        right = right if op == "+" else right.negated()
        return type(left)(left.months + right.months, EXACT.add(left.seconds, right.seconds))
    if op != "div":
        return None
    if not _length(right):
        raise QueryError("FOAR0001", "division by a duration of zero")
    return divide_decimals(_length(left), _length(right))


def _scale(op: str, duration: Duration, number: Number) -> Duration:
    if is_nan(number):
        raise QueryError("FOCA0005", "a duration cannot be multiplied or divided by NaN")
    infinite = isinstance(number, float) and isinf(number)
    if infinite if op == "*" else not number:
        raise QueryError("FODT0002", "the duration would be infinitely long")
    if infinite:
        return type(duration)()
    factor = shortest_decimal(number) if isinstance(number, float) else Decimal(number)
    length = (EXACT.multiply if op == "*" else divide_decimals)(_length(duration), factor)
    if duration.has_months:
        return YearMonthDuration(int(round_to(length)))
    return DayTimeDuration(0, round_to(length, _SCALED_SECOND_PLACES))
