"""Reading XML: into a handler's callbacks, or into a list of events."""

from __future__ import annotations

from functools import cache

from relxml.errors import printable
from relxml.limits import Limits
from relxml.model.node import (
    COMMENT,
    DOCUMENT,
    ELEMENT,
    END,
    PROCESSING_INSTRUCTION,
    TEXT,
    DocumentInfo,
    Event,
)
from relxml.xmlio.handler import Handler, split_name
from relxml.xmlio.parser import Parser, ReadOptions
from relxml.xmlio.source import Source

__all__ = ["ReadOptions", "Source", "read", "read_events"]


def read(source: Source, handler: Handler, options: ReadOptions | None = None) -> DocumentInfo:
    """Parse `source` into `handler`, in constant memory. The handler checks depth and text size."""
    parser = Parser(source, handler, options or ReadOptions())
    for _ in parser.steps():
        pass
    return parser.info()


def read_events(
    source: Source, options: ReadOptions | None = None
) -> tuple[list[Event], DocumentInfo]:
    """The events of the whole document, from `DOCUMENT` to its `END`, with text in one piece."""
    options = options or ReadOptions()
    collector = _Collector(options.limits, printable(source.label or "the document"))
    info = read(source, collector.handler(), options)
    collector.events.append((END,))
    return collector.events, info


class _Collector:
    def __init__(self, limits: Limits, label: str) -> None:
        self.events: list[Event] = [(DOCUMENT,)]
        self._limits = limits
        self._label = label
        self._name = cache(split_name)
        self._pieces: list[str] = []
        self._declarations: list[tuple[str, str]] = []
        self._depth = 0

    def handler(self) -> Handler:
        return Handler(
            self._start,
            self._end,
            self._pieces.append,
            lambda prefix, uri: self._declarations.append((prefix or "", uri or "")),
            lambda text: self._add((COMMENT, self._checked(text))),
            lambda target, text: self._add((PROCESSING_INSTRUCTION, target, self._checked(text))),
            lambda: self._check_size(sum(map(len, self._pieces))),
        )

    def _start(self, name: str, attributes: list[str]) -> None:
        self._depth += 1
        if self._depth > self._limits.depth:
            raise self._limits.exceeded("depth", f"the nesting of elements in {self._label}")
        names, values = map(self._name, attributes[::2]), map(self._checked, attributes[1::2])
        pairs = list(zip(names, values, strict=True))
        self._add((ELEMENT, self._name(name), pairs, self._declarations))
        self._declarations = []

    def _end(self, _name: str) -> None:
        self._depth -= 1
        self._add((END,))

    def _add(self, event: Event) -> None:
        if self._pieces:
            self.events.append((TEXT, self._checked("".join(self._pieces))))
            self._pieces.clear()
        self.events.append(event)

    def _checked(self, text: str) -> str:
        self._check_size(len(text))
        return text

    def _check_size(self, size: int) -> None:
        if size > self._limits.text_size:
            raise self._limits.exceeded("text_size", f"a text in {self._label}")
