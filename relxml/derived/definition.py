"""What side tables and text indexes share: a SQLite table with a record for each row of a path.

The key of a record is the row id of its node, which no update and no vacuum changes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

import apsw

from relxml.derived.changes import Changes, Place, ids_of, nodes_by_id, row_ids
from relxml.derived.expression import Refusal
from relxml.derived.reads import ReadGraph
from relxml.derived.row_path import RowPath
from relxml.errors import Error, QueryError, StorageError
from relxml.limits import Limits
from relxml.runtime.stack import deep_stack
from relxml.store import scans
from relxml.store.columns import Nodes
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.store.view import View
    from relxml.store.writer import Writer

Record: TypeAlias = tuple[Any, ...]
"""The key, and then the value of each column."""

_ROWS_AT_ONCE = 2048


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Definition:
    """Depends on no state of any database. `table`, `key` and `columns` are quoted for SQL."""

    def __init__(
        self,
        label: str,
        path: str,
        namespaces: Mapping[str, str],
        table: str,
        key: str,
        columns: list[str],
    ) -> None:
        self.label = label
        self.table, self.key, self.columns = table, key, columns
        self._path_reads = ReadGraph()
        self._column_reads: list[ReadGraph] = []
        with self.analysing("its path"):
            self.path = RowPath(path, namespaces)
            self.path.add_reads(self._path_reads)
        listed = ", ".join(f"t.{name}" for name in (key, *columns))
        self._select = f"SELECT {listed} FROM carray(?) c CROSS JOIN {table} t ON t.{key} = c.value"
        names, marks = ", ".join((key, *columns)), ", ".join("?" * (len(columns) + 1))
        self._insert = f"INSERT INTO {table} ({names}) VALUES ({marks})"
        settings = ", ".join(f"{name} = ?{n}" for n, name in enumerate(columns, 2))
        self._update = f"UPDATE {table} SET {settings} WHERE {key} = ?1"

    def schema(self) -> str:
        """The statement that creates the table."""
        raise NotImplementedError

    def values(self, columns: Sequence[int], rows: Nodes) -> list[Record]:
        """For each of `rows`, the values of these columns, without the key."""
        raise NotImplementedError

    def add_column(self, expr: ast.Expr) -> None:
        """Note what the next column reads."""
        graph = ReadGraph()
        row = frozenset().union(*map(graph.row, self.path.tests))
        graph.content(graph.visit(expr, row))
        self._column_reads.append(graph)

    @contextmanager
    def analysing(self, part: str) -> Iterator[None]:
        try:
            with deep_stack(Limits()):
                yield
        except Refusal as reason:
            raise Error(f"{self.label} cannot be kept current: as for {part}, {reason}") from None
        except QueryError as error:
            error.description = f"{self.label} has an error in {part}: {error.description}"
            raise

    @contextmanager
    def _keeping(self) -> Iterator[None]:
        """Names this definition in an error that would else seem to come from the user's update."""
        try:
            yield
        except QueryError as error:
            error.description = f"{self.label} cannot be computed: {error.description}"
            raise
        except StorageError as error:
            if not isinstance(cause := error.__cause__, apsw.SQLError | apsw.ConstraintError):
                raise
            raise StorageError(f"{self.label} cannot be written: {cause}") from cause

    def _records(self, rows: Nodes) -> Iterator[list[Record]]:
        for part in rows.portions(_ROWS_AT_ONCE):
            values = self.values(range(len(self.columns)), part)
            # In the order of their keys: FTS5 begins a new segment whenever a key is lower.
            yield sorted((key, *each) for key, each in zip(row_ids(part), values, strict=True))

    def _stored(self, view: View, keys: Iterable[int]) -> dict[int, Record]:
        return {record[0]: record for record in view.fetch(self._select, (scans.integers(keys),))}

    def _delete(self, writer: Writer, keys: Iterable[int]) -> None:
        if ordered := sorted(keys):
            sql = f"DELETE FROM {self.table} WHERE {self.key} = ?"
            writer.execute_many(sql, zip(ordered))

    def add_documents(self, writer: Writer, documents: Nodes) -> None:
        with self._keeping():
            for records in self._records(self.path.rows_in(documents)):
                writer.execute_many(self._insert, records)

    def remove_documents(self, writer: Writer, documents: Nodes) -> None:
        with self._keeping():
            for nodes in self.path.possible_rows(documents):
                self._delete(writer, row_ids(nodes))

    def follow(self, writer: Writer, changes: Changes, doomed: set[int]) -> None:
        """Catch up with the edits of a statement. A record that stays the same is not written."""
        view = writer.view
        uncertain = changes.noticed(view, self._path_reads.reads)
        stale = [changes.noticed(view, each.reads) - uncertain for each in self._column_reads]
        if uncertain or doomed or any(stale):
            with self._keeping():
                self._select_again(writer, uncertain, doomed)
                keys = sorted(ids_of(set().union(*stale)))
                columns = [column for column, places in enumerate(stale) if places]
                for start in range(0, len(keys), _ROWS_AT_ONCE):
                    self._refresh(writer, keys[start : start + _ROWS_AT_ONCE], columns)

    def _select_again(self, writer: Writer, places: set[Place], doomed: set[int]) -> None:
        """Give records to those of `places` that are rows now, and take them from the others."""
        if not (places or doomed):
            return
        view = writer.view
        rows = nodes_by_id(view, ids_of(self.path.rows_among(view, places)))
        self._delete(writer, (ids_of(places) | doomed).difference(row_ids(rows)))
        for records in self._records(rows):
            self._write(writer, records, self._stored(view, (record[0] for record in records)))

    def _refresh(self, writer: Writer, keys: list[int], columns: list[int]) -> None:
        """Compute some columns again, for those of `keys` that have a record."""
        if stored := self._stored(writer.view, keys):
            rows = nodes_by_id(writer.view, stored)
            records = [list(stored[key]) for key in row_ids(rows)]
            for record, values in zip(records, self.values(columns, rows), strict=True):
                for column, value in zip(columns, values, strict=True):
                    record[column + 1] = value
            self._write(writer, sorted(map(tuple, records)), stored)

    def _write(self, writer: Writer, records: list[Record], stored: dict[int, Record]) -> None:
        if changed := [each for each in records if _differ(each, stored.get(each[0], each))]:
            writer.execute_many(self._update, changed)
        if new := [each for each in records if each[0] not in stored]:
            writer.execute_many(self._insert, new)

    def problems(self, view: View) -> Iterator[str]:
        """How the table differs from one that is built afresh."""
        found = 0
        for records in self._records(self.path.rows_in(view.collection())):
            stored = self._stored(view, (record[0] for record in records))
            found += len(stored)
            for record in records:
                if record[0] not in stored:
                    yield f"{self.label} lacks the row of node {record[0]}"
                elif _differ(record, stored[record[0]]):
                    yield f"{self.label} has wrong values in the row of node {record[0]}"
        [count] = view.column(f"SELECT count(*) FROM {self.table}")
        if count > found:
            yield f"{self.label} has rows that its path does not select: {count - found}"


def _differ(one: Record, other: Record) -> bool:
    return one != other or list(map(type, one)) != list(map(type, other))
