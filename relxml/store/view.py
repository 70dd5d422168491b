"""One state of the database. Every read of stored nodes is a statement run by a view."""

from __future__ import annotations

import threading
import weakref
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import apsw

from relxml.errors import QueryError, StorageError
from relxml.model.node import ELEMENT, NAMESPACE, Axis, DocumentInfo, NodeFilter
from relxml.store import scans
from relxml.store.axes import steps
from relxml.store.axes.extent import Extent
from relxml.store.columns import Nodes
from relxml.store.failures import translate
from relxml.store.layout import Geometry
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT, ROW_COLUMNS, SELF, TAIL, Row
from relxml.store.session import Session, State

if TYPE_CHECKING:
    from relxml.store.file import DatabaseFile

Bindings: TypeAlias = Sequence[Any] | Mapping[str, Any]

_CACHED_ROWS = 4096
_make_row = partial(tuple.__new__, Row)
_BY_ID = """
FROM carray(?) c CROSS JOIN page_slot s
ON s.rid = coalesce((SELECT rid FROM page_slot WHERE id = c.value), c.value)
WHERE coalesce(s.id, s.rid) = c.value"""


class View:
    """An open SQLite transaction. It may be read from any thread, one statement at a time."""

    def __init__(
        self, file: DatabaseFile, session: Session, state: State, *, owns_session: bool = True
    ) -> None:
        self.file = file
        self._give_back: Callable[[], object] | None = None
        if owns_session:
            # Not `__del__`, during which another thread could revive the view from a weakref.
            self._give_back = finalizer = weakref.finalize(self, file.give_back, session)
            finalizer.atexit = False
        self._session: Session | None = session
        self._lock = threading.Lock()
        self.guide = session.guide
        self.layout = session.layout
        self.geometry = Geometry(state.page_bits)
        self.commit_number = state.commit_number
        self.next_id = state.next_id
        self.has_derived = state.has_derived
        self._rows: dict[int, Row] = {}
        self._scopes: dict[int, dict[str, str]] = {}
        self._uniform: tuple[int, int, dict[str, str]] = 0, -1, {}

    def close(self) -> None:
        with self._lock:
            self._session = None
        if self._give_back is not None:
            self._give_back()

    def release_cache(self) -> None:
        """Give up the page cache of a view that is kept only for the sake of old results."""
        with self._lock:
            if self._session is not None and not self.file.closed:
                self._session.connection.release_memory()

    # Statements

    @property
    def session(self) -> Session:
        if self._session is None or self.file.closed:
            raise StorageError(
                f"this state of {self.file.label} has been closed; read results before close()"
            )
        return self._session

    def fetch(self, sql: str, bindings: Bindings = ()) -> list[Any]:
        """All rows of a statement."""
        if self.file.tracer:
            self.file.tracer(sql)
        with self._lock:
            try:
                return self.session.connection.execute(sql, bindings).fetchall()
            except apsw.Error as error:
                raise translate(error, self.file.label) from error

    def column(self, sql: str, bindings: Bindings = ()) -> list[Any]:
        """The values of a statement with one column that is never NULL."""
        if self.file.tracer:
            self.file.tracer(sql)
        with self._lock:
            try:
                values = self.session.connection.execute(sql, bindings).get
            except apsw.Error as error:
                raise translate(error, self.file.label) from error
        return values if isinstance(values, list) else [] if values is None else [values]

    # Rows

    def at(self, pres: Sequence[int], expression: str) -> list[Any]:
        """An expression, which must not be NULL, on the row `s` at each position."""
        if not pres:
            return []
        return self.column(
            f"SELECT {expression} FROM carray(?) c CROSS JOIN page_slot s ON s.rid = c.value",
            (scans.integers(self.layout.rids(pres)),),
        )

    def rows_at(self, pres: Sequence[int]) -> list[Row]:
        if not pres:
            return []
        shift = self.layout.shift(min(pres), max(pres))
        rows = self.fetch(
            f"SELECT s.rid + ?, {ROW_COLUMNS} FROM carray(?) c "
            "CROSS JOIN page_slot s ON s.rid = c.value",
            (shift or 0, scans.integers(self.layout.rids(pres))),
        )
        if shift is None:
            rows = [(pre, *row[1:]) for pre, row in zip(pres, rows, strict=True)]
        return list(map(_make_row, rows))

    def live_rows(self, rows: list[tuple[Any, ...]]) -> list[Row]:
        """Rows fetched with their rid in place of `pre`, without those on unlinked pages."""
        if not rows:
            return []
        rids = [row[0] for row in rows]
        if self.layout.shift(min(rids), max(rids)) == 0:
            return list(map(_make_row, rows))
        pres = map(self.layout.pre, rids)
        return [
            _make_row((pre, *row[1:]))
            for pre, row in zip(pres, rows, strict=True)
            if pre is not None
        ]

    def rows_by_id(self, ids: Iterable[int]) -> dict[int, Row]:
        """The rows with these row ids that still exist."""
        wanted = array("q", ids)
        if not wanted:
            return {}
        rows = self.fetch(f"SELECT s.rid, {ROW_COLUMNS} {_BY_ID}", (apsw.carray(wanted),))
        return {row.id: row for row in self.live_rows(rows)}

    def parent_row(self, row: Row) -> Row:
        """The parent of a row that is not a document's. Neighbours share parents, so it is kept."""
        parent = self._rows.get(row.parent)
        if parent is None:
            if len(self._rows) >= _CACHED_ROWS:
                self._rows.clear()
            parent = self._rows[row.parent] = self.rows_by_id((row.parent,))[row.parent]
        return parent

    def locate(self, node_ids: Iterable[int]) -> dict[int, tuple[Row, int]]:
        """The row and side of each of these nodes that still exists."""
        wanted = set(node_ids)
        found: dict[int, tuple[Row, int]] = {}
        if texts := [id for id in wanted if id & 3]:
            for side, column in ((FIRST_TEXT, "text_id"), (TAIL, "tail_id")):
                moved = self.fetch(
                    f"SELECT s.rid, {ROW_COLUMNS} FROM carray(?) c "
                    f"CROSS JOIN page_slot s ON s.{column} = c.value",
                    (scans.integers(texts),),
                )
                found.update((row.node_id(side), (row, side)) for row in self.live_rows(moved))
            wanted.difference_update(found)
        rows = self.rows_by_id(sorted({id >> 2 for id in wanted}))
        for id in wanted:
            row, side = rows.get(id >> 2), id & 3
            if row and (side == SELF or (row.text_at(side) and row.node_id(side) == id)):
                found[id] = (row, side)
        return found

    def node(self, node_id: int) -> StoredNode | None:
        """The node with this id, unless it has been deleted."""
        place = self.locate((node_id,)).get(node_id)
        return StoredNode(self, *place) if place else None

    def namespaces_of(self, row: Row) -> dict[str, str]:
        """The bindings in scope at a row. The dictionary is shared, and must not be changed."""
        if not self.guide.has_namespaces:
            return {}
        # A subtree whose top is as deep as any declaration has one scope, and the latest is kept.
        first, last, scope = self._uniform
        if first <= row.pre <= last:
            return scope
        chain = []
        while row.level > 0 and row.id not in self._scopes:
            chain.append(row)
            row = self.parent_row(row)
        scope = self._scopes.get(row.id, {})
        if len(self._scopes) >= _CACHED_ROWS:
            self._scopes.clear()
        for element in reversed(chain):
            if declared := self.declarations_of(element):
                merged = scope | {self.guide.names[d.name].local: d.text for d in declared}
                scope = {prefix: uri for prefix, uri in merged.items() if uri}
            self._scopes[element.id] = scope
            if element.level == self.guide.deepest_declarer():
                self._uniform = element.pre, element.end, scope
        return scope

    def scopes_of(self, nodes: Nodes) -> list[dict[str, str]]:
        """`namespaces_of` the rows of many nodes, with few statements if declarations are rare."""
        if nodes and self.guide.only_roots_declare():
            first, last = self.document_rows((min(nodes.pres), max(nodes.pres)))
            roots = self.step([StoredNode(self, first)], "child", NodeFilter(ELEMENT))
            if first.id == last.id and len(roots) == 1:
                return [self.namespaces_of(roots[0].row)] * len(nodes)
        return list(map(self.namespaces_of, nodes.rows()))

    def declarations_of(self, row: Row) -> list[Row]:
        if not row.head:
            return []
        head = scans.fetch_rows(self, f"{{pre}}, {ROW_COLUMNS}", row.pre + 1, row.pre + row.head)
        return [r for r in map(_make_row, head) if self.guide.kinds[r.name] == NAMESPACE]

    # The Navigator protocol

    @property
    def has_namespaces(self) -> bool:
        return self.guide.has_namespaces

    def step(self, nodes: Sequence[Any], axis: Axis, test: NodeFilter) -> Nodes:
        return steps.step(Nodes.of(self, nodes), axis, test)

    def node_ids(self, nodes: Sequence[Any]) -> list[int]:
        return nodes.ids() if isinstance(nodes, Nodes) else [node.node_id for node in nodes]

    def has_token(self, token: str) -> bool:
        """Whether an update has been committed under `token`; see `Writer.use_token`."""
        return bool(self.column("SELECT 1 FROM xml_once WHERE token = ?", (token,)))

    # Documents

    def document_names(self) -> list[str]:
        return self.column("SELECT name FROM xml_document ORDER BY node")

    def document(self, name: str) -> StoredNode | None:
        if not _storable(name):
            return None
        ids = self.column("SELECT node FROM xml_document WHERE name = ?", (name,))
        return self.node(ids[0] << 2) if ids else None

    def require_document(self, name: str) -> StoredNode:
        document = self.document(name) if isinstance(name, str) else None
        if document is None:
            names = self.column("SELECT name FROM xml_document ORDER BY node LIMIT 6")
            listed = ", ".join(map(repr, names[:5])) + (", ..." if names[5:] else "")
            there = f"the documents are {listed}" if names else "there are none"
            raise QueryError("FODC0002", f"no document is stored as {name!r}; {there}")
        return document

    def collection(self, prefix: str = "", limit: int = -1) -> Nodes:
        """The documents whose names begin with `prefix`, in the order in which they were loaded."""
        if not _storable(prefix):
            return Nodes(self, [])
        if not prefix and limit < 0:
            return Extent.of_documents(self)
        # A document's row is the first of its first page, so it never moves from its rid.
        rids = self.column(
            "SELECT node FROM xml_document WHERE name >= ?1 AND name < ?1 || CAST(x'ff' AS TEXT) "
            "LIMIT ?2",
            (prefix, limit),
        )
        pres = sorted(pre for pre in map(self.layout.pre, rids) if pre is not None)
        return Nodes(self, pres, paths=frozenset(self.guide.paths[:1]))

    def document_rows(self, pres: Sequence[int]) -> list[Row]:
        """The row of the document that each position lies in."""
        if not pres:
            return []
        ids = self.column(
            "SELECT p.document FROM carray(?) c CROSS JOIN pg_off p ON p.off = c.value",
            (scans.integers([pre >> self.geometry.bits for pre in pres]),),
        )
        rows = self.rows_by_id(set(ids))
        return [rows[id] for id in ids]

    def document_info(self, row: Row) -> DocumentInfo:
        name, base_uri, doctype, position, types = self.fetch(
            "SELECT name, base_uri, doctype, doctype_position, attribute_types "
            "FROM xml_document WHERE node = ?",
            (row.id,),
        )[0]
        declared = tuple(map(tuple, scans.decode(types))) if types else ()
        return DocumentInfo(name, base_uri, doctype, position, declared)


def _storable(text: str) -> bool:
    return not any("\ud800" <= character <= "\udfff" for character in text)
