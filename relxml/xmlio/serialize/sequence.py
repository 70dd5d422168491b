"""Sequence normalization: what any sequence must become before it is written as markup or text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from relxml.errors import QueryError
from relxml.model.items import Item
from relxml.model.node import ATTRIBUTE, DOCUMENT, END, NAMESPACE, TEXT, Event, Node


def normalize(items: Iterable[Item], separator: str | None) -> Iterator[str | Node]:
    """Text and the nodes that are not text, with arrays flattened and separators in place."""
    between = ""
    after_atomic = False
    open_sequences = [iter(items)]
    while open_sequences:
        for item in open_sequences[-1]:
            is_node = isinstance(item, Node)
            part: Any = (
                _node_part(item) if is_node else item if type(item) is str else _other_part(item)
            )
            if not is_node and not isinstance(part, str):
                open_sequences.append(part)
                break
            if between:
                yield between
            elif separator is not None:
                between = separator
            elif after_atomic and not is_node:
                yield " "
            after_atomic = not is_node
            yield part
        else:
            open_sequences.pop()


def _node_part(node: Node) -> str | Node:
    kind = node.kind
    if kind == TEXT:
        return node.string_value()
    if kind in (ATTRIBUTE, NAMESPACE):
        raise QueryError(
            "SENR0001",
            f"the {kind} node {node.name or ''} cannot be serialized outside an element; "
            "take its string() or use the adaptive method",
        )
    return node


def _other_part(item: Item) -> Item:
    """The text of an atomic value, or an iterator over the items of an array."""
    if type(item) is int and item.bit_length() < 64:
        return str(item)
    from relxml.model.atomic import is_atomic, to_string

    if is_atomic(item):
        return to_string(item)
    from relxml.model.arrays import Array

    if isinstance(item, Array):
        return iter(item.flattened())
    raise QueryError(
        "SENR0001",
        "a map or a function cannot be serialized as markup or text; "
        "use the json or the adaptive method",
    )


def content_events(node: Node) -> Iterator[Event]:
    """The events of `node`, without the two that open and close a document."""
    events = iter(node.events())
    if node.kind != DOCUMENT:
        return events
    next(events)
    return _all_but_last(events)


def _all_but_last(events: Iterator[Event]) -> Iterator[Event]:
    held = next(events, (END,))
    for event in events:
        yield held
        held = event


def sequence_events(items: Iterable[Item], separator: str | None) -> Iterator[Event]:
    """The content of the document that normalization makes of `items`."""
    for part in normalize(items, separator):
        if not isinstance(part, str):
            yield from content_events(part)
        elif part:
            yield (TEXT, part)
