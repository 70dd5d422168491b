"""Markup generation: events become tags and escaped text.

A namespace is declared only where the output does not have it in scope yet, and always where a
name needs it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from relxml.model.items import Item
from relxml.model.node import COMMENT, ELEMENT, END, TEXT, Event
from relxml.model.qname import XML, QName
from relxml.xmlio.serialize.escape import escape_attribute, escape_text
from relxml.xmlio.serialize.sequence import content_events, normalize

VERBATIM: Final = "verbatim"
"""The event `(VERBATIM, text)`: markup that an earlier stage has made, to be written as it is."""

_PARTS_IN_A_PIECE = 4096
_INITIAL_SCOPE = {"": "", "xml": XML}


class MarkupWriter:
    """Writes XML. The HTML methods override how single constructs look."""

    def __init__(
        self,
        text: Callable[[str], str] = escape_text,
        attribute_value: Callable[[str], str] = escape_attribute,
        undeclare_prefixes: bool = False,
    ) -> None:
        self.text = text
        self.attribute_value = attribute_value
        self.undeclare_prefixes = undeclare_prefixes

    def attribute(self, element: QName, name: QName, value: str) -> str:
        return f' {name.lexical}="{self.attribute_value(value)}"'

    def close_empty(self, name: QName) -> str:
        """What follows the attributes of an element without children."""
        return "/>"

    def end_tag(self, name: QName) -> str:
        return f"</{name.prefix}:{name.local}>" if name.prefix else f"</{name.local}>"

    def processing_instruction(self, target: str, text: str) -> str:
        return f"<?{target} {text}?>" if text else f"<?{target}?>"

    def pieces(
        self, events: Iterable[Event], scope: dict[str, str] = _INITIAL_SCOPE
    ) -> Iterator[str]:
        """The markup for the content of a document, or of an element with the bindings `scope`."""
        parts: list[str] = []
        add = parts.append
        open_elements: list[tuple[QName, dict[str, str]]] = []
        in_start_tag = False
        for event in events:
            kind = event[0]
            if kind == END:
                name, scope = open_elements.pop()
                add(self.close_empty(name) if in_start_tag else self.end_tag(name))
                in_start_tag = False
                continue
            if in_start_tag:
                add(">")
            in_start_tag = kind == ELEMENT
            if in_start_tag:
                open_elements.append((event[1], scope))
                scope = self._start_tag(event, scope, add)
            else:
                add(self.text(event[1]) if kind == TEXT else self._other(event))
            if len(parts) >= _PARTS_IN_A_PIECE:
                yield "".join(parts)
                parts.clear()
        yield "".join(parts)

    def _other(self, event: Event) -> str:
        if event[0] == VERBATIM:
            return str(event[1])
        if event[0] == COMMENT:
            return f"<!--{event[1]}-->"
        return self.processing_instruction(event[1], event[2])

    def _start_tag(
        self, event: Event, scope: dict[str, str], add: Callable[[str], None]
    ) -> dict[str, str]:
        """Add a start tag up to its closing bracket, and return the bindings inside it."""
        _, name, attributes, bindings = event
        add(f"<{name.prefix}:{name.local}" if name.prefix else f"<{name.local}")
        needed = [(a.prefix, a.uri) for a, _ in attributes if a.prefix] if attributes else ()
        if bindings or needed or scope.get(name.prefix) != name.uri:
            wanted = dict((*bindings, (name.prefix, name.uri), *needed))
            scope = self._declare(wanted, scope, add)
        for attribute, value in attributes:
            add(self.attribute(name, attribute, value))
        return scope

    def _declare(
        self, wanted: dict[str, str], scope: dict[str, str], add: Callable[[str], None]
    ) -> dict[str, str]:
        changed = {
            prefix: uri
            for prefix, uri in wanted.items()
            if scope.get(prefix, "") != uri and (uri or not prefix or self.undeclare_prefixes)
        }
        for prefix, uri in changed.items():
            add(f' xmlns{":" if prefix else ""}{prefix}="{self.namespace_uri(uri)}"')
        return scope | changed if changed else scope

    def namespace_uri(self, uri: str) -> str:
        return escape_attribute(uri)


_PLAIN = MarkupWriter()


def plain_pieces(items: Iterable[Item], separator: str | None = None) -> Iterator[str]:
    """The XML method with nothing that keeps a node from writing its own markup."""
    for part in normalize(items, separator):
        if isinstance(part, str):
            yield escape_text(part)
        else:
            markup = part.markup()
            yield from _PLAIN.pieces(content_events(part)) if markup is None else markup
