"""Dates, times and the Gregorian fragments, on the proleptic calendar of XML Schema 1.1.

Year 0 exists, seconds have any precision, and the implicit timezone is UTC. Every value has all
seven fields; those that its type lacks hold 1972-01-01T00:00:00, so one timeline orders them all.
"""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache
from math import floor
from typing import ClassVar, Self

from relxml.errors import QueryError
from relxml.model.chars import WHITESPACE
from relxml.model.durations import SECONDS_PER_DAY, ZERO
from relxml.model.numerics import EXACT, decimal_to_string, invalid_value, parse_integer

MAX_YEAR = 999_999_999
MAX_TIMEZONE = 14 * 60

_REFERENCE_YEAR = 1972  # A leap year, so that --02-29 exists.
_DAYS_PER_ERA = 146_097  # Four hundred years.
_DAYS_TO_1970 = 719_468  # From 0000-03-01.
_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)

_FIELD_PATTERNS = {
    "year": r"(?P<year>-?(?:[1-9][0-9]{4,}|[0-9]{4}))",
    "month": r"(?P<month>0[1-9]|1[0-2])",
    "day": r"(?P<day>0[1-9]|[12][0-9]|3[01])",
    "time": (
        r"(?P<hour>[01][0-9]|2[0-3]|24(?=:00:00(?!\.0*[1-9])))"
        r":(?P<minute>[0-5][0-9]):(?P<second>[0-5][0-9](?:\.[0-9]+)?)"
    ),
}
_TIMEZONE_PATTERN = r"(?P<timezone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"


def days_in_month(year: int, month: int) -> int:
    if month == 2 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0):
        return 29
    return _MONTH_LENGTHS[month - 1]


def days_from_civil(year: int, month: int, day: int) -> int:
    """Days since 1970-01-01."""
    # Counting years from March puts the leap day last, and makes month lengths linear.
    year, month = divmod(year * 12 + month - 3, 12)
    return _days_before(year) + (153 * month + 2) // 5 + day - 1 - _DAYS_TO_1970


def civil_from_days(days: int) -> tuple[int, int, int]:
    """The year, month and day that lie `days` after 1970-01-01."""
    days += _DAYS_TO_1970
    year = days * 400 // _DAYS_PER_ERA + 1
    while _days_before(year) > days:
        year -= 1
    days -= _days_before(year)
    month = (5 * days + 2) // 153
    day = days - (153 * month + 2) // 5 + 1
    year, month = divmod(year * 12 + month + 2, 12)
    return year, month + 1, day


def _days_before(year: int) -> int:
    return year * 365 + year // 4 - year // 100 + year // 400


@cache
def _lexical_form(layout: str) -> re.Pattern[str]:
    return re.compile(layout.format_map(_FIELD_PATTERNS) + _TIMEZONE_PATTERN)


def _parse_timezone(text: str | None) -> int | None:
    if text is None:
        return None
    if text == "Z":
        return 0
    minutes = int(text[1:3]) * 60 + int(text[4:])
    return -minutes if text[0] == "-" else minutes


def _timezone_to_string(timezone: int | None) -> str:
    if not timezone:
        return "" if timezone is None else "Z"
    hours, minutes = divmod(abs(timezone), 60)
    return f"{'-' if timezone < 0 else '+'}{hours:02}:{minutes:02}"


class Moment:
    """A value of any date or time type. `timezone` is in minutes east of UTC."""

    __slots__ = ("day", "hour", "minute", "month", "second", "timezone", "year")

    type_name: ClassVar[str]
    layout: ClassVar[str]
    """The lexical form before the timezone; it says which fields the type has."""

    def __init__(
        self,
        year: int = _REFERENCE_YEAR,
        month: int = 1,
        day: int = 1,
        hour: int = 0,
        minute: int = 0,
        second: Decimal = ZERO,
        timezone: int | None = None,
    ) -> None:
        """The fields that the type does not have are dropped."""
        layout = self.layout
        self.year = year if "year" in layout else _REFERENCE_YEAR
        self.month = month if "month" in layout else 1
        self.day = day if "day" in layout else 1
        clock = (hour, minute, second) if "time" in layout else (0, 0, ZERO)
        self.hour, self.minute, self.second = clock
        self.timezone = timezone
        if abs(self.year) > MAX_YEAR:
            raise QueryError("FODT0001", f"a year must lie between -{MAX_YEAR} and {MAX_YEAR}")

    @classmethod
    def parse(cls, text: str) -> Self:
        """The value that `text` spells."""
        found = _lexical_form(cls.layout).fullmatch(text.strip(WHITESPACE))
        if found is None:
            raise invalid_value(text, cls.type_name)
        fields = found.groupdict()
        year = parse_integer(fields["year"]) if "year" in fields else _REFERENCE_YEAR
        month, day = int(fields.get("month", 1)), int(fields.get("day", 1))
        if day > days_in_month(year, month):
            raise invalid_value(text, cls.type_name)
        hour, minute = int(fields.get("hour", 0)), int(fields.get("minute", 0))
        second = Decimal(fields.get("second", 0))
        moment = cls(
            year, month, day, hour % 24, minute, second, _parse_timezone(fields["timezone"])
        )
        return moment.plus_seconds(SECONDS_PER_DAY) if hour == 24 else moment

    @classmethod
    def of(cls, other: Moment) -> Self:
        """The fields of `other` that this type has."""
        return cls(*other._local_fields(), other.timezone)

    @classmethod
    def at(cls, instant: Decimal, timezone: int | None) -> Self:
        """What clocks in `timezone` show, `instant` seconds after 1970-01-01T00:00:00Z."""
        whole = floor(instant)
        days, seconds = divmod(whole + (timezone or 0) * 60, SECONDS_PER_DAY)
        minutes, seconds = divmod(seconds, 60)
        second = EXACT.subtract(instant, whole - seconds)
        return cls(*civil_from_days(days), *divmod(minutes, 60), second, timezone)

    def _local_fields(self) -> tuple[int, int, int, int, int, Decimal]:
        return self.year, self.month, self.day, self.hour, self.minute, self.second

    def day_number(self) -> int:
        """The local date, in days since 1970-01-01."""
        return days_from_civil(self.year, self.month, self.day)

    def instant(self) -> Decimal:
        """When this value begins, in seconds since 1970-01-01T00:00:00Z."""
        minutes = (self.day_number() * 24 + self.hour) * 60 + self.minute - (self.timezone or 0)
        return EXACT.add(self.second, minutes * 60)

    def in_timezone(self, timezone: int | None) -> Self:
        """The same instant in `timezone`; the same local time if either side has none."""
        if timezone is None or self.timezone is None:
            return type(self)(*self._local_fields(), timezone)
        return self.at(self.instant(), timezone)

    def plus_seconds(self, seconds: Decimal | int) -> Self:
        return self.at(EXACT.add(self.instant(), seconds), self.timezone)

    def plus_months(self, months: int) -> Self:
        """So many months later, on the last day of the month if it is too short."""
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        day = min(self.day, days_in_month(year, month + 1))
        return type(self)(year, month + 1, day, self.hour, self.minute, self.second, self.timezone)

    def __str__(self) -> str:
        second = ("0" if self.second < 10 else "") + decimal_to_string(self.second)
        return self.layout.format(
            year=f"{self.year:05}" if self.year < 0 else f"{self.year:04}",
            month=f"{self.month:02}",
            day=f"{self.day:02}",
            time=f"{self.hour:02}:{self.minute:02}:{second}",
        ) + _timezone_to_string(self.timezone)

    def __repr__(self) -> str:
        return f'xs:{self.type_name}("{self}")'


class DateTime(Moment):
    __slots__ = ()
    type_name = "dateTime"
    layout = "{year}-{month}-{day}T{time}"


class DateTimeStamp(DateTime):
    """A `DateTime` that has a timezone."""

    __slots__ = ()
    type_name = "dateTimeStamp"


class Date(Moment):
    __slots__ = ()
    type_name = "date"
    layout = "{year}-{month}-{day}"


class Time(Moment):
    __slots__ = ()
    type_name = "time"
    layout = "{time}"


class GYearMonth(Moment):
    __slots__ = ()
    type_name = "gYearMonth"
    layout = "{year}-{month}"


class GYear(Moment):
    __slots__ = ()
    type_name = "gYear"
    layout = "{year}"


class GMonthDay(Moment):
    __slots__ = ()
    type_name = "gMonthDay"
    layout = "--{month}-{day}"


class GMonth(Moment):
    __slots__ = ()
    type_name = "gMonth"
    layout = "--{month}"


class GDay(Moment):
    __slots__ = ()
    type_name = "gDay"
    layout = "---{day}"


MOMENT_TYPES = (DateTime, DateTimeStamp, Date, Time, GYearMonth, GYear, GMonthDay, GMonth, GDay)


def without_stamp(moment: Moment) -> Moment:
    """`moment` in its primitive type, from which computed values take theirs."""
    return DateTime.of(moment) if type(moment) is DateTimeStamp else moment
