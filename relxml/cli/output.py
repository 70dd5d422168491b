"""Writing a result in one of the output formats, an item at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any

from relxml.errors import printable
from relxml.model.atomic import is_atomic, to_string
from relxml.model.items import Item
from relxml.model.node import ATTRIBUTE, NAMESPACE, Node

_TERMINAL_CONTROL = "[\x00-\x08\x0b-\x1f\x7f-\x9f]"


def write_items(
    items: Iterable[Item], format_name: str, serialization: Mapping[str, Any], file: IO[bytes]
) -> None:
    """Write `items`. A query's own `serialization` parameters decide what the format xml is."""
    if format_name == "xml" and serialization:
        from relxml.xmlio.serialize import write

        write(items, serialization, file)
    else:
        write_text(result_pieces(items, format_name, file.isatty()), file)


def write_records(rows: Iterable[dict[str, Any]], format_name: str, file: IO[bytes]) -> None:
    """Write a listing of the command line's own, with no cell cut short."""
    from relxml.cli.record_formats import record_pieces

    write_text(record_pieces(rows, format_name, terminal=False), file)


def write_text(pieces: Iterable[str], file: IO[bytes]) -> None:
    terminal = file.isatty()
    for piece in pieces:
        file.write((inert(piece) if terminal else piece).encode(errors="backslashreplace"))
        if terminal:
            file.flush()


def inert(text: str) -> str:
    """`text` with escapes for the characters that a terminal would act on, but for its layout."""
    return re.sub(_TERMINAL_CONTROL, lambda match: printable(match[0]), text.replace("\r\n", "\n"))


def result_pieces(items: Iterable[Item], format_name: str, terminal: bool) -> Iterator[str]:
    if format_name in ("xml", "text"):
        return _lines(items, markup=format_name == "xml")
    from relxml.cli.record_formats import item_records, record_pieces

    return record_pieces(item_records(items), format_name, terminal)


def _lines(items: Iterable[Item], markup: bool) -> Iterator[str]:
    for item in items:
        if is_atomic(item):
            yield to_string(item) + "\n"
        elif isinstance(item, Node) and not markup:
            yield item.string_value() + "\n"
        else:
            yield from _serialized(item)
            yield "\n"


def _serialized(item: Item) -> Iterator[str]:
    from relxml.xmlio.serialize import serialize_pieces

    if isinstance(item, Node) and item.kind not in (ATTRIBUTE, NAMESPACE):
        return serialize_pieces((item,), {})
    return serialize_pieces((item,), {"method": "adaptive"})
