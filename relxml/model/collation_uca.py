"""The Unicode Collation Algorithm, with weights derived from the character database.

Letters sort by base letter, then accents, then case; spaces, punctuation, symbols and digits come
before them. The weights approximate the default table and no language tailors them, so comparing
under `fallback=no`, which asks for the exact algorithm, is an error.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.model.collation import Collation

_STRENGTHS = {
    name: level
    for level, word in enumerate(("primary", "secondary", "tertiary", "quaternary", "identical"), 1)
    for name in (word, str(level))
}
# A primary weight opens with its group, and the groups sort in this order.
_SPACE, _PUNCTUATION, _SYMBOL, _CURRENCY, _DIGIT, _LETTER = "123456"
_GROUPS = {"Z": _SPACE, "P": _PUNCTUATION, "S": _SYMBOL, "Sc": _CURRENCY, "Nd": _DIGIT}
_MAX_VARIABLE = {"space": _SPACE, "punct": _PUNCTUATION, "symbol": _SYMBOL, "currency": _CURRENCY}
_STROKE = "\u0338"
# Letters that Unicode does not decompose, but that sort as variants of other letters.
_VARIANTS = {
    "æ": f"a{_STROKE}e",
    "œ": f"o{_STROKE}e",
    "ø": f"o{_STROKE}",
    "đ": f"d{_STROKE}",
    "ð": f"d{_STROKE}{_STROKE}",
    "ħ": f"h{_STROKE}",
    "ł": f"l{_STROKE}",
    "ŧ": f"t{_STROKE}",
    "ı": f"i{_STROKE}",
}
# The usual accents, in their order in the default table, which is not that of their codepoints.
_ACCENTS = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
_PLAIN = "\x01"
_LEVEL_SEPARATOR = "\x00"
_HIGHEST = "\U0010ffff"


class _Element(NamedTuple):
    """A collation element. An accent has no primary weight."""

    primary: str
    secondary: str = _PLAIN
    upper: bool = False
    variant: bool = False


class _Unit(NamedTuple):
    """The weights, by level, that the characters from `start` to `end` contribute."""

    weights: tuple[str, ...]
    start: int
    end: int


@lru_cache(maxsize=8192)
def _elements_of(character: str) -> tuple[_Element, ...]:
    if character in "\t\n\r\x85":
        return (_Element(_SPACE + character),)
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ()
    decomposed = unicodedata.normalize("NFKD", character)
    variant = decomposed != unicodedata.normalize("NFD", character)
    elements = []
    for part in decomposed:
        folded = part.casefold()
        folded = _VARIANTS.get(folded, folded)
        elements += [_element(base, part.isupper(), variant or len(folded) > 1) for base in folded]
    return tuple(elements)


def _element(base: str, upper: bool, variant: bool) -> _Element:
    if unicodedata.combining(base):
        return _Element("", chr(2 + _ACCENTS.index(base)) if base in _ACCENTS else base)
    category = unicodedata.category(base)
    group = _GROUPS.get(category) or _GROUPS.get(category[0], _LETTER)
    if group == _DIGIT:
        base = str(unicodedata.digit(base))
    return _Element(group + base, _PLAIN, upper, variant)


class UnicodeCollation(Collation):
    """The collation that the query part of a UCA URI describes. Unknown parameters are ignored."""

    def __init__(self, query: str) -> None:
        parameters = dict(pair.partition("=")[::2] for pair in query.split(";"))
        self._exact = parameters.get("fallback") == "no"
        self._strength = _STRENGTHS.get(parameters.get("strength", ""), 3)
        self._alternate = parameters.get("alternate")
        self._last_variable = ""
        if self._alternate in ("shifted", "blanked"):
            self._last_variable = _MAX_VARIABLE.get(parameters.get("maxVariable", ""), _PUNCTUATION)
        self._backwards = parameters.get("backwards") == "yes"
        self._case_level = parameters.get("caseLevel") == "yes"
        self._upper_first = parameters.get("caseFirst") == "upper"
        self._numeric = parameters.get("numeric") == "yes"

    def key(self, text: str) -> str:
        by_level = zip(*(unit.weights for unit in self._units(text)), strict=True)
        levels = ["".join(weights) for weights in by_level] or [""] * 5
        if self._backwards:
            levels[1] = levels[1][::-1]
        if self._strength == 5:
            levels.append(unicodedata.normalize("NFD", text))
        return _LEVEL_SEPARATOR.join(levels)

    def find(self, text: str, part: str) -> tuple[int, int] | None:
        wanted = self._weights(part)
        if not wanted:
            return 0, 0
        units = list(self._units(text))
        weights = [unit.weights for unit in units]
        for first, weight in enumerate(weights):
            if weight == wanted[0] and _matches_at(weights, wanted, first):
                return units[first].start, units[first + len(wanted) - 1].end
        return None

    def starts_with(self, text: str, part: str) -> bool:
        return _matches_at(self._weights(text), self._weights(part), 0)

    def ends_with(self, text: str, part: str) -> bool:
        weights, wanted = self._weights(text), self._weights(part)
        return len(wanted) <= len(weights) and weights[len(weights) - len(wanted) :] == wanted

    def _weights(self, text: str) -> list[tuple[str, ...]]:
        return [unit.weights for unit in self._units(text)]

    def _units(self, text: str) -> Iterator[_Unit]:
        """The collation units of `text` that are not ignorable."""
        if self._exact:
            raise QueryError(
                "FOCH0002", "UCA collations are approximated, so fallback=no is not supported"
            )
        for element, start, end in self._elements(text):
            weights = self._weigh(element)
            if any(weights):
                yield _Unit(weights, start, end)

    def _elements(self, text: str) -> Iterator[tuple[_Element, int, int]]:
        start = 0
        for is_number, characters in groupby(text, lambda c: self._numeric and c.isdecimal()):
            run = list(characters)
            if is_number:
                digits = "".join(str(unicodedata.digit(c)) for c in run).lstrip("0")
                yield _Element(f"{_DIGIT}{len(digits):010}{digits}"), start, start + len(run)
            else:
                for offset, character in enumerate(run, start):
                    for element in _elements_of(character):
                        yield element, offset, offset + 1
            start += len(run)

    def _weigh(self, element: _Element) -> tuple[str, ...]:
        """Primary, secondary, case, tertiary and quaternary weights; empty where not compared."""
        shifts = self._alternate == "shifted" and self._strength >= 4
        if element.primary and element.primary[0] <= self._last_variable:
            return "", "", "", "", element.primary if shifts else ""
        case = element.upper != self._upper_first
        return (
            element.primary,
            element.secondary if self._strength >= 2 else "",
            chr(1 + case) if self._case_level and element.primary else "",
            chr(1 + 2 * case + element.variant) if self._strength >= 3 else "",
            _HIGHEST if shifts else "",
        )


def _matches_at(weights: list[tuple[str, ...]], wanted: list[tuple[str, ...]], first: int) -> bool:
    """Whether `wanted` stands at `first` without parting a letter from its accent."""
    end = first + len(wanted)
    if weights[first:end] != wanted:
        return False
    return not wanted or end == len(weights) or bool(weights[end][0]) or not weights[end][1]
