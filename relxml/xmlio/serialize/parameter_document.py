"""Serialization parameters written as an `output:serialization-parameters` element."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from relxml.errors import Error, QueryError
from relxml.model.node import ELEMENT, END, TEXT, Event
from relxml.model.qname import OUTPUT, XML, QName
from relxml.xmlio.serialize.parameters import NAME_LISTS, read_value

if TYPE_CHECKING:
    from relxml.xmlio.file_access import FileAccess

ROOT = QName(OUTPUT, "serialization-parameters")


class _Element(NamedTuple):
    name: QName
    attributes: dict[str, str]
    """Those in no namespace or in the output namespace; others are extensions."""
    namespaces: dict[str, str]
    children: list[_Element]


def with_parameter_document(
    options: Mapping[str, str], files: FileAccess, base_uri: str | None
) -> dict[str, Any]:
    """A prolog's output options, laid over those of the `parameter-document` that they name."""
    from relxml.xmlio.reader import ReadOptions, Source, read_events

    own: dict[str, Any] = dict(options)
    uri = own.pop("parameter-document").strip()
    try:
        events = list(read_events(Source.of(files.resolve(uri, base_uri)), ReadOptions())[0])
    except Error as error:
        raise QueryError("XQST0119", f"cannot read the parameter document: {error}") from None
    return read_parameters(events) | own


def read_parameters(events: Iterable[Event]) -> dict[str, Any]:
    """The parameters that the element with these events sets."""
    root = _tree(events)
    if root.name != ROOT or root.attributes:
        raise _invalid(f"the root must be {ROOT.expanded}, without attributes")
    parameters = {}
    seen = set()
    for child in root.children:
        if child.name in seen:
            raise QueryError("SEPM0019", f"the serialization parameter {child.name} is set twice")
        seen.add(child.name)
        if not child.name.uri:
            raise _invalid(f"the element {child.name} is in no namespace")
        if child.name == QName(OUTPUT, "use-character-maps"):
            parameters[child.name.local] = _character_map(child)
        elif child.name.uri == OUTPUT:
            parameters[child.name.local] = _value(child)
    return parameters


def _invalid(cause: str) -> QueryError:
    return QueryError("SEPM0017", f"invalid serialization parameters: {cause}")


def _tree(events: Iterable[Event]) -> _Element:
    top = _Element(ROOT, {}, {"xml": XML}, [])
    open_elements = [top]
    for event in events:
        parent = open_elements[-1]
        if event[0] == ELEMENT:
            attributes = {a.clark: value for a, value in event[2] if a.uri in ("", OUTPUT)}
            element = _Element(event[1], attributes, parent.namespaces | dict(event[3]), [])
            parent.children.append(element)
            open_elements.append(element)
        elif event[0] == END:
            open_elements.pop()
        elif event[0] == TEXT and parent.name.uri == OUTPUT and event[1].strip(" \t\r\n"):
            raise _invalid(f"{parent.name} cannot contain text")
    return top.children[0]


def _value(element: _Element) -> Any:
    name = element.name.local
    if list(element.attributes) != ["value"] or element.children:
        raise _invalid(f"{element.name} must have the attribute value and nothing else")
    value: Any = element.attributes["value"]
    if name in NAME_LISTS:
        value = [_expanded(token, element.namespaces) for token in value.split()]
    try:
        read_value(name, value)
    except QueryError as error:
        if error.code == "SEPM0016":
            raise _invalid(error.description) from None
        raise
    return value


def _expanded(token: str, namespaces: Mapping[str, str]) -> str:
    if token.startswith("Q{"):
        return token
    prefix, colon, local = token.rpartition(":")
    if colon and not (prefix and namespaces.get(prefix)):
        raise _invalid(f"the prefix of {token} is not declared")
    return f"Q{{{namespaces.get(prefix, '')}}}{local}"


def _character_map(element: _Element) -> dict[str, str]:
    if element.attributes:
        raise _invalid(f"{element.name} cannot have attributes")
    mapping: dict[str, str] = {}
    for child in element.children:
        if child.name.uri not in ("", OUTPUT):
            continue
        if (
            child.name != QName(OUTPUT, "character-map")
            or set(child.attributes) != {"character", "map-string"}
            or len(character := child.attributes["character"]) != 1
        ):
            raise _invalid("each character-map needs one character and its map-string")
        if character in mapping:
            raise QueryError("SEPM0018", f"the character {character!r} is mapped twice")
        mapping[character] = child.attributes["map-string"]
    return mapping
