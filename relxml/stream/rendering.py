"""Writing new nodes and tags the way that a file is written: its encoding, line ends and quotes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from relxml.errors import QueryError
from relxml.model.node import Event
from relxml.store.edits import Content
from relxml.stream.changes import Attribute, Tag
from relxml.stream.written import reads_as
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.encoding import Encoding
from relxml.xmlio.serialize.escape import character_reference, escape_attribute, escape_text
from relxml.xmlio.serialize.markup import MarkupWriter

_NAME = re.compile(rb"</?([^\s/>]+)")
_ATTRIBUTE = re.compile(rb"""(\s+)([^\s=]+)(\s*=\s*)(["'])(.*?)\4""", re.DOTALL)


def declaration_name(prefix: str) -> str:
    return f"xmlns:{prefix}" if prefix else "xmlns"


class Renderer(MarkupWriter):
    """Gives UTF-8 that holds only characters which the file's encoding has."""

    def __init__(self, encoding: Encoding, line_end: bytes, dtd: Dtd) -> None:
        super().__init__(
            lambda text: self._with_references(escape_text(text)),
            lambda text: self._with_references(escape_attribute(text)),
        )
        self._encoding = encoding
        self._has_all = encoding.codec.startswith("utf-")
        self._line_end = line_end
        self._dtd = dtd
        self._latest: tuple[Content, bytes] = (), b""

    def content(self, content: Content) -> bytes:
        # A loop that inserts constant content gives the same list each time.
        if content is not self._latest[0]:
            self._latest = content, self._encoded("".join(self.pieces(content)))
        return self._latest[1]

    def characters(self, text: str) -> bytes:
        return self._encoded(self.text(text))

    def start_tag(self, written: bytes, tag: Tag) -> bytes:
        """The start tag `written` with the changes of `tag`, and all else as it was."""
        name, defaults = tag_name(written), self._dtd.defaults
        pieces = [b"<", self._encoded(tag.name) if tag.name else name]
        position, quote = 1 + len(name), b'"'
        if not (tag.attributes or tag.added or defaults):
            return b"".join(pieces) + written[position:]
        pending = dict(tag.attributes)
        unwritten = dict(defaults.get(name.decode(), {}))
        while found := _ATTRIBUTE.match(written, position):
            position, quote = found.end(), found[4]
            unwritten.pop(found[2].decode(), None)
            successors = pending.pop(found[2].decode(), None)
            pieces += [found[0]] if successors is None else self._in_place_of(found, successors)
        for attribute in [*_made_explicit(unwritten, pending, bool(tag.name)), *tag.added]:
            value = self._value(attribute.value or "", quote)
            pieces += [b" ", self._encoded(attribute.name), b"=", quote, value, quote]
        return b"".join(pieces) + written[position:]

    def _in_place_of(self, old: re.Match[bytes], successors: list[Attribute]) -> list[bytes]:
        space, _, equals, quote, old_value = old.groups()
        pieces = []
        for name, value in successors:
            keep = value is None or reads_as(old_value, value, self._dtd.entities, quote)
            text = old_value if keep else self._value(value or "", quote)
            pieces += [space, self._encoded(name), equals, quote, text, quote]
        return pieces

    def _value(self, value: str, quote: bytes) -> bytes:
        text = self.attribute_value(value)
        return (text.replace("'", "&apos;") if quote == b"'" else text).encode()

    def _start_tag(
        self, event: Event, scope: dict[str, str], add: Callable[[str], None]
    ) -> dict[str, str]:
        # The edits name every declaration that the new place needs, and no other.
        _, name, attributes, bindings = event
        add(f"<{name.lexical}")
        for prefix, uri in bindings:
            if uri or not prefix:
                add(f' {declaration_name(prefix)}="{self.attribute_value(uri)}"')
        for attribute, value in attributes:
            add(self.attribute(name, attribute, value))
        return scope

    def _with_references(self, text: str) -> str:
        if self._has_all or self._encoding.has(text):
            return text
        missing = {ord(c): character_reference(c) for c in set(text) if not self._encoding.has(c)}
        return text.translate(missing)

    def _encoded(self, markup: str) -> bytes:
        if not self._has_all and not self._encoding.has(markup):
            character = next((c for c in markup if not self._encoding.has(c)), markup[0])
            raise QueryError(
                "SERE0008",
                f"the file's encoding {self._encoding.name} lacks U+{ord(character):04X}, and a "
                "name, a comment or an instruction cannot hold a reference to it",
            )
        return markup.encode().replace(b"\n", self._line_end)

    def replacement_text(self, value: str) -> bytes:
        """The replacement text of an entity, to stand where a reference to it stood."""
        return self._encoded(self._with_references(value.replace("\r", "&#xD;")))


def tag_name(written: bytes) -> bytes:
    name = _NAME.match(written)
    assert name is not None
    return name[1]


def _made_explicit(
    defaults: Mapping[str, str], changed: dict[str, list[Attribute]], renamed: bool
) -> list[Attribute]:
    """The attributes to write for those that the tag lacks: a new name has other defaults."""
    written = [Attribute(*default) for default in defaults.items() if default[0] not in changed]
    return (written if renamed else []) + [
        Attribute(name, defaults.get(old_name) if value is None else value)
        for old_name, successors in changed.items()
        for name, value in successors
    ]
