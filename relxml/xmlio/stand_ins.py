"""Carrying text past expat that it would refuse, or be slow on.

expat knows only the name characters of XML 1.0 fourth edition, and scans an unfinished token again
with each block. So such characters, and the middle of huge tokens, are replaced by stand-ins that
are legal wherever the original is, and restored in the callbacks. A stand-in holds a random key,
so no document contains one. Ordinary documents need none, and their callbacks are not wrapped.
"""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Callable
from functools import cache
from pyexpat import ExpatError, ParserCreate
from typing import Any

_NAME_START = (
    "[\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff]"
)
_NAME_REST = "[\u0300-\u036f\u203f\u2040]"
_WIDE_CHARACTER = rb"[\xc2-\xf4][\x80-\xbf]{1,3}"
_NAME = rb"[-.:\w\x80-\xff]"
# These may find more than names, which costs time but does no harm.
_MARKUP_NAMES = rb"(?:<[/?]?|[&%]|NDATA\s+)" + _NAME + rb"+|<!ENTITY[^\"'<]*|<![A-Z][^<]*"
_REVERSED_ATTRIBUTE_NAMES = rb"=\s*" + _NAME + b"+"
_ONE_WIDE_BYTE = bytes(min(byte, 0x80) for byte in range(256))
_INSIDE_NAMES = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._:/? \t\r\n"


def _expat_accepts(name: str) -> bool:
    try:
        ParserCreate().Parse(f"<{name}/>", True)
    except ExpatError:
        return False
    return True


@cache
def _lead_character(encoded: bytes) -> bytes | None:
    """How the stand-in for a character begins, if it needs one: "-" cannot begin a name."""
    character = encoded.decode(errors="ignore")
    if len(character.encode()) != len(encoded):
        return None
    if re.fullmatch(_NAME_START, character):
        return None if _expat_accepts(character) else b"_"
    if re.fullmatch(_NAME_REST, character):
        return None if _expat_accepts("_" + character) else b"-"
    return None


def _has_new_names(block: bytes, is_dtd: bool) -> bool:
    if block.isascii():
        return False
    if is_dtd:
        names = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", block)
    else:
        outline = block.translate(_ONE_WIDE_BYTE, _INSIDE_NAMES)
        if not any(sign in outline for sign in (b"<\x80", b"\x80=", b"&\x80", b"<!")):
            return False
        names = b"".join(set(re.findall(_MARKUP_NAMES, block)))
        names += b"".join(set(re.findall(_REVERSED_ATTRIBUTE_NAMES, block[::-1])))[::-1]
    return any(map(_lead_character, set(re.findall(_WIDE_CHARACTER, names))))


class Offsets:
    """Maps offsets in what the parser was fed to offsets in the text. Queries never go back."""

    def __init__(self) -> None:
        self._changes: deque[tuple[int, int]] = deque()
        self._shift = 0

    def record(self, end: int, growth: int) -> None:
        """A stand-in that ends at `end` is `growth` bytes longer than its original."""
        self._changes.append((end, growth))

    def original(self, offset: int) -> int:
        changes = self._changes
        while changes and changes[0][0] <= offset:
            self._shift += changes.popleft()[1]
        return offset - self._shift


class StandIns:
    """The stand-ins of one document."""

    def __init__(self, on_first_use: Callable[[], None]) -> None:
        self.in_use = False
        self._on_first_use = on_first_use
        self._escaping = False
        self._key = "z" + os.urandom(5).hex()
        self._pattern = f"[_-]{self._key}([ct])([0-9a-f]+)_"
        self._texts: dict[int, str] = {}
        self._text_count = 0

    def _make(self, lead: bytes, kind: str, number: int) -> bytes:
        if not self.in_use:
            self.in_use = True
            self._on_first_use()
        return lead + f"{self._key}{kind}{number:x}_".encode()

    def escape_names(self, block: bytes, start: int, offsets: Offsets, is_dtd: bool) -> bytes:
        """`block`, which will be fed at `start`, without name characters that expat lacks."""
        self._escaping = self._escaping or _has_new_names(block, is_dtd)
        if not self._escaping:
            return block

        def escape(match: re.Match[bytes]) -> bytes:
            nonlocal start
            lead = _lead_character(match[0])
            if lead is None:
                return match[0]
            stand_in = self._make(lead, "c", ord(match[0].decode()))
            growth = len(stand_in) - len(match[0])
            start += growth
            offsets.record(start + match.end(), growth)
            return stand_in

        return re.sub(_WIDE_CHARACTER, escape, block)

    def for_text(self, text: str) -> bytes:
        """A stand-in for `text`, a part of one comment, instruction or attribute value."""
        self._text_count += 1
        self._texts[self._text_count] = text
        return self._make(b"_", "t", self._text_count)

    def forget_texts(self) -> None:
        self._texts.clear()

    def restore(self, text: str) -> str:
        return re.sub(self._pattern, self._original, text) if self._key in text else text

    def _original(self, match: re.Match[str]) -> str:
        number = int(match[2], 16)
        return chr(number) if match[1] == "c" else self._texts.get(number, "")

    def restoring(self, callback: Callable[..., object]) -> Callable[..., object]:
        """`callback`, called with its arguments restored."""
        restore = self.restore

        def restored(argument: Any) -> Any:
            if isinstance(argument, list):
                return [restore(text) for text in argument]
            return argument and restore(argument)

        return lambda *arguments: callback(*map(restored, arguments))
