"""A constructed element that exists only as its markup until something looks inside it.

Most constructed elements are serialized, or become the content of another, and nothing more.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from relxml.model.memory import Element, build_tree
from relxml.model.node import COMMENT, ELEMENT, END, PROCESSING_INSTRUCTION, TEXT, Event
from relxml.model.qname import XML, QName

_TOKEN = r"(?s)([^<]+)|<!--(.*?)-->|<\?([^ ?]+) ?(.*?)\?>|</[^>]+>|<([^ />]+)([^>]*)>"
_ATTRIBUTE = r' ([^=]+)="([^"]*)"'
_REFERENCE = r"&(#x)?(\w+);"
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"'}
_END: Event = (END,)

_expanding = threading.RLock()


class MarkupElement(Element):
    """`text` must be what the plain XML method would write for the element."""

    __slots__ = ("_base_uri", "text")

    def __init__(self, text: str, base_uri: str | None) -> None:
        self.text: str | None = text
        """`None` once the tree has been built, since that may then change."""
        self._base_uri = base_uri

    def __getattr__(self, name: str) -> Any:
        with _expanding:
            if self.text is not None and not name.startswith("_") and name != "tree":
                self._expand(self.text)
        return object.__getattribute__(self, name)

    def _expand(self, text: str) -> None:
        built = build_tree(_events(text), base_uri=self._base_uri)
        for node in (*built.attributes, *built.children):
            node.owner = self
        self.name, self.declarations, self.base_uri = built.name, built.declarations, built.base_uri
        self.attributes, self.children = built.attributes, built.children
        self.untyped, self.uninherited = built.untyped, built.uninherited
        self.owner = self.numbering = self.text = None

    def markup(self) -> Iterable[str] | None:
        return None if self.text is None else (self.text,)

    def events(self) -> Iterator[Event]:
        return super().events() if self.text is None else _events(self.text)


def _unescaped(text: str) -> str:
    if "&" not in text:
        return text
    return re.sub(_REFERENCE, lambda m: chr(int(m[2], 16)) if m[1] else _ENTITIES[m[2]], text)


@lru_cache(maxsize=1024)
def _unprefixed(local: str, uri: str) -> QName:
    return QName(uri, local)


def _name(lexical: str, scope: dict[str, str]) -> QName:
    prefix, _, local = lexical.rpartition(":")
    return QName(scope[prefix] if prefix else "", local, prefix)


def _events(markup: str) -> Iterator[Event]:
    scopes = [{"": "", "xml": XML}]
    for token in re.finditer(_TOKEN, markup):
        text, comment, target, content, tag, rest = token.groups()
        if text:
            yield TEXT, _unescaped(text) if "&" in text else text
        elif tag:
            scope = scopes[-1]
            attributes: list[Any] = []
            declared: list[tuple[str, str]] = []
            if len(rest) > 1:
                for name, value in re.findall(_ATTRIBUTE, rest):
                    if name == "xmlns" or name.startswith("xmlns:"):
                        declared.append((name[6:], _unescaped(value)))
                    else:
                        attributes.append((name, _unescaped(value)))
                scope = scope | dict(declared) if declared else scope
                attributes = [(_name(name, scope), value) for name, value in attributes]
            name = _name(tag, scope) if ":" in tag else _unprefixed(tag, scope[""])
            yield ELEMENT, name, attributes, declared
            if rest[-1:] == "/":
                yield _END
            else:
                scopes.append(scope)
        elif target:
            yield PROCESSING_INSTRUCTION, target, content
        elif comment is not None:
            yield COMMENT, comment
        else:
            scopes.pop()
            yield _END
