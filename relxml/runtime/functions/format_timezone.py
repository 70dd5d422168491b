"""Timezones in formatted dates: offsets, military letters, and names from the IANA database."""

from __future__ import annotations

from datetime import datetime, timedelta

from relxml.model.temporal import Moment
from relxml.runtime.functions.format_date_markers import NAME_TOKENS, Marker
from relxml.runtime.functions.format_numerals import in_digit_family

_MILITARY_ZONES = "YXWVUTSRQPONZABCDEFGHIKLM"
# Many zones share an offset. Unless the place is one of them, the first of these gives the name.
_NAMING_ZONES = (
    *("Etc/GMT", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Pacific/Honolulu", "America/Anchorage", "Europe/Paris", "Europe/Athens", "Asia/Kolkata"),
    *("Asia/Tokyo", "Australia/Sydney"),
)


def _zone_at(moment: Moment, zone: str) -> tuple[int, str | None] | None:
    """The offset and the name that `zone` has at `moment`, if the IANA database knows."""
    from zoneinfo import ZoneInfo

    try:
        local = datetime.fromtimestamp(int(moment.instant()), ZoneInfo(zone))
    except (KeyError, ValueError, OSError, OverflowError):
        return None
    return (local.utcoffset() or timedelta()) // timedelta(minutes=1), local.tzname()


def in_place(moment: Moment, place: str | None) -> Moment:
    """`moment` on the clocks of `place`, if that is an IANA timezone."""
    found = _zone_at(moment, place) if place and moment.timezone is not None else None
    return moment.in_timezone(found[0]) if found else moment


def _zone_name(moment: Moment, place: str | None) -> str | None:
    for zone in (place, *_NAMING_ZONES):
        if zone and (found := _zone_at(moment, zone)) and found[0] == moment.timezone:
            return found[1]
    return None


def write_timezone(moment: Moment, marker: Marker, place: str | None) -> str:
    offset = moment.timezone
    if offset is None:
        return "J" if marker.token == "Z" else ""
    if marker.token == "Z" and offset % 60 == 0 and abs(offset) <= 12 * 60:
        return _MILITARY_ZONES[offset // 60 + 12]
    if marker.token in NAME_TOKENS and (name := _zone_name(moment, place)):
        return marker.in_case(name)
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
