"""Parses the picture of `fn:format-date` and its kin into literal text and variable markers."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.model.chars import split_whitespace
from relxml.runtime.functions.format_numerals import DigitPattern, parse_digit_pattern

NAME_TOKENS = ("N", "n", "Nn")
DEFAULT_TOKENS = {
    **dict.fromkeys("YMDdWwHhf", "1"),
    **dict.fromkeys("FPCE", "n"),
    **dict.fromkeys("ms", "01"),
    **dict.fromkeys("Zz", "01:01"),
}
_PART = r"\[\[|\]\]|\[[^\]]*\]|[^\[\]]+|[\[\]]"
_WIDTH = r"(?:\*|([0-9]{1,4}))(?:-(?:\*|([0-9]{1,9})))?"


class Marker(NamedTuple):
    """A variable marker, such as `[D1o,2-2]`."""

    component: str
    token: str
    """The first presentation modifier, or the component's default."""
    modifier: str
    digits: DigitPattern | None
    """`token` as a digit pattern; for fractional seconds, read from right to left."""
    has_width: bool
    least_width: int
    most_width: int | None

    def in_case(self, name: str) -> str:
        if self.token == "Nn":
            return name
        return name.upper() if self.token == "N" else name.lower()


@lru_cache(maxsize=256)
def parse_picture(picture: str) -> tuple[str | Marker, ...]:
    parts: list[str | Marker] = []
    for part in re.findall(_PART, picture):
        if part in ("[", "]"):
            raise _invalid(picture, f"{part!r} has no partner; write {part * 2} for a bracket")
        if part in ("[[", "]]"):
            parts.append(part[0])
        elif part.startswith("["):
            parts.append(_parse_marker("".join(split_whitespace(part[1:-1])), picture))
        else:
            parts.append(part)
    return tuple(parts)


def _invalid(picture: str, cause: str) -> QueryError:
    return QueryError("FOFD1340", f"invalid picture {picture!r}: {cause}")


def _parse_marker(text: str, picture: str) -> Marker:
    component, token = text[:1], text[1:]
    if component not in DEFAULT_TOKENS:
        raise _invalid(picture, f"a marker begins with one of {''.join(DEFAULT_TOKENS)}")
    has_width = "," in token
    least, most = 1, None
    if has_width:
        token, _, width = token.rpartition(",")
        least, most = _parse_width(width, picture)
    modifier = ""
    if token.endswith(("a", "t", "c", "o")) and token != "a":
        token, modifier = token[:-1], token[-1]
    token = token or DEFAULT_TOKENS[component]
    digits = parse_digit_pattern(token[::-1] if component == "f" else token, "FOFD1340")
    return Marker(component, token, modifier, digits, has_width, least, most)


def _parse_width(text: str, picture: str) -> tuple[int, int | None]:
    if match := re.fullmatch(_WIDTH, text):
        least, most = int(match[1] or 1), int(match[2]) if match[2] else None
        if least >= 1 and (most is None or least <= most):
            return least, most
    raise _invalid(picture, f"{text!r} is not a width such as 2, 2-4 or *-3")
