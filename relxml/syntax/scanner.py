"""The lexer: one regular-expression match for each token, made only when the parser asks.

XQuery's tokens depend on where they stand, so the scanner never reads past the current token. A
parser of markup reads characters from `end` by itself, and then calls `resume`.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Final, NoReturn

from relxml.errors import QueryError, printable
from relxml.model.chars import NCNAME_PATTERN, find_non_xml_char, is_xml_char

# The kinds of token, which are the groups of the pattern.
BRACED_NAME: Final = 1
WILDCARD: Final = 2
NAME: Final = 3
NUMBER: Final = 4
STRING: Final = 5
_COMMENT: Final = 6
SYMBOL: Final = 7
END: Final = 8

_ASCII_NCNAME = "[A-Za-z_][A-Za-z0-9_.-]*"
_COMMENT_MARK = re.compile(r"\(:|:\)")
_REFERENCE = re.compile(r"&(?:(lt|gt|amp|quot|apos)|#([0-9]+)|#x([0-9a-fA-F]+));")
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
_LONGEST_SHOWN = 30


@cache
def _patterns(ascii_only: bool, in_full: bool) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns for a token and for a lexical QName.

    Compiling them takes longer than parsing a query, so they leave out what its text cannot have.
    """
    name = f"(?>{_ASCII_NCNAME if ascii_only else NCNAME_PATTERN})"
    braced, qname, never = r"Q\{[^{}]*\}", f"{name}(?::{name})?", "(?!)"
    kinds = (
        braced + name if in_full else never,
        rf"{braced}\*|{name}:\*|\*:{name}" if in_full else never,
        qname,
        r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
        '"(?:[^"]++|"")*+"' + "|'(?:[^']++|'')*+'",
        r"\(:",
        r"//|::|:=|\.\.|!=|<=|>=|<<|>>|=>|\|\||\(#|``\[|.",
        r"\Z",
    )
    return re.compile(f"(?s)[ \t\n]*(?:({')|('.join(kinds)}))"), re.compile(qname)


class Scanner:
    """`token` is the text from `start` to `end`; a string keeps its quotes, so is no keyword."""

    def __init__(self, text: str, location: str | None) -> None:
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text = text.removeprefix("\ufeff")
        self.location = location
        self.first_error: tuple[str, str, int] | None = None
        self.token = ""
        self.kind: int = END
        self.start = self.end = 0
        in_full = "Q{" in text or ":*" in text or "*:" in text
        token, self.qname_pattern = _patterns(text.isascii(), in_full)
        self._match = token.match
        if (offset := find_non_xml_char(text)) >= 0:
            self.fail(f"the character U+{ord(text[offset]):04X} is not allowed", offset)
        self.advance()

    def advance(self) -> None:
        """Move to the next token."""
        while True:
            match = self._match(self.text, self.end)
            assert match is not None and match.lastindex is not None
            self.kind = kind = match.lastindex
            self.start, self.end = match.span(kind)
            if kind != _COMMENT:
                self.token = match[kind]
                return
            self._skip_comment()

    def _skip_comment(self) -> None:
        depth = 0
        for mark in _COMMENT_MARK.finditer(self.text, self.start):
            depth += 1 if mark[0] == "(:" else -1
            if depth == 0:
                self.end = mark.end()
                return
        self.fail("this comment is not closed: expected ':)'")

    def resume(self, offset: int) -> None:
        """Move to the first token at or after `offset`."""
        self.end = offset
        self.advance()

    def peek(self) -> str:
        """The token after the current one."""
        current = self.token, self.kind, self.start, self.end
        self.advance()
        following = self.token
        self.token, self.kind, self.start, self.end = current
        return following

    def accept(self, token: str) -> bool:
        """Pass over `token` if it is the current one."""
        if self.token != token:
            return False
        self.advance()
        return True

    def expect(self, *tokens: str) -> None:
        """Pass over `tokens`, which must come next."""
        for token in tokens:
            if self.token != token:
                self.expected(f"'{token}'")
            self.advance()

    def choose(self, *tokens: str) -> str:
        """Pass over one of `tokens`, and say which it was."""
        token = self.token
        if token not in tokens:
            self.expected(" or ".join(f"'{choice}'" for choice in tokens))
        self.advance()
        return token

    def string_literal(self) -> str:
        """Pass over a string literal, and give its value."""
        if self.kind != STRING:
            self.expected("a string in quotes")
        quote = self.token[0]
        value = self.expand_references(self.start + 1, self.end - 1, quote)
        self.advance()
        return value

    def expand_references(self, start: int, end: int, quote: str = "") -> str:
        """The text between two offsets, with references and doubled quotes replaced."""
        pieces = []
        while (ampersand := self.text.find("&", start, end)) >= 0:
            pieces.append(self.text[start:ampersand].replace(quote * 2, quote))
            character, start = self.reference(ampersand)
            pieces.append(character)
        pieces.append(self.text[start:end].replace(quote * 2, quote))
        return "".join(pieces)

    def reference(self, offset: int) -> tuple[str, int]:
        """The character that the reference at `offset` stands for, and where the reference ends."""
        match = _REFERENCE.match(self.text, offset)
        if match is None:
            self.fail("expected a reference such as &amp; or &#38; after '&'", offset)
        if match[1]:
            return _ENTITIES[match[1]], match.end()
        # Eight digits are already out of range, and Python refuses to convert very many.
        digits = (match[2] or match[3]).lstrip("0")[:8] or "0"
        code = int(digits, 10 if match[2] else 16)
        if not is_xml_char(code):
            self.reject("XQST0090", "this reference is not to a character that XML allows", offset)
            return "?", match.end()
        return chr(code), match.end()

    def expected(self, what: str) -> NoReturn:
        """Raise the syntax error for the current token not being `what`."""
        if self.token in ('"', "'"):
            self.fail(f"this string is not closed: expected {self.token}")
        self.expected_at(what, self.start, self.token)

    def expected_at(self, what: str, offset: int, found: str | None = None) -> NoReturn:
        """Raise the syntax error for the text at `offset` not being `what`."""
        if found is None:
            found = self.text[offset : offset + 1]
        shown = f"'{printable(found[:_LONGEST_SHOWN])}'" if found else "the end of the query"
        self.fail(f"expected {what}, found {shown}", offset)

    def fail(self, description: str, offset: int | None = None) -> NoReturn:
        """Raise a syntax error."""
        raise self.error("XPST0003", description, self.start if offset is None else offset)

    def reject(self, code: str, description: str, offset: int) -> None:
        """Note a static error and go on, because a syntax error further on takes precedence."""
        if self.first_error is None:
            self.first_error = code, description, offset

    def finish(self, what: str) -> None:
        """Require the end of the text in place of `what`, and raise the error that was noted."""
        if self.kind != END:
            self.expected(what)
        if self.first_error:
            raise self.error(*self.first_error)

    def error(self, code: str, description: str, offset: int) -> QueryError:
        return QueryError(code, description).locate(self.text, offset, self.location)
