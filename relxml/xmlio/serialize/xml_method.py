"""The XML output method: a pipeline of stages over events, ending in a `MarkupWriter`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from relxml.errors import QueryError
from relxml.model.items import Item
from relxml.model.node import ELEMENT, END, TEXT, Event
from relxml.model.qname import QName
from relxml.xmlio.serialize.characters import expander, normalized, refer_to_missing
from relxml.xmlio.serialize.escape import character_reference, escape_attribute, escape_text
from relxml.xmlio.serialize.indentation import IndentationRules, indent
from relxml.xmlio.serialize.markup import VERBATIM, MarkupWriter, plain_pieces
from relxml.xmlio.serialize.parameters import Parameters
from relxml.xmlio.serialize.sequence import sequence_events


class XmlMethod(MarkupWriter):
    """The stages that the XHTML and HTML methods share with this one, or replace."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(
            expander(parameters, escape_text, character_reference),
            expander(parameters, escape_attribute, character_reference),
            parameters.undeclare_prefixes,
        )
        self.parameters = parameters
        self.rules = IndentationRules(parameters.suppress_indentation)

    def serialize(self, items: Iterable[Item]) -> Iterator[str]:
        parameters = self.parameters
        yield self.declaration()
        if self._is_plain():
            yield from plain_pieces(items, parameters.item_separator)
            return
        events = self.prepare(sequence_events(items, parameters.item_separator))
        if parameters.cdata_section_elements:
            events = _verbatim_text(events, self.has_cdata_sections, self._cdata_sections)
        if parameters.indent:
            events = indent(events, self.rules)
        yield from self.pieces(self._with_doctype(events))

    def _is_plain(self) -> bool:
        parameters = self.parameters
        return (
            parameters.method == "xml"
            and parameters.has_every_character
            and parameters.standalone is None
            and not parameters.indent
            and not parameters.cdata_section_elements
            and not parameters.doctype_system
            and not parameters.normalization_form
            and not parameters.undeclare_prefixes
            and not parameters.use_character_maps
        )

    def declaration(self) -> str:
        """The XML declaration, if one is due, after checking the parameters that bear on it."""
        parameters = self.parameters
        version = parameters.version or "1.0"
        if version not in ("1.0", "1.1"):
            raise QueryError("SESU0013", f"XML version {version!r} is not supported")
        if parameters.undeclare_prefixes and version == "1.0":
            raise QueryError("SEPM0010", "undeclare-prefixes needs version 1.1")
        if parameters.omit_xml_declaration:
            if parameters.standalone is not None or (
                version != "1.0" and parameters.doctype_system
            ):
                raise QueryError(
                    "SEPM0009",
                    "standalone, and doctype-system with version 1.1, need an XML declaration",
                )
            return ""
        standalone = {None: "", True: ' standalone="yes"', False: ' standalone="no"'}
        return (
            f'<?xml version="{version}" encoding="{parameters.encoding}"'
            f"{standalone[parameters.standalone]}?>{self._line_end()}"
        )

    def _line_end(self) -> str:
        return "\n" if self.parameters.indent else ""

    def prepare(self, events: Iterator[Event]) -> Iterator[Event]:
        """What the method does to the tree before any of it is written."""
        if self.parameters.doctype_system or self.parameters.standalone is not None:
            return _one_root(events)
        return events

    def namespace_uri(self, uri: str) -> str:
        return refer_to_missing(escape_attribute(uri), self.parameters.codec, character_reference)

    def has_cdata_sections(self, name: QName) -> bool:
        return name in self.parameters.cdata_section_elements

    def _cdata_sections(self, text: str) -> str:
        def outside(character: str) -> str:
            return f"]]>{character_reference(character)}<![CDATA["

        text = normalized(text, self.parameters).replace("]]>", "]]]]><![CDATA[>")
        text = re.sub("[\r\x7f-\x9f\u2028]", lambda found: outside(found[0]), text)
        text = refer_to_missing(text, self.parameters.codec, outside)
        return f"<![CDATA[{text}]]>".replace("<![CDATA[]]>", "")

    def doctype(self, root: QName, after_text: bool) -> str | None:
        """The document type declaration that goes before the first element."""
        if not self.parameters.doctype_system:
            return None
        return f"<!DOCTYPE {root.lexical}{self.external_identifier()}>"

    def external_identifier(self) -> str:
        public, system = self.parameters.doctype_public, self.parameters.doctype_system
        keyword = f' PUBLIC "{public}"' if public else " SYSTEM"
        if not system:
            return keyword
        return f"{keyword} '{system}'" if '"' in system else f'{keyword} "{system}"'

    def _with_doctype(self, events: Iterator[Event]) -> Iterator[Event]:
        after_text = False
        for event in events:
            if event[0] == ELEMENT:
                if doctype := self.doctype(event[1], after_text):
                    yield (VERBATIM, doctype + self._line_end())
                yield event
                break
            after_text |= event[0] == TEXT and bool(event[1].strip(" \t\r\n"))
            yield event
        yield from events


def _verbatim_text(
    events: Iterable[Event], applies: Callable[[QName], bool], write: Callable[[str], str]
) -> Iterator[Event]:
    """`events` with `write` in place of escaping for the text children of some elements."""
    open_elements = [False]
    for event in events:
        if event[0] == ELEMENT:
            open_elements.append(applies(event[1]))
        elif event[0] == END:
            open_elements.pop()
        elif event[0] == TEXT and open_elements[-1]:
            event = (VERBATIM, write(event[1]))
        yield event


def _one_root(events: Iterable[Event]) -> Iterator[Event]:
    depth = roots = 0
    for event in events:
        kind = event[0]
        if depth == 0:
            roots += kind == ELEMENT
            if roots > 1 or kind == TEXT:
                raise QueryError(
                    "SEPM0004",
                    "doctype-system and standalone need a result with one element and no text "
                    "beside it",
                )
        depth += (kind == ELEMENT) - (kind == END)
        yield event
