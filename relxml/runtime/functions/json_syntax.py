"""JSON text as a flat stream of tokens, and the escapes in its strings.

The standard library's parser will not do: the functions need each escape and each number as it
was written, and must not recurse on the depth of the text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model.chars import WHITESPACE, find_non_xml_char, is_xml_char

ESCAPE = r'\\["\\/bfnrt]|\\u[0-9A-Fa-f]{4}'
_SURROGATE_PAIR = r"\\u[Dd][89ABab][0-9A-Fa-f]{2}\\u[Dd][C-Fc-f][0-9A-Fa-f]{2}"
_TOKEN = (
    r"[ \t\n\r]*+(?:"
    rf'"(?P<string>(?:[^"\\\x00-\x1f]++|{ESCAPE})*+)"'
    r"|(?P<number>-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[Ee][+-]?[0-9]+)?)"
    r"|(?P<boolean>true|false)|(?P<null>null)|(?P<map>\{)|(?P<array>\[)|(?P<sign>[\]},:]))"
)
_UNESCAPED = dict(zip('"\\/bfnrt', '"\\/\b\f\n\r\t', strict=True))
_ESCAPED = {character: "\\" + letter for letter, character in _UNESCAPED.items()}
_CLOSERS = {"map": "}", "array": "]"}


class Token(NamedTuple):
    """A value, or the "end" of a map or an array. Strings and keys keep their escapes."""

    kind: str
    """map, array, string, number, boolean, null or end."""
    text: str = ""
    key: str | None = None


@cache
def _token_pattern() -> re.Pattern[str]:
    return re.compile(_TOKEN)


class _Scanner:
    def __init__(self, text: str) -> None:
        self._text = text
        self._start = self._end = 0
        self._match = _token_pattern().match

    def next(self) -> tuple[str, str]:
        """The kind and the text of the next token; both are empty where there is none."""
        self._start = self._end
        match = self._match(self._text, self._end)
        if match is None or match.lastgroup is None:
            return "", ""
        self._end = match.end()
        return match.lastgroup, match[match.lastgroup]

    def key(self, kind: str, text: str) -> str:
        if kind != "string":
            raise self.error("a key in double quotes")
        if self.next() != ("sign", ":"):
            raise self.error("':'")
        return text

    def finish(self) -> None:
        self._start = self._end
        if self._text[self._end :].strip(WHITESPACE):
            raise self.error("the end of the text")

    def error(self, expected: str) -> QueryError:
        rest = self._text[self._start :].lstrip(WHITESPACE)
        offset = len(self._text) - len(rest)
        line, column = (
            self._text.count("\n", 0, offset) + 1,
            offset - self._text.rfind("\n", 0, offset),
        )
        found = repr(rest[:20]) if rest else "the end"
        return QueryError(
            "FOJS0001",
            f"invalid JSON at line {line}, column {column}: expected {expected}, found {found}",
        )


def tokens(json: str, limits: Limits) -> Iterator[Token]:
    """The values in `json`, in order. Text that is not JSON raises FOJS0001."""
    scanner = _Scanner(json.removeprefix("\ufeff"))
    closers: list[str] = []
    kind, text = scanner.next()
    while True:
        key = None
        if closers and closers[-1] == "}":
            key = scanner.key(kind, text)
            kind, text = scanner.next()
        if kind in ("", "sign"):
            raise scanner.error("a value")
        yield Token(kind, text, key)
        opened = kind in _CLOSERS
        if opened:
            closers.append(_CLOSERS[kind])
            if len(closers) > limits.depth:
                raise limits.exceeded("depth", "the nesting of JSON text")
        while closers:
            kind, text = scanner.next()
            if kind != "sign" or text != closers[-1]:
                break
            closers.pop()
            opened = False
            yield Token("end")
        else:
            scanner.finish()
            return
        if not opened:
            if (kind, text) != ("sign", ","):
                raise scanner.error(f"',' or '{closers[-1]}'")
            kind, text = scanner.next()


def escape_character(character: str) -> str:
    return _ESCAPED.get(character) or f"\\u{ord(character):04X}"


def unescape(text: str, fallback: Callable[[str], str] | None = None) -> str:
    """The characters that `text` spells. `fallback` replaces the escape of each that XML lacks."""
    if "\\" not in text and find_non_xml_char(text) < 0:
        return text

    def replace(match: re.Match[str]) -> str:
        written = character = match[0]
        if len(written) == 1:
            written = escape_character(character)
        elif len(written) == 2:
            character = _UNESCAPED[written[1]]
        else:
            character = bytes.fromhex(written.replace("\\u", "")).decode(
                "utf-16-be", "surrogatepass"
            )
        return fallback(written) if fallback and not is_xml_char(ord(character)) else character

    return re.sub(f"{_SURROGATE_PAIR}|{ESCAPE}|[\ufffe\uffff]", replace, text)


def escape_special(text: str) -> str:
    """`text` with an escape for each backslash, control character and character that XML lacks."""
    special = "[\\\\\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
    return re.sub(special, lambda match: escape_character(match[0]), text)
