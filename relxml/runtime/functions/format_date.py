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
    in_digit_family,
    ordinal_suffix,
    write_numeral,
)
from relxml.runtime.functions.registry import builtin
from relxml.syntax.static_context import StaticContext

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_CALENDARS = "AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS"
_GREGORIAN = ("AD", "CE", "ISO")
_MILITARY_ZONES = "YXWVUTSRQPONZABCDEFGHIKLM"
_COMPONENTS = {"date": "YMDdFWwECZz", "time": "HhPmsfCZz"}


def _weekday(moment: Moment) -> int:
    return (moment.day_number() + 3) % 7 + 1


def _thursday(moment: Moment) -> tuple[int, int, int]:
    """The Thursday of the same week, which decides the year and the month that the week is in."""
    return civil_from_days(moment.day_number() + 4 - _weekday(moment))


def _day_in_year(year: int, month: int, day: int) -> int:
    return days_from_civil(year, month, day) - days_from_civil(year, 1, 1) + 1


_NUMBERS: dict[str, Callable[[Moment], int]] = {
    "Y": lambda moment: abs(moment.year),
    "M": lambda moment: moment.month,
    "D": lambda moment: moment.day,
    "d": lambda moment: _day_in_year(moment.year, moment.month, moment.day),
    "F": _weekday,
    "W": lambda moment: (_day_in_year(*_thursday(moment)) + 6) // 7,
    "w": lambda moment: (_thursday(moment)[2] + 6) // 7,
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
    moment, zone_name = _in_place(moment, place)
    return notice + "".join(
        part if isinstance(part, str) else _write(moment, part, zone_name) for part in parts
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


def _in_place(moment: Moment, place: str | None) -> tuple[Moment, str | None]:
    """`moment` on the clocks of `place`, if that is an IANA timezone, and the zone's name then."""
    if not place or moment.timezone is None:
        return moment, None
    from datetime import datetime, timedelta
    from zoneinfo import ZoneInfo

    try:
        local = datetime.fromtimestamp(int(moment.instant()), ZoneInfo(place))
    except (KeyError, ValueError, OSError, OverflowError):
        return moment, None
    offset = (local.utcoffset() or timedelta()) // timedelta(minutes=1)
    return moment.in_timezone(offset), local.tzname()


def _write(moment: Moment, marker: Marker, zone_name: str | None) -> str:
    component = marker.component
    if component in "Zz":
        return _write_timezone(moment.timezone, marker, zone_name)
    if component == "f":
        return _write_fraction(decimal_to_string(moment.second).partition(".")[2], marker)
    if component in _NAMES and (marker.token in NAME_TOKENS or component not in _NUMBERS):
        name = _in_case(_NAMES[component](moment), marker.token)
        return name[: marker.most_width].ljust(marker.least_width)
    number = _NUMBERS[component](moment)
    return _write_number(_shorten_year(number, marker) if component == "Y" else number, marker)


def _in_case(name: str, token: str) -> str:
    if token == "Nn":
        return name
    return name.upper() if token == "N" else name.lower()


def _shorten_year(year: int, marker: Marker) -> int:
    kept = marker.most_width
    if kept is None and marker.digits and marker.digits.digits >= 2:
        kept = marker.digits.digits
    return int(str(year)[-kept:]) if kept else year


def _write_number(number: int, marker: Marker) -> str:
    ordinal = marker.modifier == "o"
    if marker.digits is None and (numeral := write_numeral(number, marker.token, ordinal)):
        return numeral.ljust(marker.least_width)
    pattern = marker.digits or PLAIN_DIGITS._replace(mandatory=1 + (marker.component in "ms"))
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


def _write_timezone(offset: int | None, marker: Marker, zone_name: str | None) -> str:
    if offset is None:
        return "J" if marker.token == "Z" else ""
    if marker.token == "Z" and offset % 60 == 0 and abs(offset) <= 12 * 60:
        return _MILITARY_ZONES[offset // 60 + 12]
    if marker.token in NAME_TOKENS and (zone_name or offset == 0):
        return _in_case(zone_name or "GMT", marker.token)
    if marker.modifier == "t" and offset == 0:
        return "Z"
    prefix = "GMT" if marker.component == "z" else ""
    return prefix + ("-" if offset < 0 else "+") + _write_offset(*divmod(abs(offset), 60), marker)


def _write_offset(hours: int, minutes: int, marker: Marker) -> str:
    pattern = marker.digits
    if pattern is None:
        return f"{hours:02}:{minutes:02}"
    if pattern.separators:
        place = min(pattern.separators)
        text = f"{hours:0{max(pattern.mandatory - place, 1)}}"
        return in_digit_family(f"{text}{pattern.separators[place]}{minutes:02}", pattern.zero)
    if pattern.digits > 2:
        return pattern.write(hours * 100 + minutes)
    return pattern.write(hours) + (
        in_digit_family(f":{minutes:02}", pattern.zero) if minutes else ""
    )
