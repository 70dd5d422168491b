"""The first pass: parsing a file and handing on only the nodes that a projector needs.

An element that merely may lead to needed nodes waits on a stack, and is handed on when one turns
up below it. The whole file is always checked for well-formedness. Calls into Python are most of
the cost, so text is reported only where it is kept, and a block that lies wholly inside a skipped
element is parsed with no callbacks at all.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from relxml.errors import printable
from relxml.model.node import COMMENT, PROCESSING_INSTRUCTION, DocumentInfo
from relxml.stream.automaton import Automaton
from relxml.stream.projector import Projector
from relxml.stream.spans import Spans
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.encoding import Encoding
from relxml.xmlio.handler import Handler, split_name
from relxml.xmlio.parser import Parser, ReadOptions
from relxml.xmlio.source import Source

_LINE_END = re.compile(rb"\r\n?|\n")


class AgainstDtd(Exception):
    """A needed element stands where the DTD rules it out: project again without trusting it."""


class Facts(NamedTuple):
    """What the first pass learns about a file as a whole."""

    info: DocumentInfo
    dtd: Dtd
    encoding: Encoding
    line_end: bytes
    """The first in the file."""


def project(
    source: Source,
    projector: Projector,
    target: Handler,
    spans: Spans,
    options: ReadOptions,
    trust_dtd: bool,
) -> Facts:
    """Read `source` into `target` and `spans`.

    The callbacks are closures over local variables, which is what makes them fast enough.
    """
    automaton = Automaton(projector)
    state, move = automaton.start, automaton.move
    # Per open element: the parent's state, then what is needed to hand it on later.
    stack: list[tuple[Any, ...]] = []
    numbers: list[int] = []  # Of the open elements that have been handed on: a prefix of `stack`.
    declarations: list[tuple[str | None, str | None]] = []
    skipped: str | None = None
    nesting = 0  # Open elements called `skipped`; other names need no counting.
    ruled_out: frozenset[str] = frozenset()
    offset: Callable[[], int] = int
    local_name = cache(lambda raw_name: split_name(raw_name).local)

    def start(name: str, attributes: list[str]) -> None:
        nonlocal state, skipped, nesting, ruled_out
        if skipped is not None:
            if ruled_out and local_name(name) in ruled_out:
                raise AgainstDtd
            if name == skipped:
                nesting += 1
            return
        parent = state
        child = parent.moves.get(name) or move(parent, name)
        if child.is_end:
            skipped, nesting, ruled_out = name, 1, child.ruled_out
            if not child.keep:
                return
        if declarations:
            stack.append((parent, name, attributes, offset(), declarations[:]))
            declarations.clear()
        else:
            stack.append((parent, name, attributes, offset(), ()))
        state = child
        if child.keep:
            hand_on()
            if child.keeps_text != parent.keeps_text:
                listen()

    def end(name: str) -> None:
        nonlocal state, skipped, nesting
        if skipped is not None:
            if name != skipped:
                return
            nesting -= 1
            if nesting:
                return
            skipped = None
            declarations.clear()
            if not state.is_end:
                return
        child = state
        state = stack.pop()[0]
        if len(numbers) > len(stack):
            spans.close(numbers.pop(), offset())
            target.end(name)
            if child.keeps_text != state.keeps_text:
                listen()

    def hand_on() -> None:
        for _, name, attributes, position, declared in stack[len(numbers) :]:
            for prefix, uri in declared:
                target.namespace(prefix, uri)
            target.start(name, attributes)
            numbers.append(spans.add(position, len(declared) + len(attributes) // 2))

    def leaf(kind: str, callback: Callable[..., object]) -> Callable[..., None]:
        def report(*parts: str) -> None:
            if skipped is None and state.keeps_leaf(kind):
                hand_on()
                callback(*parts)
                spans.add(offset())

        return report

    def listen() -> None:
        parser.listen(start, end, target.text if state.keeps_text else None)

    def checkpoint() -> None:
        if len(stack) + (nesting if skipped else 0) > options.limits.depth:
            label = printable(source.label or "the document")
            raise options.limits.exceeded("depth", f"the nesting of elements in {label}")
        if skipped is not None:
            declarations.clear()
        spans.checkpoint()
        target.checkpoint()

    handler = Handler(
        start,
        end,
        target.text,
        lambda prefix, uri: declarations.append((prefix, uri)),
        leaf(COMMENT, target.comment),
        leaf(PROCESSING_INSTRUCTION, target.processing_instruction),
        checkpoint,
    )
    parser = Parser(source, handler, options)
    automaton.dtd = parser.dtd if trust_dtd else None
    line_end = None
    for block in parser.steps():
        line_end = line_end or _LINE_END.search(block)
        offset = parser.locator()
        if skipped is not None and not _may_matter(parser, skipped, ruled_out):
            parser.listen(None, None, None)
        else:
            listen()
    encoding = parser.feeder.text.encoding
    return Facts(parser.info(), parser.dtd, encoding, line_end[0] if line_end else b"\n")


def _may_matter(parser: Parser, skipped: str, ruled_out: frozenset[str]) -> bool:
    """Whether the next block may hold a tag that the skipping of an element has to see."""
    name = split_name(skipped).lexical
    signs = [f"<{name}", f"</{name}", *(lead + local for local in ruled_out for lead in "<:")]
    return any(map(parser.may_contain, signs))
