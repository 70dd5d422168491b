"""Components of dates, times and durations; timezones; the clock. The implicit timezone is UTC."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from operator import attrgetter
from typing import Any

from relxml.errors import QueryError
from relxml.model.durations import DayTimeDuration, Duration
from relxml.model.items import Item
from relxml.model.numerics import EXACT
from relxml.model.temporal import (
    MAX_TIMEZONE,
    Date,
    DateTime,
    DateTimeStamp,
    Moment,
    Time,
    without_stamp,
)
from relxml.runtime.context import Context
from relxml.runtime.functions.registry import builtin

_UTC = DayTimeDuration()


def _timezone_of(moment: Moment) -> DayTimeDuration | None:
    return None if moment.timezone is None else DayTimeDuration(0, Decimal(moment.timezone * 60))


def _part_of_duration(index: int) -> Callable[[Duration], Item]:
    return lambda duration: duration.components()[index]


_COMPONENTS: tuple[tuple[str, tuple[str, ...], str, Callable[[Any], Item]], ...] = (
    ("year", ("dateTime", "date"), "integer", attrgetter("year")),
    ("month", ("dateTime", "date"), "integer", attrgetter("month")),
    ("day", ("dateTime", "date"), "integer", attrgetter("day")),
    ("hours", ("dateTime", "time"), "integer", attrgetter("hour")),
    ("minutes", ("dateTime", "time"), "integer", attrgetter("minute")),
    ("seconds", ("dateTime", "time"), "decimal", attrgetter("second")),
    ("timezone", ("dateTime", "date", "time"), "dayTimeDuration", _timezone_of),
    ("years", ("duration",), "integer", _part_of_duration(0)),
    ("months", ("duration",), "integer", _part_of_duration(1)),
    ("days", ("duration",), "integer", _part_of_duration(2)),
    ("hours", ("duration",), "integer", _part_of_duration(3)),
    ("minutes", ("duration",), "integer", _part_of_duration(4)),
    ("seconds", ("duration",), "decimal", _part_of_duration(5)),
)
"""`fn:COMPONENT-from-TYPE`: the component, the types that have it, its type, how it is read."""


def _define_component(
    component: str, source: str, result: str, read: Callable[[Any], Item]
) -> None:
    @builtin(f"fn:{component}-from-{source}(xs:{source}?) as xs:{result}?")
    def function(item: Item) -> Item:
        return None if item is None else read(item)


for _component, _sources, _result, _read in _COMPONENTS:
    for _source in _sources:
        _define_component(_component, _source, _result, _read)


@builtin("fn:adjust-dateTime-to-timezone(xs:dateTime?, [xs:dayTimeDuration?]) as xs:dateTime?")
@builtin("fn:adjust-date-to-timezone(xs:date?, [xs:dayTimeDuration?]) as xs:date?")
@builtin("fn:adjust-time-to-timezone(xs:time?, [xs:dayTimeDuration?]) as xs:time?")
def adjust_to_timezone(moment: Moment | None, timezone: Duration | None = _UTC) -> Moment | None:
    if moment is None:
        return None
    return without_stamp(moment).in_timezone(None if timezone is None else _minutes(timezone))


def _minutes(timezone: Duration) -> int:
    minutes, rest = EXACT.divmod(timezone.seconds, 60)
    if rest or minutes.copy_abs() > MAX_TIMEZONE:
        raise QueryError(
            "FODT0003", f"{timezone} is no timezone: that is whole minutes, from -PT14H to PT14H"
        )
    return int(minutes)


@builtin("fn:dateTime(xs:date?, xs:time?) as xs:dateTime?")
def date_time(date: Date | None, time: Time | None) -> DateTime | None:
    if date is None or time is None:
        return None
    timezone = time.timezone if date.timezone is None else date.timezone
    if time.timezone not in (None, timezone):
        raise QueryError("FORG0008", f"{date} and {time} have different timezones")
    return DateTime(date.year, date.month, date.day, time.hour, time.minute, time.second, timezone)


@builtin("fn:current-dateTime() as xs:dateTimeStamp")
def current_date_time(context: Context) -> DateTimeStamp:
    return DateTimeStamp.at(EXACT.scaleb(int(context.execution.started * 1000), -3), 0)


@builtin("fn:current-date() as xs:date")
def current_date(context: Context) -> Date:
    return Date.of(current_date_time(context))


@builtin("fn:current-time() as xs:time")
def current_time(context: Context) -> Time:
    return Time.of(current_date_time(context))


@builtin("fn:implicit-timezone() as xs:dayTimeDuration")
def implicit_timezone() -> DayTimeDuration:
    return _UTC
