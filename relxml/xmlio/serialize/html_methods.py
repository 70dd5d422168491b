"""The XHTML and HTML output methods, as departures from the XML method.

An element that a method does not recognize as HTML is an XML island, and is written as XML.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import quote

from relxml.errors import QueryError
from relxml.model.node import ELEMENT, END, Event
from relxml.model.qname import XML, QName
from relxml.xmlio.serialize import html_vocabulary as html
from relxml.xmlio.serialize.characters import expander
from relxml.xmlio.serialize.escape import character_reference, escape_attribute, escape_text
from relxml.xmlio.serialize.indentation import IndentationRules
from relxml.xmlio.serialize.markup import VERBATIM, MarkupWriter
from relxml.xmlio.serialize.parameters import Parameters
from relxml.xmlio.serialize.xml_method import XmlMethod

_PRINTABLE_ASCII = "".join(map(chr, range(32, 127)))
_UNPREFIXED_IN_HTML5 = (html.XHTML, html.SVG, html.MATHML)


class _HtmlIndentation(IndentationRules):
    def __init__(self, suppressed: frozenset[QName], html_name: Callable[[QName], str]) -> None:
        super().__init__(suppressed)
        self.html_name = html_name
        self.suppressed_html = {html_name(name) for name in suppressed} - {""}

    def is_inline(self, name: QName, parent: QName | None) -> bool:
        if name.uri in (html.SVG, html.MATHML):
            return True
        in_head = parent is not None and self.html_name(parent) == "head"
        return self.html_name(name) in html.INLINE and not in_head

    def keeps_content(self, name: QName) -> bool:
        known = self.html_name(name)
        return known in html.FORMATTED or known in self.suppressed_html or name in self.suppressed

    def is_block(self, name: QName) -> bool:
        return bool(self.html_name(name))


class XhtmlMethod(XmlMethod):
    """Well-formed XML that an HTML parser reads in the same way."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        version = self.requested_version()
        if not 1 <= version <= 5:
            raise QueryError("SESU0013", f"HTML version {version:g} is not supported")
        self.is_html5 = version == 5
        self.void_elements = html.VOID_IN_HTML5 if self.is_html5 else html.EMPTY_IN_HTML4
        self.rules = _HtmlIndentation(parameters.suppress_indentation, self.html_name)
        unmapped = parameters._replace(use_character_maps=None)
        self.uri_value = expander(unmapped, escape_attribute)

    def requested_version(self) -> float:
        return 5 if self.parameters.html_version is None else self.parameters.html_version

    def html_name(self, name: QName) -> str:
        """The name under which HTML knows an element; `""` for an XML island."""
        if self.is_html5:
            return name.local.lower() if name.uri in ("", html.XHTML) else ""
        return name.local if name.uri == html.XHTML else ""

    def prepare(self, events: Iterator[Event]) -> Iterator[Event]:
        return self.prepare_html(super().prepare(events))

    def prepare_html(self, events: Iterator[Event]) -> Iterator[Event]:
        if self.is_html5:
            events = map(_without_html5_prefixes, events)
        return self._with_content_type(events) if self.parameters.include_content_type else events

    def _with_content_type(self, events: Iterable[Event]) -> Iterator[Event]:
        """Put a `meta` element first in each `head`, in place of any that says the same."""
        open_names = [""]
        dropped_depth = 0
        for event in events:
            kind = event[0]
            if dropped_depth or (open_names[-1] == "head" and self._is_content_type(event)):
                dropped_depth += (kind == ELEMENT) - (kind == END)
                continue
            yield event
            if kind == END:
                open_names.pop()
            elif kind == ELEMENT:
                open_names.append(self.html_name(event[1]))
                if open_names[-1] == "head":
                    yield from self._content_type(event[1])

    def _is_content_type(self, event: Event) -> bool:
        if event[0] != ELEMENT or self.html_name(event[1]) != "meta":
            return False
        attributes = {name.clark.lower(): value.strip().lower() for name, value in event[2]}
        return attributes.get("http-equiv") == "content-type" or "charset" in attributes

    def _content_type(self, head: QName) -> Iterator[Event]:
        content = f"{self.parameters.media_type or 'text/html'}; charset={self.parameters.encoding}"
        attributes = [(QName("", "http-equiv"), "Content-Type"), (QName("", "content"), content)]
        yield (ELEMENT, QName(head.uri, "meta", head.prefix), attributes, [])
        yield (END,)

    def doctype(self, root: QName, after_text: bool) -> str | None:
        if self.parameters.doctype_system:
            return super().doctype(root, after_text)
        if self.is_html5 and self.html_name(root) == "html" and not after_text:
            return f"<!DOCTYPE {root.local}>"
        return None

    def attribute(self, element: QName, name: QName, value: str) -> str:
        holders = html.URI_ATTRIBUTES.get(name.clark.lower(), ())
        if self.parameters.escape_uri_attributes and self.html_name(element) in holders:
            uri = quote(unicodedata.normalize("NFC", value), safe=_PRINTABLE_ASCII)
            return f' {name.local}="{self.uri_value(uri)}"'
        return self.other_attribute(element, name, value)

    def other_attribute(self, element: QName, name: QName, value: str) -> str:
        """An attribute that does not hold a URI to be escaped."""
        return super().attribute(element, name, value)

    def close_empty(self, name: QName) -> str:
        if self.html_name(name) in self.void_elements:
            return " />"
        return ">" + self.end_tag(name)


class HtmlMethod(XhtmlMethod):
    """HTML's own syntax: no declaration, no end tags for void elements, raw text in scripts."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        self.undeclare_prefixes = False
        self.text = expander(parameters, self._escape_text, character_reference)
        self.html_value = expander(parameters, self._escape_attribute, character_reference)

    def requested_version(self) -> float:
        version = self.parameters.version
        if self.parameters.html_version is not None or version is None:
            return super().requested_version()
        if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", version):
            raise QueryError("SESU0013", f"HTML version {version!r} is not supported")
        return float(version)

    def html_name(self, name: QName) -> str:
        is_html = not name.uri or (self.is_html5 and name.uri == html.XHTML)
        return name.local.lower() if is_html else ""

    def declaration(self) -> str:
        return ""

    def prepare(self, events: Iterator[Event]) -> Iterator[Event]:
        return self._with_raw_text(self.prepare_html(events))

    def _with_raw_text(self, events: Iterator[Event]) -> Iterator[Event]:
        """Nothing inside a script or a style is escaped, not even in the elements there."""
        unescaped = MarkupWriter(expander(self.parameters), expander(self.parameters))
        for event in events:
            yield event
            if event[0] == ELEMENT and self.html_name(event[1]) in html.RAW_TEXT:
                scope = {"": "", "xml": XML, event[1].prefix: event[1].uri}
                if text := "".join(unescaped.pieces(_content(events), scope)):
                    yield (VERBATIM, text)
                yield (END,)

    def has_cdata_sections(self, name: QName) -> bool:
        return not self.html_name(name) and super().has_cdata_sections(name)

    def doctype(self, root: QName, after_text: bool) -> str | None:
        if self.parameters.doctype_public or self.parameters.doctype_system:
            return f"<!DOCTYPE html{self.external_identifier()}>"
        return super().doctype(root, after_text) and "<!DOCTYPE html>"

    def _check_controls(self, text: str) -> str:
        if not self.is_html5 and (found := re.search("[\x7f-\x9f]", text)):
            raise QueryError(
                "SERE0014", f"HTML before version 5 has no character U+{ord(found[0]):04X}"
            )
        return text

    def _escape_text(self, text: str) -> str:
        return escape_text(self._check_controls(text))

    def _escape_attribute(self, text: str) -> str:
        escaped = escape_attribute(self._check_controls(text))
        return escaped.replace("&lt;", "<").replace("&amp;{", "&{")

    def other_attribute(self, element: QName, name: QName, value: str) -> str:
        if not self.html_name(element):
            return super().other_attribute(element, name, value)
        if name.clark.lower() == value.lower() and value.lower() in html.BOOLEAN_ATTRIBUTES:
            return f" {name.local}"
        return f' {name.lexical}="{self.html_value(value)}"'

    def close_empty(self, name: QName) -> str:
        return ">" + self.end_tag(name) if self.html_name(name) else "/>"

    def end_tag(self, name: QName) -> str:
        return "" if self.html_name(name) in self.void_elements else super().end_tag(name)

    def processing_instruction(self, target: str, text: str) -> str:
        if ">" in text:
            raise QueryError("SERE0015", "a processing instruction in HTML cannot contain '>'")
        return f"<?{target} {text}>" if text else f"<?{target}>"


def _content(events: Iterator[Event]) -> Iterator[Event]:
    """The events inside the element that has just started. Its end is read, but not given."""
    depth = 0
    for event in events:
        depth += (event[0] == ELEMENT) - (event[0] == END)
        if depth < 0:
            return
        yield event


def _without_html5_prefixes(event: Event) -> Event:
    """Prefix normalization: an HTML5 parser knows XHTML, SVG and MathML only without a prefix."""
    if event[0] != ELEMENT:
        return event
    _, name, attributes, bindings = event
    if name.uri in _UNPREFIXED_IN_HTML5:
        name = QName(name.uri, name.local)
    kept = [binding for binding in bindings if binding[1] not in _UNPREFIXED_IN_HTML5]
    return (ELEMENT, name, attributes, kept)
