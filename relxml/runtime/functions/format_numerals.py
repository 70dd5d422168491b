"""Ways of writing a whole number: digit patterns, letters, Roman numerals and English words."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.model.numerics import integer_to_string

_ALPHABETS = {
    "a": "abcdefghijklmnopqrstuvwxyz",
    "A": "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "α": "αβγδεζηθικλμνξοπρστυφχψω",
    "Α": "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ",
}
# Unicode has the circled, bracketed and dotted numbers from 1 to 20 in a row.
_ENCLOSED = ("①", "⑴", "⒈")
_ROMAN_PLACES = ("m", "cdm", "xlc", "ivx")
_ROMAN_DIGITS = ("", "0", "00", "000", "01", "1", "10", "100", "1000", "02")
_SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    *("eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen"),
    "nineteen",
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = (
    (10**18, "quintillion"),
    (10**15, "quadrillion"),
    (10**12, "trillion"),
    (10**9, "billion"),
    (10**6, "million"),
    (1000, "thousand"),
    (100, "hundred"),
)
_ORDINAL_ENDINGS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "ve": "fth",
    "eight": "eighth",
    "nine": "ninth",
    "y": "ieth",
    "": "th",
}


def in_digit_family(digits: str, zero: str) -> str:
    """`digits` with each ASCII digit replaced by its like in the family that `zero` begins."""
    return digits.translate({ord("0") + value: ord(zero) + value for value in range(10)})


def group_digits(digits: str, separators: dict[int, str], pattern_digits: int) -> str:
    """`digits` with `separators`, each keyed by the number of digits to its right.

    Separators that divide all `pattern_digits` digit signs evenly repeat without end.
    """
    if not separators:
        return digits
    size = min(separators)
    even = dict.fromkeys(range(size, max(pattern_digits, max(separators) + 1), size))
    if even.keys() == separators.keys() and len(set(separators.values())) == 1:
        separators = dict.fromkeys(range(size, len(digits), size), separators[size])
    pieces = [digit + separators.get(place, "") for place, digit in enumerate(reversed(digits))]
    return "".join(reversed(pieces))


class DigitPattern(NamedTuple):
    """A decimal digit pattern, such as `#,##0`."""

    zero: str
    mandatory: int
    digits: int
    """Mandatory and optional digit signs together."""
    separators: dict[int, str]

    def write(self, number: int) -> str:
        return self.lay_out(integer_to_string(number))

    def lay_out(self, digits: str) -> str:
        digits = in_digit_family(digits.zfill(self.mandatory), self.zero)
        return group_digits(digits, self.separators, self.digits)


PLAIN_DIGITS = DigitPattern("0", 1, 1, {})


def parse_digit_pattern(token: str, code: str) -> DigitPattern | None:
    """The pattern that `token` is, or `None` if it has no digit. A bad one raises `code`."""
    zeros = {chr(ord(c) - unicodedata.decimal(c)) for c in token if c.isdecimal()}
    if not zeros:
        return None

    def invalid(cause: str) -> QueryError:
        return QueryError(code, f"invalid digit pattern {token!r}: {cause}")

    if len(zeros) > 1:
        raise invalid("it mixes digit families")
    mandatory = digits = 0
    separators: dict[int, str] = {}
    for character in reversed(token):
        if character.isdecimal() and digits > mandatory:
            raise invalid("'#' stands on the wrong side of a mandatory digit")
        if character.isdecimal() or character == "#":
            digits += 1
            mandatory += character != "#"
        elif character.isalnum():
            raise invalid(f"{character!r} cannot separate digits")
        elif digits == 0 or digits in separators:
            raise invalid("a separator must stand between digits")
        else:
            separators[digits] = character
    if digits in separators:
        raise invalid("a separator must stand between digits")
    return DigitPattern(zeros.pop(), mandatory, digits, separators)


def ordinal_suffix(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return "th"
    return {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")


def write_numeral(number: int, token: str, ordinal: bool) -> str | None:
    """`number`, not negative, in the sequence `token`; `None` if the sequence lacks it."""
    if token in ("w", "W", "Ww") and number < 10**21:
        words = _ordinal_words(number) if ordinal else _words(number)
        if token == "Ww":
            return words.title().replace(" And ", " and ")
        return words.upper() if token == "W" else words
    if number == 0:
        return None
    if token in _ALPHABETS:
        return _letters(number, _ALPHABETS[token])
    if token in ("i", "I") and number < 4000:
        return _roman(number).upper() if token == "I" else _roman(number)
    if token in _ENCLOSED and number <= 20:
        return chr(ord(token) + number - 1)
    if token == "一" and number < 10_000:
        return _kanji(number)
    return None


def _letters(number: int, alphabet: str) -> str:
    letters = []
    while number:
        number, index = divmod(number - 1, len(alphabet))
        letters.append(alphabet[index])
    return "".join(reversed(letters))


def _roman(number: int) -> str:
    return "".join(
        letters[int(index)]
        for letters, digit in zip(_ROMAN_PLACES, f"{number:04}", strict=True)
        for index in _ROMAN_DIGITS[int(digit)]
    )


def _kanji(number: int) -> str:
    return "".join(
        ("" if digit == "1" and place else "〇一二三四五六七八九"[int(digit)]) + place
        for place, digit in zip(("千", "百", "十", ""), f"{number:04}", strict=True)
        if digit != "0"
    )


def _words(number: int) -> str:
    for scale, name in _SCALES:
        if number >= scale:
            count, rest = divmod(number, scale)
            tail = f"{' and ' if rest < 100 else ' '}{_words(rest)}" if rest else ""
            return f"{_words(count)} {name}{tail}"
    if number < 20:
        return _SMALL[number]
    tens, units = divmod(number, 10)
    return _TENS[tens - 2] + (f"-{_SMALL[units]}" if units else "")


def _ordinal_words(number: int) -> str:
    words = _words(number)
    ending = next(ending for ending in _ORDINAL_ENDINGS if words.endswith(ending))
    return words.removesuffix(ending) + _ORDINAL_ENDINGS[ending]
