"""Adds documents to a database, inside the writer's transaction."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from relxml.errors import DocumentError, LimitError, printable
from relxml.limits import Limits
from relxml.model.node import DocumentInfo
from relxml.store import schema
from relxml.store.guide import index_key
from relxml.store.loading.row_sink import RowSink, insert_rows
from relxml.store.loading.shredder import WIDTH, Shredder, names_and_levels
from relxml.xmlio.handler import Handler

if TYPE_CHECKING:
    from relxml.store.writer import Writer

Fill: TypeAlias = Callable[[Handler], DocumentInfo]
"""Calls a handler with all the events of one document."""

_ROWS_PER_SQLITE_PAGE = 40
_FEWEST_ROWS_TO_REINDEX = 4000


class Loader:
    """Loads any number of documents. Nothing may be read until `finish` has been called.

    Sorting values once is much cheaper than filing each, so the value index is dropped, and built
    again by `finish`, as soon as a load has grown to a good part of the database.
    """

    def __init__(self, writer: Writer, limits: Limits) -> None:
        self._writer = writer
        self._shredder = Shredder(writer.guide, writer.geometry, limits)
        self._sink = RowSink(writer.connection)
        present = writer.connection.pragma("page_count") * _ROWS_PER_SQLITE_PAGE
        self._rows_until_reindex = max(_FEWEST_ROWS_TO_REINDEX, present // 3)
        self._is_indexed = True
        self._rows: Counter[tuple[int, int]] = Counter()
        """By name and level, those of the document that is being loaded."""

    def load(self, fill: Fill, label: str) -> tuple[int, DocumentInfo]:
        """Store the rows of a document; give its id. If it is refused, nothing of it remains."""
        writer, geometry = self._writer, self._writer.geometry
        last_off = writer.execute("SELECT max(off) FROM pg_off").get
        page = max(writer.next_page, 0 if last_off is None else last_off + geometry.page_stride)
        document = page << geometry.bits
        self._rows.clear()
        handler, finish = self._shredder.start(document, printable(label), self._hand_on)
        try:
            info = fill(handler)
            values, last = finish()
        except (DocumentError, LimitError):
            self._sink.close()
            writer.execute("DELETE FROM page_slot WHERE rid >= ?", (document,))
            raise
        finally:
            self._sink.stop()
        self._sink.close()
        self._count(values)
        insert_rows(writer.connection, values)
        self._link_pages(document, last >> geometry.bits)
        for (name, level), rows in self._rows.items():
            writer.gains[index_key(name, level)] += rows
        return document, info

    def _hand_on(self, values: list[Any]) -> None:
        self._count(values)
        self._sink.add(values)

    def _count(self, values: list[Any]) -> None:
        self._rows.update(names_and_levels(values))
        self._rows_until_reindex -= len(values) // WIDTH
        if self._is_indexed and self._rows_until_reindex < 0:
            self._sink.stop()
            self._writer.execute("DROP INDEX slot_value")
            self._is_indexed = False

    def _link_pages(self, document: int, last_page: int) -> None:
        writer, geometry = self._writer, self._writer.geometry
        pages = range(document >> geometry.bits, last_page + 1, geometry.page_stride)
        writer.execute_many(
            "INSERT INTO pg_off (page, off, document) VALUES (?1, ?1, ?2)",
            ((page, document) for page in pages),
        )
        last = last_page << geometry.bits | geometry.mask
        # The last run may grow over the gap only if no page of another run is numbered within it.
        writer.execute(
            "UPDATE pg_run SET last = ?1 WHERE first = (SELECT max(first) FROM pg_run) "
            "AND shift = 0 AND (last >> ?2) + ?3 >= ?4 AND NOT EXISTS "
            "(SELECT 1 FROM page_slot WHERE rid > last AND rid < ?5) AND NOT EXISTS "
            "(SELECT 1 FROM pg_run r WHERE r.shift != 0 AND r.last - r.shift > pg_run.last)",
            (last, geometry.bits, geometry.page_stride, writer.next_page, document),
        )
        if not writer.connection.changes():
            writer.execute("INSERT INTO pg_run VALUES (?, ?, 0)", (document, last))
        writer.next_page = last_page + 1

    def name(self, document: int, name: str, info: DocumentInfo) -> None:
        """Enter a loaded document under a name that is free."""
        types = json.dumps(info.attribute_types) if info.attribute_types else None
        self._writer.execute(
            "INSERT INTO xml_document VALUES (?, ?, ?, ?, ?, ?)",
            (document, name, info.base_uri, info.doctype, info.doctype_position, types),
        )

    def finish(self) -> None:
        if not self._is_indexed:
            self._writer.execute("PRAGMA threads = 2").fetchall()
            self._writer.execute(schema.script("value_index"))
            self._is_indexed = True
