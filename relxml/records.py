"""Items as records: flat dicts, one for each item, for a data frame or a table.

An element gives a column for each attribute and each leaf below it, named by the path from the
element with dots between the steps. A column that occurs twice holds a list. No text is dropped
except whitespace between elements.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from relxml.model.arrays import Array
from relxml.model.atomic import to_string
from relxml.model.chars import WHITESPACE
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, END, TEXT, Event, Node
from relxml.model.python import to_python
from relxml.model.qname import QName
from relxml.store.columns import Nodes
from relxml.store.subtrees import events_of_each

Record: TypeAlias = dict[str, Any]
_Convert: TypeAlias = Callable[[Item], Any]
# The names of the elements below the record's own, and an attribute's name or "".
_Column: TypeAlias = tuple[str, str]

_ELEMENTS_AT_ONCE = 512


def field_value(item: Item) -> Any:
    """The Python value of an item in a field, where a node is its string value."""
    return to_python(item, lambda node: node.string_value())


def records(chunks: Iterable[Value], convert: _Convert = field_value) -> Iterator[Record]:
    """A record for each item. `convert` gives the value of each item that fills a field."""
    for chunk in chunks:
        if isinstance(chunk, Nodes) and chunk.kinds() <= {ELEMENT, DOCUMENT}:
            for portion in chunk.portions(_ELEMENTS_AT_ONCE):
                yield from map(_element_record, events_of_each(portion.navigator, portion.rows()))
        else:
            yield from (_record(item, convert) for item in chunk)


def _record(item: Item, convert: _Convert) -> Record:
    if isinstance(item, Map):
        return {to_string(key): _field(value, convert) for key, value in item.items()}
    if isinstance(item, Array):
        return {str(n): _field(member, convert) for n, member in enumerate(item.members, 1)}
    if isinstance(item, Node) and item.kind in (ELEMENT, DOCUMENT):
        return _element_record(item.events())
    if isinstance(item, Node) and item.kind == ATTRIBUTE:
        return {str(item.name): item.string_value()}
    return {"value": convert(item)}


def _field(value: Value, convert: _Convert) -> Any:
    if len(value) > 1:
        return [convert(item) for item in value]
    return convert(value[0]) if value else None


class _Open:
    """An element whose end has not been reached, and where its texts and fields begin."""

    __slots__ = ("attributes", "first_field", "first_text", "has_children", "has_text")

    def __init__(self, attributes: int, first_text: int, first_field: int) -> None:
        self.attributes = attributes
        self.first_text = first_text
        self.first_field = first_field
        self.has_children = self.has_text = False


def _element_record(events: Iterable[Event]) -> Record:
    fields: list[tuple[_Column, str]] = []
    texts: list[str] = []
    names: list[str] = []
    stack: list[_Open] = []
    own_name = "value"
    for event in events:
        if event[0] == ELEMENT:
            if stack:
                stack[-1].has_children = True
                names.append(event[1].lexical)
            else:
                own_name = event[1].lexical
            if event[2]:
                fields += _attribute_fields(names, event[2])
            stack.append(_Open(len(event[2]), len(texts), len(fields)))
        elif event[0] == TEXT and stack:
            texts.append(event[1])
            stack[-1].has_text |= bool(event[1].strip(WHITESPACE))
        elif event[0] == END and stack:
            element = stack.pop()
            if element.has_text or not (element.has_children or element.attributes):
                texts[element.first_text :] = ["".join(texts[element.first_text :])]
                if stack:
                    # Elements inside text are markup, not columns.
                    del fields[element.first_field :]
                fields.append(((".".join(names) or own_name, ""), texts[-1]))
            del names[-1:]
    return _merge(fields)


def _attribute_fields(
    names: list[str], attributes: list[tuple[QName, str]]
) -> list[tuple[_Column, str]]:
    prefix = ".".join([*names, ""])
    return [((prefix, name.lexical), value) for name, value in attributes]


def _merge(fields: list[tuple[_Column, str]]) -> Record:
    """The record of `fields`. An attribute that shares its name with an element gets an `@`."""
    leaves = {path for (path, attribute), _ in fields if not attribute}
    columns: dict[str, list[str]] = {}
    for (path, attribute), value in fields:
        marker = "@" if attribute and path + attribute in leaves else ""
        columns.setdefault(path + marker + attribute, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in columns.items()}
