"""Feeding one file to one expat parser, and knowing where in it the parser is.

`window` holds the bytes from the parser's unfinished token to the end of the current block, so
memory does not grow with the file.
"""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator
from pyexpat import ExpatError, ParserCreate, XMLParserType, errors
from typing import Literal

from relxml.errors import DocumentError, Error, LimitError
from relxml.limits import Limits
from relxml.xmlio import diagnosis
from relxml.xmlio.encoding import Decoded
from relxml.xmlio.source import BLOCK_SIZE, Progress, Source
from relxml.xmlio.stand_ins import Offsets, StandIns

_LATE_DECLARATION = rb"([ \t\r\n]+)(<\?xml[ \t\r\n][^>]*\?>)"
_OPEN_VALUE = rb"""[^"']*+(?:(?:"[^"]*+"|'[^']*+')[^"']*+)*+(["'])"""
_UNFINISHED_PAIR = rb"(?:[\r?-]|&[#\w]*)\Z"
_CONTEXT_BYTES = 1024
_HUGE_TOKEN = BLOCK_SIZE


def _whole_names(blocks: Iterable[bytes], least: Callable[[], int]) -> Iterator[bytes]:
    """The same bytes, cut where no character, reference or name of a sane length is split."""
    data = b""
    for block in blocks:
        data += block
        if len(data) >= least():
            cut = _boundary(data)
            # Nor should a block end in the first half of a line end or a closing delimiter.
            cut = len(data[:cut].rstrip(b"\r-?")) or cut
            yield data[:cut]
            data = data[cut:]
    if data:
        yield data


def _boundary(data: bytes) -> int:
    for delimiter in (b"<", b"&", b" "):
        if (cut := data.rfind(delimiter, len(data) // 2)) > 0:
            return cut
    last = len(data) - 1
    return next((cut for cut in range(last, last - 4, -1) if data[cut] & 0xC0 != 0x80), last)


class Feeder:
    """The document, or an external entity, on its way into `parser`."""

    def __init__(
        self,
        source: Source,
        parser: XMLParserType,
        stand_ins: StandIns,
        limits: Limits,
        progress: Progress | None = None,
    ) -> None:
        self.source = source
        self.parser = parser
        self.text = Decoded(source, progress)
        self.offsets = Offsets()
        self.window = bytearray()
        self.window_start = 0
        self.hold = False
        """Set to keep what has been parsed in the window."""
        self.lifts_values = True
        """False if the DTD has expat collapse the spaces of values that may be huge."""
        self.fed = 0
        self._stand_ins = stand_ins
        self._limits = limits
        self._lifted_lines = 0
        self._lifted_size = 0

    def blocks(self, role: Literal["document", "dtd", "entity"]) -> Iterator[bytes]:
        """Each block as it enters the window. The caller feeds all of it before the next."""
        for block in _whole_names(self.text.blocks(), self._least_block):
            if role == "document" and not self.fed and (late := re.match(_LATE_DECLARATION, block)):
                # Moving the blank lines behind the declaration keeps every later place as it is.
                block = late[2] + late[1] + block[late.end() :]
            if role == "entity" and not self.fed and block.startswith(BOM_UTF8):
                # The real mark is gone, so this is text; expat would take it for the mark.
                block = BOM_UTF8 + block
            self._slide()
            block = self._lift(block) or self._stand_ins.escape_names(
                block, self.fed, self.offsets, role == "dtd"
            )
            self.window += block
            yield block

    def _least_block(self) -> int:
        """expat scans an unfinished token again with each block, so a huge one gets long blocks."""
        is_huge = self.fed - max(self.parser.CurrentByteIndex, 0) >= 4 * _HUGE_TOKEN
        return 3 * BLOCK_SIZE if is_huge else BLOCK_SIZE // 2

    def feed(self, data: bytes, final: bool = False) -> None:
        self.fed += len(data)
        try:
            self.parser.Parse(data, final)
        except ExpatError as error:
            raise self._translated(error) from None

    def token(self, length: int) -> bytes:
        """The start of the token that the parser is reporting, or has left unfinished."""
        start = max(self.parser.CurrentByteIndex, 0) - self.window_start
        return bytes(self.window[start : min(start + length, self.fed - self.window_start)])

    def error(self, cause: str) -> DocumentError:
        """The error for `cause` at the parser's place."""
        line = re.split(rb"[\r\n]", self._before())[-1].decode(errors="ignore")
        growth = len(line) - len(self._stand_ins.restore(line))
        return DocumentError(
            self._stand_ins.restore(cause),
            self.source.label,
            self.parser.CurrentLineNumber + self._lifted_lines,
            self.parser.CurrentColumnNumber + 1 - growth,
        )

    def _before(self) -> bytes:
        end = max(self.parser.CurrentByteIndex, 0) - self.window_start
        return bytes(self.window[max(0, end - _CONTEXT_BYTES) : end])

    def _translated(self, error: ExpatError) -> Error:
        message = errors.messages[error.code]
        if message == errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
            return LimitError(
                f"{self.error('entities expand to over 100 times the input, and over 8 MB')}; this "
                "bound of the parser holds whatever the limit entity_expansion is raised to"
            )
        start = max(self.parser.CurrentByteIndex, 0) - self.window_start
        before, after = (
            self._stand_ins.restore(part.decode(errors="surrogateescape")).encode(
                errors="surrogateescape"
            )
            for part in (self._before(), self.window[start : start + _CONTEXT_BYTES])
        )
        is_start = self.parser.CurrentByteIndex < _CONTEXT_BYTES
        return self.error(diagnosis.explain(error.code, before, after, self.text, is_start))

    def _slide(self) -> None:
        parsed = max(self.parser.CurrentByteIndex, 0)
        self.offsets.original(parsed)
        if self.fed - parsed < _HUGE_TOKEN:
            self._lifted_size = 0
            self._stand_ins.forget_texts()
        surplus = parsed - _CONTEXT_BYTES - self.window_start
        if surplus > 0 and not self.hold:
            del self.window[:surplus]
            self.window_start += surplus

    def _lift(self, block: bytes) -> bytes | None:
        """A stand-in for `block` if all of it lies inside a huge token."""
        unfinished = self.fed - max(self.parser.CurrentByteIndex, 0)
        if unfinished < _HUGE_TOKEN:
            return None
        for limit, size in (("text_size", self._lifted_size), ("markup_size", unfinished)):
            if size > getattr(self._limits, limit):
                raise self._limits.exceeded(limit, str(self.error("the markup that starts here")))
        text = None if self.hold else self._addition(block, self.token(unfinished))
        if text is None:
            return None
        stand_in = self._stand_ins.for_text(text)
        self.offsets.record(self.fed + len(stand_in), len(stand_in) - len(block))
        self._lifted_size += len(text)
        self._lifted_lines += block.count(b"\n")
        return stand_in

    def _addition(self, block: bytes, token: bytes) -> str | None:
        """What `block` adds to the value of the unfinished `token`, if it adds nothing else."""
        if token.startswith(b"<!--"):
            opening, closing = b"<!--_", b"_--><a/>"
        elif token.startswith(b"<?"):
            opening, closing = b"<?a _", b"_?><a/>"
        elif not self.lifts_values or block.count(b'="') + block.count(b"='") > len(block) // 100:
            return None  # Many attributes rather than one long one.
        elif b"=" in token and token.startswith(b"<") and (value := re.match(_OPEN_VALUE, token)):
            opening, closing = b"<a a=" + value[1] + b"_", b"_" + value[1] + b"/>"
        else:
            return None
        if re.search(_UNFINISHED_PAIR, token[-64:]) or block.endswith((b"\r", b"-", b"?")):
            return None
        values: list[str] = []
        parser = ParserCreate("UTF-8")
        parser.CommentHandler = values.append
        parser.ProcessingInstructionHandler = lambda _, data: values.append(data)
        parser.StartElementHandler = lambda _, attributes: values.extend(attributes.values())
        try:
            parser.Parse(opening + block + closing, True)
        except ExpatError:
            return None
        return values[0][1:-1] if len(values) == 1 else None
