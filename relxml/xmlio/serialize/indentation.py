"""Indenting a stream of events.

Whitespace is added or replaced only among the children of an element that has no text of its own.
Whether it has is found by looking a bounded way ahead, so memory stays constant; an element whose
first text lies beyond that window is indented up to the window before it, never next to the text.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from relxml.model.node import ELEMENT, END, TEXT, Event
from relxml.model.qname import XML, QName
from relxml.xmlio.serialize.markup import VERBATIM

_WINDOW = 4096
_STEP = "  "
_DEEPEST_STEP = 200
"""Lines are indented no further, so that output stays linear in the depth of a document."""
_XML_SPACE = QName(XML, "space")


def line_break(depth: int) -> str:
    """The start of a new line at `depth`."""
    return "\n" + _STEP * min(depth, _DEEPEST_STEP)


class IndentationRules:
    """Where the XML method may put whitespace. The HTML methods know more about their elements."""

    def __init__(self, suppressed: frozenset[QName]) -> None:
        self.suppressed = suppressed

    def is_inline(self, name: QName, parent: QName | None) -> bool:
        """Whether whitespace around the element would show, as it would around text."""
        return False

    def keeps_content(self, name: QName) -> bool:
        """Whether everything inside the element must stay as it is."""
        return name in self.suppressed

    def is_block(self, name: QName) -> bool:
        """Whether the element's content may be indented although it stands amid text."""
        return False


class _Content:
    """What is known so far about the children of one element, or of the document."""

    __slots__ = ("amid_text", "depth", "has_elements", "has_text", "kept", "name")

    def __init__(self, name: QName | None, depth: int, kept: bool) -> None:
        self.name = name
        self.depth = depth
        self.kept = kept
        self.has_elements = False
        self.has_text = False
        self.amid_text = False

    @property
    def is_indented(self) -> bool:
        return self.has_elements and not (self.has_text or self.kept or self.amid_text)


def indent(events: Iterable[Event], rules: IndentationRules) -> Iterator[Event]:
    """`events` with line breaks and indentation."""
    may_break_at_top = False
    for event, content, inner in _delayed(_survey(events, rules)):
        kind = event[0]
        if inner is not None and not rules.is_block(event[1]):
            inner.amid_text = content.amid_text or (content.has_text and content.depth > 0)
        if content.depth == 0:
            flows = kind == TEXT or (kind == ELEMENT and rules.is_inline(event[1], None))
            if may_break_at_top and not flows:
                yield (VERBATIM, "\n")
            may_break_at_top = not flows
        elif content.is_indented:
            if kind == TEXT:
                continue
            yield (VERBATIM, line_break(content.depth - (kind == END)))
        yield event


_Surveyed = tuple[Event, _Content, _Content | None]


def _survey(events: Iterable[Event], rules: IndentationRules) -> Iterator[_Surveyed]:
    """Each event with the content it stands in or ends, and the content it opens."""
    open_contents = [_Content(None, 0, kept=False)]
    for event in events:
        kind = event[0]
        content = open_contents[-1]
        inner = None
        if kind == ELEMENT:
            name = event[1]
            inline = rules.is_inline(name, content.name)
            content.has_elements = True
            content.has_text |= inline
            preserved = any(a == _XML_SPACE and v.strip() == "preserve" for a, v in event[2])
            kept = content.kept or inline or preserved or rules.keeps_content(name)
            inner = _Content(name, content.depth + 1, kept)
            open_contents.append(inner)
        elif kind == END:
            open_contents.pop()
        elif kind == VERBATIM or (kind == TEXT and event[1].strip(" \t\r\n")):
            content.has_text = True
        yield event, content, inner


def _delayed(surveyed: Iterable[_Surveyed]) -> Iterator[_Surveyed]:
    window: deque[_Surveyed] = deque()
    for entry in surveyed:
        window.append(entry)
        if len(window) > _WINDOW:
            yield window.popleft()
    yield from window
