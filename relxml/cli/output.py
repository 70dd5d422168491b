"""Writing a result in one of the output formats, in constant memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import IO, Any

from relxml.cli.messages import inert
from relxml.cli.results import Items
from relxml.model.atomic import is_atomic, to_string
from relxml.model.items import Value
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE, TEXT, Node
from relxml.xmlio.serialize import serialize_pieces, write
from relxml.xmlio.serialize.chunks import joined_markup
from relxml.xmlio.serialize.escape import escape_attribute

_PORTIONS = 32


def write_items(items: Items, format_name: str, file: IO[bytes]) -> None:
    """Write `items`. A query's own serialization parameters decide what the format xml is."""
    if format_name == "xml" and items.serialization and not file.isatty():
        write(items, items.serialization, file)
    else:
        write_text(result_pieces(items, format_name, file.isatty()), file)


def write_records(rows: Iterable[dict[str, Any]], format_name: str, file: IO[bytes]) -> None:
    """Write a listing of the command line's own, with no cell cut short."""
    from relxml.cli.record_formats import record_pieces

    write_text(record_pieces(rows, format_name, terminal=False), file)


def write_text(pieces: Iterable[str], file: IO[bytes]) -> None:
    terminal = file.isatty()
    for piece in pieces:
        file.write((inert(piece) if terminal else piece).encode("utf-8", "backslashreplace"))
        if terminal:
            file.flush()


def result_pieces(items: Items, format_name: str, terminal: bool) -> Iterator[str]:
    if format_name == "xml" and items.serialization:
        yield from serialize_pieces(items, items.serialization)
        yield "\n"
    elif format_name in ("xml", "text"):
        for chunk in items.chunks():
            yield from _xml_lines(chunk) if format_name == "xml" else _text_lines(chunk)
    else:
        from relxml.cli.record_formats import item_records, record_pieces

        yield from record_pieces(item_records(items.chunks()), format_name, terminal)


def _xml_lines(chunk: Value) -> Iterator[str]:
    markup = joined_markup(chunk, "\n")
    if markup is not None:
        yield from markup
        yield "\n"
        return
    for item in chunk:
        if is_atomic(item):
            yield to_string(item) + "\n"
        elif isinstance(item, Node) and item.kind == ATTRIBUTE:
            yield f'{item.name}="{escape_attribute(item.string_value())}"\n'
        else:
            is_markup = isinstance(item, Node) and item.kind != NAMESPACE
            yield from serialize_pieces((item,), {} if is_markup else {"method": "adaptive"})
            yield "\n"


def _text_lines(chunk: Value) -> Iterator[str]:
    # A few nodes may hold all the text of a document, so only a share of a column is read at once.
    if hasattr(chunk, "portions") and len(chunk) >= _PORTIONS:
        for column in chunk.portions(len(chunk) // _PORTIONS):
            yield "\n".join(column.strings()) + "\n"
        return
    for item in chunk:
        if isinstance(item, Node) and item.kind in (ELEMENT, DOCUMENT):
            yield from (event[1] for event in item.events() if event[0] == TEXT)
            yield "\n"
        elif isinstance(item, Node):
            yield item.string_value() + "\n"
        else:
            yield from _xml_lines((item,))
