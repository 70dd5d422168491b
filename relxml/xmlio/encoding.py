"""Finding a document's encoding, and turning its bytes into the UTF-8 that the parser reads.

A byte-order mark decides, then the declaration, then UTF-8. Nothing is guessed from the content.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from relxml.errors import DocumentError
from relxml.xmlio.source import Progress, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
# Where the null bytes are in two ASCII characters tells a wide encoding without a mark.
_WIDE = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_EBCDIC_DECLARATION = b"\x4c\x6f\xa7\x94"
# Names that Python lacks, and those whose files hold a vendor's superset in practice.
_CODECS = {
    "euc-kr": "cp949",
    "ks_c_5601-1987": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "windows-31j": "cp932",
    "sjis": "cp932",
    "latin-9": "iso-8859-15",
    "iso-8859-8-i": "iso-8859-8",
    "iso-10646-ucs-2": "utf-16",
    "iso-10646-ucs-4": "utf-32",
    "ucs-2": "utf-16",
    "ucs-4": "utf-32",
}
_NOT_CHARACTER_SETS = ("unicode-escape", "raw-unicode-escape", "idna", "punycode", "undefined")
_HEAD_SIZE = 4096
_DECLARED = r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']"""
_WINDOWS_EXTENSIONS = "relxml-cp932"
UNDECODABLE = b"\xff"
"""Stands for bytes that do not fit the encoding, so that the parser finds their place."""


class Encoding(NamedTuple):
    name: str
    """As the document calls it."""
    codec: str
    mark: bytes = b""
    declared: bool = True

    def decoder(self) -> codecs.IncrementalDecoder:
        if self.codec == "shift_jis":
            return _ShiftJisDecoder(self._errors())
        return codecs.getincrementaldecoder(self.codec)(self._errors())

    def encode(self, text: str) -> bytes:
        return text.encode(self.codec, self._errors())

    def has(self, text: str) -> bool:
        """Whether `text` can be written so that it reads back the same."""
        try:
            return self.decoder().decode(self.encode(text), final=True) == text
        except UnicodeError:
            return False

    def _errors(self) -> str:
        if self.codec != "shift_jis":
            return "strict"
        codecs.register_error(_WINDOWS_EXTENSIONS, _windows_extension)
        return _WINDOWS_EXTENSIONS


class _ShiftJisDecoder(codecs.BufferedIncrementalDecoder):
    """Waits for the second byte of a Windows character too, where a block ends after the first."""

    _FIRST_BYTES = bytes([*range(0x81, 0xA0), *range(0xE0, 0xFD)])

    def _buffer_decode(self, data: Any, errors: str, final: bool) -> tuple[str, int]:
        unpaired = not final and (len(data) - len(data.rstrip(self._FIRST_BYTES))) % 2
        return data[: len(data) - unpaired].decode("shift_jis", errors), len(data) - unpaired


def _windows_extension(error: UnicodeError) -> tuple[str | bytes, int]:
    """Windows adds characters to Shift_JIS, but also reads some standard ones differently."""
    if isinstance(error, UnicodeEncodeError):
        return error.object[error.start].encode("cp932"), error.start + 1
    if isinstance(error, UnicodeDecodeError):
        text = error.object[error.start : error.start + 2].decode("cp932", "ignore")
        if len(text) == 1 and len(text.encode("cp932")) == 2:
            return text, error.start + 2
    raise error


def detect(head: bytes, source: Source) -> Encoding:
    """The encoding of a document that begins with `head`."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return Encoding(codec.upper(), codec, mark)
    if source.is_text:
        return Encoding("UTF-8", "utf-8")
    if wide := _WIDE.get(tuple(byte == 0 for byte in head[:4])):  # type: ignore[arg-type]
        return Encoding(wide.upper(), wide)
    family = "cp037" if head.startswith(_EBCDIC_DECLARATION) else "latin-1"
    declaration = re.match(_DECLARED, head[:_HEAD_SIZE].decode(family), re.ASCII)
    if declaration is None:
        return Encoding("UTF-8", "utf-8", declared=False)
    name = declaration[1]
    codec = _codec(name, source)
    if not head[:_HEAD_SIZE].decode(codec, "replace").lstrip().startswith("<?xml"):
        cause = f"the declaration says {name}, but the file is not in that encoding; correct it"
        raise DocumentError(cause, source.label, 1, declaration.start(1) + 1)
    return Encoding(name, codec)


def _codec(name: str, source: Source) -> str:
    try:
        plain = re.sub(r"^windows-(?=[0-9]+$)", "cp", name.lower().removeprefix("x-"))
        codec = codecs.lookup(_CODECS.get(plain, plain)).name
        if codec not in _NOT_CHARACTER_SETS:
            b" ".decode(codec, "replace")  # Refuses codecs such as base64.
            return "utf-8" if codec == "utf-8-sig" else codec
    except LookupError:
        pass
    raise DocumentError(f"the declared encoding {name} is unknown", source.label, 1)


class Decoded:
    """The text of a source, without its byte-order mark."""

    def __init__(self, source: Source, progress: Progress | None = None) -> None:
        blocks = source.blocks(progress)
        head = b""
        while len(head) < _HEAD_SIZE and (block := next(blocks, b"")):
            head += block
        self.encoding = detect(head, source)
        self.raw_blocks: Iterator[bytes] = chain([head[len(self.encoding.mark) :]], blocks)
        self.bad_bytes = b""
        """What `UNDECODABLE` stands for."""

    def blocks(self) -> Iterator[bytes]:
        """The text as UTF-8. It stops at the first bytes that cannot be decoded."""
        return self.raw_blocks if self.encoding.codec == "utf-8" else self._transcoded()

    def _transcoded(self) -> Iterator[bytes]:
        decoder = self.encoding.decoder()
        for block in chain(filter(None, self.raw_blocks), [b""]):
            state = decoder.getstate()
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                start, end = getattr(error, "start", 0), getattr(error, "end", 1)
                data = state[0] + block
                self.bad_bytes = data[start:end]
                decoder.setstate((b"", state[1]))
                yield decoder.decode(data[:start]).encode(errors="surrogatepass") + UNDECODABLE
                return
            yield text.encode(errors="surrogatepass")
