"""Records as JSON, CSV and tables, in constant memory.

CSV and tables need every column before their first line, so their rows wait in a temporary file.
"""

from __future__ import annotations

import csv
import json
import pickle
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import islice
from math import isfinite
from tempfile import SpooledTemporaryFile
from typing import Any, TypeAlias

from relxml.errors import LimitError, printable
from relxml.model.atomic import is_atomic, to_string
from relxml.model.items import EMPTY, Value
from relxml.model.python import from_python
from relxml.records import Record, field_value, records

_Row: TypeAlias = dict[str, str]

_LIST_SEPARATOR = "; "
_SPOOL_SIZE = 1 << 22
_ROWS_AT_ONCE = 64
_WIDEST_COLUMN = 60
_NUMBER = re.compile(r" *[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][+-]?[0-9]+)? *")
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")


def item_records(chunks: Iterable[Value]) -> Iterator[Record]:
    """Records whose atomic values keep their types, and so are written as XQuery writes them."""
    return records(chunks, lambda item: item if is_atomic(item) else field_value(item))


def record_pieces(rows: Iterable[Record], format_name: str, terminal: bool) -> Iterator[str]:
    try:
        if format_name == "jsonl":
            yield from (_json(record) + "\n" for record in rows)
        elif format_name == "json":
            yield from _json_array(rows)
        elif format_name == "csv":
            yield from _csv(rows)
        else:
            yield from _table(rows, terminal)
    except RecursionError:
        raise LimitError("a record nests too deeply; write it with fn:serialize") from None


def _json_array(rows: Iterable[Record]) -> Iterator[str]:
    count = 0
    for count, record in enumerate(rows, 1):
        yield ("[" if count == 1 else ",\n ") + _json(record)
    yield "]\n" if count else "[]\n"


def _json(value: Any) -> str:
    """Unlike `json.dumps`, this keeps a decimal exact and never writes a bare NaN."""
    if isinstance(value, str):
        return json.encoder.encode_basestring(value)
    if isinstance(value, dict):
        members = (f"{_json(_text(key))}: {_json(member)}" for key, member in value.items())
        return f"{{{', '.join(members)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_json, value))}]"
    if value is None:
        return "null"
    if isinstance(value, int | Decimal) or (isinstance(value, float) and isfinite(value)):
        return _text(value)
    return json.encoder.encode_basestring(_text(value))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, list) and not any(isinstance(member, list | dict) for member in value):
        return _LIST_SEPARATOR.join(map(_text, value))
    if isinstance(value, list | dict):
        return _json(value)
    return to_string(from_python(value, lambda _: EMPTY)[0])


def _spooled(rows: Iterable[Record], notice: Callable[[_Row], object]) -> Iterator[_Row]:
    """`rows` as text. `notice` has seen them all by the time that the first is yielded."""
    texts = ({name: _text(value) for name, value in record.items()} for record in rows)
    with SpooledTemporaryFile(_SPOOL_SIZE) as spool:
        batches = 0
        while batch := list(islice(texts, _ROWS_AT_ONCE)):
            for row in batch:
                notice(row)
            pickle.dump(batch, spool)
            batches += 1
        spool.seek(0)
        for _ in range(batches):
            yield from pickle.load(spool)


class _Echo:
    """A file for `csv.writer`, which then returns each line."""

    def write(self, line: str) -> str:
        return line


def _csv(rows: Iterable[Record]) -> Iterator[str]:
    columns: _Row = {}
    line = csv.writer(_Echo()).writerow
    for index, row in enumerate(_spooled(rows, columns.update)):
        if index == 0:
            yield line(map(_as_data, columns))
        yield line([_as_data(row[column]) if column in row else "" for column in columns])


def _as_data(cell: str) -> str:
    """`cell` with an apostrophe before it if a spreadsheet would run it as a formula."""
    return "'" + cell if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def _table(rows: Iterable[Record], terminal: bool) -> Iterator[str]:
    widths: dict[str, int] = {}
    textual: set[str] = set()

    def measure(row: _Row) -> None:
        for name, cell in row.items():
            width = min(display_width(printable(cell)), _WIDEST_COLUMN)
            widths[name] = max(widths.get(name) or display_width(printable(name)), width)
            if cell and not _NUMBER.fullmatch(cell):
                textual.add(name)

    def line(row: _Row) -> str:
        cells = []
        for name, width in widths.items():
            cell = printable(row.get(name, ""))
            cell = shorten(cell, width) if terminal else cell
            padding = " " * (width - display_width(cell))
            cells.append(cell + padding if name in textual else padding + cell)
        return "  ".join(cells).rstrip(" ") + "\n"

    for index, row in enumerate(_spooled(rows, measure)):
        if index == 0:
            yield line({name: name for name in widths})
            yield line({name: "-" * width for name, width in widths.items()})
        yield line(row)


def display_width(text: str) -> int:
    """The columns that printable `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    return int(wcswidth(text))


def shorten(text: str, width: int) -> str:
    if display_width(text) <= width:
        return text
    text = text[:width]
    while text and display_width(text) >= width:
        text = text[:-1]
    return text + "…"
