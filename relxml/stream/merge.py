"""The second pass: copying a file with its changes spliced in.

Only the markup of a changed node is looked at. Every byte outside it is copied, and inside a
changed tag so are the other attributes, the quotes and the spacing.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from relxml.errors import DocumentError
from relxml.stream.changes import Change, Surroundings
from relxml.stream.rendering import Renderer, tag_name
from relxml.stream.splicer import Splicer
from relxml.stream.written import CDATA_SECTION, reads_as
from relxml.xmlio.dtd import Dtd

_MARKUP = re.compile(
    rb"""<!--.*?-->|<\?.*?\?>|<(?![!?])(?:[^"'>]++|"[^"]*+"|'[^']*+')++>""", re.DOTALL
)
_TEXT = re.compile(rb"(?:[^<]++|<!\[CDATA\[.*?]]>)*+(?=<[^!]|<!-)", re.DOTALL)
_REFERENCE = re.compile(rb"&([^#;]+);")
_COMPARED_CONTENT = 1 << 16


class Merge:
    """One pass over one file."""

    def __init__(self, splicer: Splicer, renderer: Renderer, dtd: Dtd) -> None:
        self.in_the_way: set[int] = set()
        """The offsets of references to entities that hold a node to change. If there are any, the
        output lacks those changes."""
        self._splicer = splicer
        self._renderer = renderer
        self._entities = dtd.entities
        self._open: list[tuple[Change, bytes | None]] = []
        """The elements around the cursor that change at their end, with their new names."""

    def run(self, changes: Iterable[Change]) -> None:
        """`changes` are in the order of their nodes in the file."""
        splicer = self._splicer
        for change in changes:
            while self._open and self._open[-1][0].close <= change.start:
                self._close(*self._open.pop())
            # A node that the cursor has passed lay inside one that has been removed.
            if change.start >= splicer.position:
                splicer.copy(change.start - splicer.position)
                self._begin(change)
        while self._open:
            self._close(*self._open.pop())
        splicer.copy_rest()

    def _begin(self, change: Change) -> None:
        splicer = self._splicer
        if splicer.peek(1) == b"&":
            self.in_the_way.add(change.start)
            return
        splicer.write(change.before)
        markup = splicer.match(_MARKUP)
        is_element = markup[1] not in b"!?"
        has_end_tag = is_element and not markup.endswith(b"/>")
        if change.replacement is not None:
            splicer.skip(change.close - change.start if has_end_tag else len(markup))
            if has_end_tag:
                splicer.skip(len(splicer.match(_MARKUP)))
            splicer.write(change.replacement)
        elif not is_element:
            splicer.copy(len(markup))
        elif has_end_tag:
            self._enter(change, markup)
            return
        else:
            splicer.replace(markup, self._empty_element(change, markup))
        self._finish(change)

    def _start_tag(self, change: Change, written: bytes) -> bytes:
        if change.tag is None:
            return written
        return self._renderer.start_tag(written, change.tag)

    def _empty_element(self, change: Change, written: bytes) -> bytes:
        tag = self._start_tag(change, written)
        content = change.first + self._renderer.characters(change.value or "") + change.last
        return b"%b>%b</%b>" % (tag[:-2].rstrip(), content, tag_name(tag)) if content else tag

    def _enter(self, change: Change, written: bytes) -> None:
        splicer = self._splicer
        tag = self._start_tag(change, written)
        splicer.replace(written, tag)
        splicer.write(change.first)
        if change.value is not None:
            size = change.close - splicer.position
            if size <= _COMPARED_CONTENT and reads_as(
                splicer.peek(size), change.value, self._entities
            ):
                splicer.copy(size)
            else:
                splicer.skip(size)
                splicer.write(self._renderer.characters(change.value))
        elif change.text is not None:
            self._text(change.text)
        name = tag_name(tag) if change.tag and change.tag.name else None
        if name or change.last or change.after or change.tail:
            self._open.append((change, name))

    def _close(self, change: Change, name: bytes | None) -> None:
        splicer = self._splicer
        splicer.copy(change.close - splicer.position)
        splicer.write(change.last)
        written = splicer.match(_MARKUP)
        if name is None:
            splicer.copy(len(written))
        else:
            splicer.replace(written, b"</" + name + written[len(written.rstrip(b"> \t\r\n")) :])
        self._finish(change)

    def _finish(self, change: Change) -> None:
        self._splicer.write(change.after)
        if change.tail is not None:
            self._text(change.tail)

    def _text(self, change: Surroundings) -> None:
        splicer = self._splicer
        written = splicer.match(_TEXT)
        if (reference := self._reference_to_markup(written)) is not None:
            self.in_the_way.add(splicer.position + reference)
            return
        splicer.write(change.before)
        if change.replacement is not None:
            splicer.replace(written, change.replacement)
        elif change.value is not None and not reads_as(written, change.value, self._entities):
            splicer.replace(written, self._renderer.characters(change.value))
        else:
            splicer.copy(len(written))
        splicer.write(change.after)

    def _reference_to_markup(self, text: bytes) -> int | None:
        """Where in `text` an entity ends the text node with markup of its own."""
        entities = self._entities
        if entities.has_markup:
            outside_sections = CDATA_SECTION.sub(lambda found: bytes(len(found[0])), text)
            for found in _REFERENCE.finditer(outside_sections):
                if entities.expansion(found[1].decode()).has_markup:
                    return found.start()
        return None


def expand_references(
    splicer: Splicer, renderer: Renderer, dtd: Dtd, offsets: Iterable[int], label: str | None
) -> None:
    """Copy a file with the references at `offsets` replaced by their entities' text."""
    for offset in sorted(offsets):
        splicer.copy(offset - splicer.position)
        reference = splicer.match(_REFERENCE)
        value = dtd.entities.value(reference[1:-1].decode())
        if value is None:
            cause = (
                f"a node to change is in the external entity {reference.decode()}; edit its file"
            )
            raise DocumentError(cause, label)
        splicer.replace(reference, renderer.replacement_text(value))
    splicer.copy_rest()
