"""Copying a file from start to end while replacing parts of it.

Offsets and new text are in UTF-8, as the parser saw the file. What is copied is written as the
bytes that were read, never encoded again, so it is the same whatever the encoding.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import tee

from relxml.errors import DocumentError
from relxml.stream.original import changed_meanwhile
from relxml.xmlio.encoding import Decoded, Encoding
from relxml.xmlio.source import Progress, Source

_COMPARED_BYTES = 1 << 22
"""A replaced stretch up to this size is compared with what replaces it."""
_SEPARATOR = b"<![CDATA[]]>"
_BACK_TO_ASCII = (b"\x1b(B", b"\x1b(J")
_UNSPLICEABLE = ("utf-7", "hz", "iso2022_kr")


class Splicer:
    """A cursor in the input. `skip` and `write` between two copies make one replacement."""

    def __init__(
        self,
        source: Source,
        output: Callable[[bytes], object],
        content: range,
        progress: Progress | None = None,
    ) -> None:
        """`content` has the offsets inside the root element."""
        text = Decoded(source, progress)
        self.encoding = text.encoding
        self.position = 0
        self.changed = False
        self._content = content
        self._label = source.label
        self._output = output
        self._originals: _Originals | None = None
        if self.encoding.codec in _UNSPLICEABLE:
            cause = f"a file in {self.encoding.name} cannot be edited; convert it to UTF-8"
            raise DocumentError(cause, source.label)
        if self.encoding.codec != "utf-8":
            text.raw_blocks, again = tee(text.raw_blocks)
            self._originals = _Originals(again, self.encoding)
        self._blocks = text.blocks()
        self._buffer = b""
        self._index = 0
        self._written = bytearray()
        self._skipped = bytearray()
        self._skipped_originals = bytearray()
        self._replaced_size = 0
        """How much has been skipped and written since the last copy."""
        self._last_two = b""
        output(self.encoding.mark)

    def peek(self, size: int) -> bytes:
        while len(self._buffer) - self._index < size and self._read_more():
            pass
        return self._buffer[self._index : self._index + size]

    def match(self, pattern: re.Pattern[bytes]) -> bytes:
        """The markup at the cursor. `pattern` must not match a part of it."""
        while (found := pattern.match(self._buffer, self._index)) is None:
            if not self._read_more():
                raise changed_meanwhile(self._label)
        return found[0]

    def copy(self, size: int) -> None:
        if size > 0 and self._replaced_size:
            self._finish_replacement()
        while size > 0:
            piece, original = self._take(size)
            size -= len(piece)
            self._output(original)
            self._last_two = piece[-2:] if len(piece) > 1 else self._last_two[-1:] + piece

    def copy_rest(self) -> None:
        self._finish_replacement()
        while self.peek(1):
            self.copy(len(self._buffer) - self._index)
        if self._originals:
            self._output(self._originals.rest())

    def skip(self, size: int) -> None:
        self._replaced_size += size
        while size:
            piece, original = self._take(size)
            size -= len(piece)
            if self._replaced_size <= _COMPARED_BYTES:
                self._skipped += piece
                self._skipped_originals += original

    def write(self, text: bytes) -> None:
        if text:
            self._written += text
            self._replaced_size += len(text)
            if self._replaced_size > _COMPARED_BYTES:
                self._finish_replacement()

    def replace(self, old: bytes, new: bytes) -> None:
        """Put `new` in place of `old`, which is at the cursor."""
        if old == new:
            self.copy(len(old))
        else:
            self.skip(len(old))
            self.write(new)

    def _read_more(self) -> bool:
        """At least double what is at hand, so that matching a long token stays linear."""
        pieces = [self._buffer[self._index :]]
        missing = len(pieces[0]) + 1
        while missing > 0 and (block := next(self._blocks, None)) is not None:
            pieces.append(block)
            missing -= len(block)
        self._buffer, self._index = b"".join(pieces), 0
        return len(self._buffer) > len(pieces[0])

    def _take(self, most: int) -> tuple[bytes, bytes]:
        """The next piece, as UTF-8 and as it was read."""
        if self._index == len(self._buffer) and not self._read_more():
            raise changed_meanwhile(self._label)
        piece = self._buffer[self._index : self._index + most]
        self._index += len(piece)
        self.position += len(piece)
        if self._originals is None:
            return piece, piece
        try:
            return piece, self._originals.take(piece)
        except UnicodeError:
            raise changed_meanwhile(self._label) from None

    def _finish_replacement(self) -> None:
        text = bytes(self._written)
        if self._replaced_size <= _COMPARED_BYTES and text == self._skipped:
            self._output(bytes(self._skipped_originals))
        else:
            self.changed = True
            text = self._kept_apart(text) if self.position in self._content else text
            self._output(self.encoding.encode(text.decode()) if self._originals else text)
        self._last_two = (self._last_two + text[-2:])[-2:]
        self._replaced_size = 0
        del self._written[:], self._skipped[:], self._skipped_originals[:]

    def _kept_apart(self, text: bytes) -> bytes:
        """`text`, such that no `]]>` and no CR LF arises where it meets its neighbours."""
        if text and text[-1] not in b"]\r" and text[0] not in b"\n":
            return text
        following = self.peek(2)
        if self._last_two.endswith(b"\r") and (text + following).startswith(b"\n"):
            text = _SEPARATOR + text
        ending = (self._last_two + text[-2:])[-2:]
        return text + _SEPARATOR if b"]]>" in ending + following else text


class _Originals:
    """Finds the bytes that each piece of text was decoded from, piece after piece."""

    def __init__(self, blocks: Iterator[bytes], encoding: Encoding) -> None:
        self._blocks = blocks
        self._decoder = encoding.decoder()
        self._shifts = encoding.codec.startswith("iso2022")
        self._buffer = bytearray()

    def take(self, piece: bytes) -> bytes:
        missing = len(piece.decode())
        size = 0
        while missing > 0:
            # A character is at least a byte, so this never reads past the piece.
            data = self._at(size, missing)
            if not data:
                raise UnicodeError
            size += len(data)
            missing -= len(self._decoder.decode(data))
        if self._shifts and (shift := self._at(size, 3)) in _BACK_TO_ASCII:
            self._decoder.decode(shift)
            size += len(shift)
        original = bytes(self._buffer[:size])
        del self._buffer[:size]
        return original

    def rest(self) -> bytes:
        return bytes(self._buffer) + b"".join(self._blocks)

    def _at(self, start: int, size: int) -> bytes:
        while len(self._buffer) < start + size and (block := next(self._blocks, None)) is not None:
            self._buffer += block
        return bytes(self._buffer[start : start + size])
