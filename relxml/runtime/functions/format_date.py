"""`fn:format-date`, `fn:format-time` and `fn:format-dateTime`, in English and the ISO calendar.

Output that was asked for in another language or calendar says so, as the specification requires.
"""

from __future__ import annotations

from collections.abc import Callable

from relxml.errors import QueryError
from relxml.model.numerics import decimal_to_string
from relxml.model.temporal import Moment, civil_from_days, days_from_civil
from relxml.runtime.functions.format_date_markers import (
    DEFAULT_TOKENS,
    NAME_TOKENS,
    Marker,
    parse_picture,
)
from relxml.runtime.functions.format_names import expand_name
from relxml.runtime.functions.format_numerals import (
    PLAIN_DIGITS,
    ordinal_suffix,
    write_numeral,
)
from relxml.runtime.functions.format_timezone import in_place, write_timezone
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_CALENDARS = "AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS"
_GREGORIAN = ("AD", "CE", "ISO")
_COMPONENTS = {"date": "YMDdFWwECZz", "time": "HhPmsfCZz"}


def _weekday(moment: Moment) -> int:
    return (moment.day_number() + 3) % 7 + 1


def _week_in_year(moment: Moment) -> int:
    """A week counts in the year of its Thursday."""
    thursday = civil_from_days(moment.day_number() + 4 - _weekday(moment))
    return (_day_in_year(*thursday) + 6) // 7


def _week_in_month(moment: Moment) -> int:
    """Week 1 has the month's first Thursday; days before it end the month before."""
    thursday = moment.day + 4 - _weekday(moment)
    if thursday < 1:
        thursday = civil_from_days(moment.day_number() + 4 - _weekday(moment))[2]
    return (thursday + 6) // 7


def _day_in_year(year: int, month: int, day: int) -> int:
    return days_from_civil(year, month, day) - days_from_civil(year, 1, 1) + 1


_NUMBERS: dict[str, Callable[[Moment], int]] = {
    "Y": lambda moment: abs(moment.year),
    "M": lambda moment: moment.month,
    "D": lambda moment: moment.day,
    "d": lambda moment: _day_in_year(moment.year, moment.month, moment.day),
    "F": _weekday,
    "W": _week_in_year,
    "w": _week_in_month,
    "H": lambda moment: moment.hour,
    "h": lambda moment: moment.hour % 12 or 12,
    "m": lambda moment: moment.minute,
    "s": lambda moment: int(moment.second),
}
_NAMES: dict[str, Callable[[Moment], str]] = {
    "M": lambda moment: MONTHS[moment.month - 1],
    "F": lambda moment: WEEKDAYS[_weekday(moment) - 1],
    "P": lambda moment: "Am" if moment.hour < 12 else "Pm",
    "E": lambda moment: "AD" if moment.year > 0 else "BC",
    "C": lambda moment: "Gregorian",
}


@builtin("fn:format-date(xs:date?, xs:string) as xs:string?")
@builtin("fn:format-date(xs:date?, xs:string, xs:string?, xs:string?, xs:string?) as xs:string?")
@builtin("fn:format-time(xs:time?, xs:string) as xs:string?")
@builtin("fn:format-time(xs:time?, xs:string, xs:string?, xs:string?, xs:string?) as xs:string?")
@builtin("fn:format-dateTime(xs:dateTime?, xs:string) as xs:string?")
@builtin(
    "fn:format-dateTime(xs:dateTime?, xs:string, xs:string?, xs:string?, xs:string?) as xs:string?"
)
def format_moment(
    static: StaticContext,
    moment: Moment | None,
    picture: str,
    language: str | None = None,
    calendar: str | None = None,
    place: str | None = None,
) -> str | None:
    if moment is None:
        return None
    parts = parse_picture(picture)
    markers = [part for part in parts if isinstance(part, Marker)]
    _check_components(moment, markers)
    notice = _calendar_notice(calendar, static) + _language_notice(language, markers)
    moment = in_place(moment, place)
    return notice + "".join(
        part if isinstance(part, str) else _write(moment, part, place) for part in parts
    )


def _check_components(moment: Moment, markers: list[Marker]) -> None:
    for marker in markers:
        if marker.component not in _COMPONENTS.get(moment.type_name, DEFAULT_TOKENS):
            raise QueryError(
                "FOFD1350", f"an xs:{moment.type_name} has no component [{marker.component}]"
            )


def _calendar_notice(calendar: str | None, static: StaticContext) -> str:
    if not calendar:
        return ""
    name = expand_name(calendar, static)
    if name is None or (not name.uri and name.local not in _CALENDARS.split()):
        raise QueryError("FOFD1340", f"{calendar!r} is not the name of a calendar")
    return "" if not name.uri and name.local in _GREGORIAN else "[Calendar: AD]"


def _language_notice(language: str | None, markers: list[Marker]) -> str:
    if not language or language.lower().partition("-")[0] == "en":
        return ""
    has_words = any(
        marker.token in (*NAME_TOKENS, "w", "W", "Ww") or marker.modifier == "o"
        for marker in markers
    )
    return "[Language: en]" if has_words else ""


def _write(moment: Moment, marker: Marker, place: str | None) -> str:
    component = marker.component
    if component in "Zz":
        return write_timezone(moment, marker, place)
    if component == "f":
        return _write_fraction(decimal_to_string(moment.second).partition(".")[2], marker)
    if component in _NAMES and (marker.token in NAME_TOKENS or component not in _NUMBERS):
        return _write_name(marker.in_case(_NAMES[component](moment)), marker)
    number = _NUMBERS[component](moment)
    return _write_number(_shorten_year(number, marker) if component == "Y" else number, marker)


def _write_name(name: str, marker: Marker) -> str:
    if marker.most_width is not None and len(name) > marker.most_width:
        # Three letters are the conventional abbreviation.
        name = name[: max(min(marker.most_width, 3), marker.least_width)]
    return name.ljust(marker.least_width)


def _shorten_year(year: int, marker: Marker) -> int:
    kept = marker.most_width
    if kept is None and marker.digits and marker.digits.digits >= 2:
        kept = marker.digits.digits
    return int(str(year)[-kept:]) if kept else year


def _write_number(number: int, marker: Marker) -> str:
    ordinal = marker.modifier == "o"
    if marker.digits is None and (numeral := write_numeral(number, marker.token, ordinal)):
        return numeral.ljust(marker.least_width)
    pattern = marker.digits or PLAIN_DIGITS
    digits = pattern.lay_out(str(number).zfill(marker.least_width))
    return digits + (ordinal_suffix(number) if ordinal else "")


def _write_fraction(digits: str, marker: Marker) -> str:
    """Fractional seconds are cut, not rounded, and laid out as their mirror image would be."""
    pattern = marker.digits or PLAIN_DIGITS
    if marker.most_width is not None:
        digits = digits[: max(marker.most_width, pattern.digits)]
    elif pattern.digits > 1 and not marker.has_width:
        digits = digits[: pattern.digits]
    return pattern.lay_out(digits.rstrip("0").ljust(marker.least_width, "0")[::-1])[::-1]
