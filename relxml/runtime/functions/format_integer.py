"""`fn:format-integer`. Words are in English, whatever language is asked for."""

from __future__ import annotations

import re

from relxml.errors import QueryError
from relxml.runtime.functions.format_numerals import (
    PLAIN_DIGITS,
    ordinal_suffix,
    parse_digit_pattern,
    write_numeral,
)
from relxml.runtime.functions.registry import builtin

_MODIFIER = r"([co](\(.+\))?)?[at]?"


@builtin("fn:format-integer(xs:integer?, xs:string, [xs:string?]) as xs:string")
def format_integer(number: int | None, picture: str, language: str | None = None) -> str:
    if number is None:
        return ""
    token, modifier = picture.rsplit(";", 1) if ";" in picture else (picture, "")
    if not token or not re.fullmatch(_MODIFIER, modifier):
        raise QueryError(
            "FODF1310", f"invalid picture {picture!r}: expected one such as '001', 'i' or 'Ww;o'"
        )
    ordinal = modifier.startswith("o")
    sign, number = "-" if number < 0 else "", abs(number)
    pattern = parse_digit_pattern(token, "FODF1310")
    if pattern is None and (numeral := write_numeral(number, token, ordinal)):
        return sign + numeral
    digits = (pattern or PLAIN_DIGITS).write(number)
    return sign + digits + (ordinal_suffix(number) if ordinal else "")
