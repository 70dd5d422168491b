"""Checking the entity references of a block before expat expands them.

expat drops a reference to an undeclared entity from an attribute value in silence when the DTD has
external parts, and its own bound on expansion cannot be adjusted. Both are checked here, on bytes,
so that no callback has to be wrapped.
"""

from __future__ import annotations

import re
from collections import Counter

from relxml.limits import Limits
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.entities import Expansion, references
from relxml.xmlio.feeder import Feeder
from relxml.xmlio.stand_ins import StandIns

_REFERENCE = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([-.:\w\x80-\xff]+);")
_ONLY_TEXT = ((b"<!--", b"-->"), (b"<?", b"?>"), (b'"', b'"'), (b"'", b"'"))
_FREE_EXPANSION = 10
"""Entities may add this many times the document's size before the limit counts."""
_LONG_DEFAULT = 200


class ReferenceGuard:
    """The account of one document's entities."""

    def __init__(self, dtd: Dtd, limits: Limits, stand_ins: StandIns) -> None:
        self._restore = stand_ins.restore
        self._dtd = dtd
        self._limits = limits
        self._allowance = limits.entity_expansion
        self._long_defaults: list[tuple[bytes, int]] = []

    def dtd_complete(self) -> None:
        # A long default on many elements inflates a document just as an entity does.
        for element, defaults in self._dtd.defaults.items():
            if (size := sum(map(len, defaults.values()))) > _LONG_DEFAULT:
                self._long_defaults.append((f"<{element}".encode(), size))

    def credit(self, size: int) -> None:
        """Count `size` bytes as the document's own."""
        self._allowance += _FREE_EXPANSION * size

    def charge(self, size: int, feeder: Feeder) -> None:
        """Count `size` characters as added to the document."""
        self._allowance -= size
        if self._allowance < 0:
            what = str(feeder.error("the expansion of entities"))
            raise self._limits.exceeded("entity_expansion", what)

    def charge_block(self, block: bytes, feeder: Feeder) -> None:
        """Count what entities and attribute defaults will add to `block`."""
        size = sum(block.count(tag) * default for tag, default in self._long_defaults)
        if b"&" in block:
            for name, count in Counter(_REFERENCE.findall(block)).items():
                size += count * self._expansion(name).size
        self.charge(size, feeder)

    def feed(self, block: bytes, feeder: Feeder) -> None:
        """Feed `block`, pausing in each doubtful reference to see what it stands in."""
        fed = resume = 0
        if b"&" in block and any(map(self._undeclared, set(_REFERENCE.findall(block)))):
            for match in _REFERENCE.finditer(block):
                if match.start() >= resume and self._undeclared(match[1]):
                    feeder.feed(block[fed : match.start(1)])
                    fed = match.start(1)
                    resume = self._judge(match, feeder)
        feeder.feed(block[fed:])

    def check_default(self, feeder: Feeder) -> None:
        """Refuse the attribute default that the parser is at if it lost a reference."""
        start = feeder.parser.CurrentByteIndex - feeder.window_start
        quote = bytes(feeder.window[start : start + 1])
        if quote in (b'"', b"'"):
            literal = feeder.window[start : feeder.window.find(quote, start + 1)]
            for name in references(self._restore(literal.decode(errors="replace"))):
                if missing := self._dtd.entities.expansion(name).undeclared:
                    raise feeder.error(self._dtd.undeclared(missing))

    def _undeclared(self, name: bytes) -> str | None:
        return self._expansion(name).undeclared

    def _expansion(self, name: bytes) -> Expansion:
        return self._dtd.entities.expansion(self._restore(name.decode(errors="replace")))

    def _judge(self, match: re.Match[bytes], feeder: Feeder) -> int:
        """Refuse the reference that the parser has come to, or say how far all is only text."""
        token = feeder.token(4)
        for opening, closing in _ONLY_TEXT:
            if token.startswith(opening):
                end = match.string.find(closing, match.start())
                return len(match.string) if end < 0 else end
        # In a CDATA section the ampersand has been consumed, and no token is unfinished.
        if token and (missing := self._undeclared(match[1])):
            raise feeder.error(self._dtd.undeclared(missing))
        return match.end()
