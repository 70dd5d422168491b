"""Telling whether text, as it is written in a file, already has the value that it is to get."""

from __future__ import annotations

import re
from pyexpat import ExpatError, ParserCreate

from relxml.xmlio.entities import Entities, references

CDATA_SECTION = re.compile(rb"<!\[CDATA\[.*?]]>", re.DOTALL)
_NOT_LITERAL = re.compile(rb"[&<\r\n\t]")
_IN_ENTITY_VALUE = {ord(character): f"&#{ord(character)};" for character in '&%"\r'}


def reads_as(written: bytes, value: str, entities: Entities, quote: bytes = b"") -> bool:
    """Whether content, or an attribute value between `quote`s, is just `value` when parsed."""
    if not _NOT_LITERAL.search(written):
        return written == value.encode()
    names = references(written.decode())
    if b"<" in CDATA_SECTION.sub(b"", written) or any(
        entities.expansion(name).has_markup for name in names
    ):
        return False
    parsed: list[str] = []
    parser = ParserCreate()
    parser.StartElementHandler = lambda _, attributes: parsed.extend(attributes.values())
    parser.CharacterDataHandler = parsed.append
    element = b"<a a=" + quote + written + quote + b"/>" if quote else b"<a>%b</a>" % written
    try:
        parser.Parse(_doctype(names, entities) + element, True)
    except ExpatError:
        return False
    return "".join(parsed) == value


def _doctype(names: list[str], entities: Entities) -> bytes:
    """Declares the entities `names`, and those that they refer to."""
    declarations: dict[str, str] = {}
    while names:
        if (name := names.pop()) not in declarations:
            text = entities.value(name) or ""
            declarations[name] = f'<!ENTITY {name} "{text.translate(_IN_ENTITY_VALUE)}">'
            names += references(text)
    return f"<!DOCTYPE a [{''.join(declarations.values())}]>".encode()
