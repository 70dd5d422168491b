"""Translates the regular expressions of XPath 3.1 (on XML Schema 1.1) for the `regex` package.

Nothing of a pattern is passed through unread: what XPath does not allow raises FORX0002, and every
literal is escaped. Capturing groups keep their numbers.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from relxml.errors import QueryError
from relxml.model.chars import NAME_CHARACTERS, NAME_START_CHARACTERS, WHITESPACE

_FLAGS = "smixq"
_SINGLE_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"} | {c: c for c in "\\|.?*+(){}-[]^$"}
_MULTIPLE_ESCAPES = {
    "s": r"\x20\t\n\r",
    "i": ":" + NAME_START_CHARACTERS,
    "c": ":" + NAME_CHARACTERS,
    "d": r"\p{Nd}",
    "w": r"\p{L}\p{M}\p{N}\p{S}",
}
_CATEGORY = r"L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?"
_BLOCK = r"Is([A-Za-z0-9-]+)"
_QUANTITY = r"([0-9]{1,18})(?:,([0-9]{0,18}))?"
_MOST_COUNTED = 2**31 - 1


class Translation(NamedTuple):
    """A pattern for `regex`, and the group that encloses each capturing group (0 for none)."""

    pattern: str
    parents: dict[int, int]
    repeats: int
    """How many atoms counted repeats add: the engine writes `a{3}` out as `aaa` to compile it."""


def translate(pattern: str, flags: str, input_length: int = _MOST_COUNTED) -> Translation:
    """Translate `pattern` for inputs of up to `input_length` characters."""
    for flag in flags:
        if flag not in _FLAGS:
            raise QueryError("FORX0001", f"{flag!r} is not a flag; the flags are s, m, i, x and q")
    # Version 1 syntax nests sets; "-f" keeps case folding to one character for one.
    modes = "(?V1)(?i-f)" if "i" in flags else "(?V1)"
    if "q" in flags:
        return Translation(modes + "".join(map(_literal, pattern)), {}, 0)
    translator = _Translator(pattern, flags, input_length)
    return Translation(modes + translator.run(), translator.parents, translator.repeats)


def _literal(character: str) -> str:
    return character if character.isalnum() else f"\\U{ord(character):08x}"


def _without_whitespace(pattern: str) -> str:
    """`pattern` as the flag `x` reads it: whitespace counts only inside square brackets."""
    kept = []
    depth = 0
    escaped = False
    for character in pattern:
        if depth == 0 and character in WHITESPACE:
            continue
        if not escaped:
            depth += (character == "[") - (character == "]")
        escaped = character == "\\" and not escaped
        kept.append(character)
    return "".join(kept)


class _Translator:
    def __init__(self, pattern: str, flags: str, input_length: int) -> None:
        self._text = _without_whitespace(pattern) if "x" in flags else pattern
        self._offset = 0
        self._flags = flags
        self._open: list[int] = []
        """The numbers of the open groups; 0 for one that does not capture."""
        self._sizes = [0]
        """The atoms so far in the pattern and in each open group, with repeats written out."""
        self._input_length = input_length
        self.parents: dict[int, int] = {}
        self.repeats = 0

    def run(self) -> str:
        pieces = []
        while self._offset < len(self._text):
            if self._accept("|"):
                pieces.append("|")
            elif self._accept("("):
                pieces.append(self._open_group())
            else:
                pieces.append(self._piece())
        if self._open:
            raise self._error("a ')' is missing")
        return "".join(pieces)

    def _error(self, cause: str) -> QueryError:
        return QueryError(
            "FORX0002",
            f"invalid regular expression {self._text!r} at character {self._offset}: {cause}",
        )

    def _at(self, text: str) -> bool:
        return self._text.startswith(text, self._offset)

    def _accept(self, text: str) -> bool:
        found = self._at(text)
        self._offset += len(text) if found else 0
        return found

    def _next(self, expected: str) -> str:
        if self._offset == len(self._text):
            raise self._error(f"{expected} is missing")
        self._offset += 1
        return self._text[self._offset - 1]

    def _until_brace(self) -> str:
        start = self._offset
        while self._next("a '}'") != "}":
            pass
        return self._text[start : self._offset - 1]

    def _open_group(self) -> str:
        self._sizes.append(0)
        if self._accept("?:"):
            self._open.append(0)
            return "(?:"
        number = len(self.parents) + 1
        self.parents[number] = next((group for group in reversed(self._open) if group), 0)
        self._open.append(number)
        return "("

    def _piece(self) -> str:
        atom = self._atom()
        size = self._sizes.pop() + 1 if atom == ")" else 1
        least, quantifier = self._quantifier()
        added = size * max(least - 1, 0)
        self._sizes[-1] += size + added
        self.repeats += added
        return atom + quantifier + ("?" if quantifier and self._accept("?") else "")

    def _atom(self) -> str:
        character = self._next("a character")
        match character:
            case ")" if self._open:
                self._open.pop()
                return ")"
            case ".":
                return "(?s:.)" if "s" in self._flags else r"[^\n\r]"
            case "^":
                return r"(?:\A|(?<=\n)(?!\Z))" if "m" in self._flags else r"(?:\A)"
            case "$":
                return r"(?:(?=\n)|(?<!\n)\Z)" if "m" in self._flags else r"(?:\Z)"
            case "[":
                return self._character_class()
            case "\\":
                return self._escape()
            case "?" | "*" | "+" | "{":
                raise self._error(f"{character!r} has nothing to repeat")
            case ")" | "]" | "}":
                raise self._error(f"{character!r} closes nothing; write \\{character}")
        return _literal(character)

    def _quantifier(self) -> tuple[int, str]:
        """The least count that the quantifier spells out, and its translation."""
        if self._at("?") or self._at("*") or self._at("+"):
            return 0, self._next("a quantifier")
        if not self._accept("{"):
            return 0, ""
        match = re.fullmatch(_QUANTITY, self._until_brace())
        if not match:
            raise self._error("expected {n}, {n,} or {n,m}")
        most = match[1] if match[2] is None else match[2]
        if most and int(most) < int(match[1]):
            raise self._error("the upper bound is less than the lower")
        # Once a count exceeds the length of the input, a greater one changes nothing.
        least = min(int(match[1]), self._input_length + 1, _MOST_COUNTED)
        return least, f"{{{least},{min(int(most), _MOST_COUNTED) if most else ''}}}"

    def _escape(self) -> str:
        character = self._next("an escaped character")
        if character in _SINGLE_ESCAPES:
            return _literal(_SINGLE_ESCAPES[character])
        if character in "123456789":
            return self._back_reference(int(character))
        return f"(?-i:{self._class_escape(character)})"

    def _back_reference(self, number: int) -> str:
        while (digit := self._text[self._offset : self._offset + 1]) and digit in "0123456789":
            if number * 10 + int(digit) not in self.parents:
                break
            number = number * 10 + int(self._next("a digit"))
        if number not in self.parents or number in self._open:
            raise self._error(f"\\{number} refers to no group that is closed before it")
        # A group that took no part in the match stands for the empty string.
        return f"(?({number})\\g<{number}>)"

    def _class_escape(self, letter: str) -> str:
        """The set that `\\letter` stands for."""
        if letter in "pP":
            members = self._property()
        elif letter.isascii() and letter.lower() in _MULTIPLE_ESCAPES:
            members = _MULTIPLE_ESCAPES[letter.lower()]
        else:
            raise self._error(f"\\{letter} is not an escape")
        return f"[^{members}]" if letter.isupper() else f"[{members}]"

    def _property(self) -> str:
        name = self._until_brace() if self._accept("{") else ""
        if re.fullmatch(_CATEGORY, name):
            return f"\\p{{gc={name}}}"
        if block := re.fullmatch(_BLOCK, name):
            return f"\\p{{Block={block[1]}}}"
        raise self._error("expected a category such as \\p{Lu} or a block such as \\p{IsGreek}")

    def _character_class(self) -> str:
        """What follows a `[`: a group, less the class that may be subtracted from it."""
        groups = [self._character_group()]
        while self._accept("-["):
            groups.append(self._character_group())
        if not self._accept("]" * len(groups)):
            raise self._error("a ']' is missing")
        translated = groups.pop()
        for group in reversed(groups):
            translated = f"(?:(?!{translated}){group})"
        return translated

    def _character_group(self) -> str:
        negated = self._accept("^")
        ranges = sets = ""
        while not self._at("]") and not self._at("-["):
            letter = self._text[self._offset + 1 : self._offset + 2]
            if letter not in _SINGLE_ESCAPES and self._accept("\\"):
                sets += self._class_escape(self._next("an escaped character"))
            else:
                ranges += self._range()
        if not ranges and not sets:
            raise self._error("a character class cannot be empty")
        if not sets or "i" not in self._flags:
            return f"[{'^' if negated else ''}{ranges}{sets}]"
        # The flag "i" widens characters and ranges, but not escapes such as \p{Lu}.
        members = f"(?-i:[{sets}])" + (f"|[{ranges}]" if ranges else "")
        return f"(?:(?!{members})(?s:.))" if negated else f"(?:{members})"

    def _range(self) -> str:
        bare_hyphen = self._at("-")
        first = self._single_character()
        if self._at("-[") or self._at("-]") or self._at("--[") or not self._accept("-"):
            return _literal(first)
        if bare_hyphen or self._at("-"):
            raise self._error("a hyphen that bounds a range must be written \\-")
        last = self._single_character()
        if last < first:
            raise self._error(f"the range from {first!r} to {last!r} runs backwards")
        return f"{_literal(first)}-{_literal(last)}"

    def _single_character(self) -> str:
        character = self._next("a ']'")
        if character == "[":
            raise self._error("'[' in a character class must be written \\[")
        if character != "\\":
            return character
        letter = self._next("an escaped character")
        if letter not in _SINGLE_ESCAPES:
            raise self._error(f"\\{letter} cannot bound a range")
        return _SINGLE_ESCAPES[letter]
