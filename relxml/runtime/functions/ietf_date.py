"""`fn:parse-ietf-date`: the dates of e-mail and HTTP headers, and those of C's `asctime`."""

from __future__ import annotations

import re

from relxml.errors import QueryError
from relxml.model.chars import collapse_whitespace
from relxml.model.temporal import DateTime
from relxml.runtime.functions.format_date import MONTHS, WEEKDAYS
from relxml.runtime.functions.registry import builtin

_ZONES = {"UT": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_MONTHS = [month[:3].upper() for month in MONTHS]

_WEEKDAY = f"(?:(?:{'|'.join(f'{day[:3]}|{day}' for day in WEEKDAYS)}),? )?"
_SEPARATOR = "(?: | ?- ?)"
_DAY = r"(?P<day>\d\d?)"
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_YEAR = r"(?P<year>\d\d(?:\d\d)?)"
_ZONE = "|".join(_ZONES)
_OFFSET = rf"(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?: ?\( ?(?:{_ZONE}) ?\))?"
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    f"(?: ?(?:(?P<zone>{_ZONE})|{_OFFSET}))?"
)
_FORMS = (
    f"{_WEEKDAY}{_DAY}{_SEPARATOR}{_MONTH}{_SEPARATOR}{_YEAR} {_TIME}",
    f"{_WEEKDAY}{_MONTH}{_SEPARATOR}{_DAY} {_TIME} {_YEAR}",
)


@builtin("fn:parse-ietf-date(xs:string?) as xs:dateTime?")
def parse_ietf_date(text: str | None) -> DateTime | None:
    if text is None:
        return None
    for form in _FORMS:
        if fields := re.fullmatch(form, collapse_whitespace(text), re.ASCII | re.IGNORECASE):
            try:
                return DateTime.parse(_lexical_form(fields))
            except QueryError:
                raise QueryError("FORG0010", f"{text!r} is not a date that exists") from None
    raise QueryError("FORG0010", f"{text!r} is not a date such as 'Wed, 06 Jun 1994 07:29:35 GMT'")


def _lexical_form(fields: re.Match[str]) -> str:
    year = fields["year"] if len(fields["year"]) == 4 else "19" + fields["year"]
    month = _MONTHS.index(fields["month"].upper()) + 1
    if fields["sign"]:
        timezone = f"{fields['sign']}{fields['hours']:0>2}:{fields['minutes'] or '00'}"
    else:
        timezone = f"{_ZONES[(fields['zone'] or 'UTC').upper()]:+03}:00"
    time = f"{fields['hour']:0>2}:{fields['minute']}:{fields['second'] or '00'}"
    return f"{year}-{month:02}-{fields['day']:0>2}T{time}{timezone}"
