"""A view of uncommitted changes that stays readable after they have been rolled back.

It reads through the writer until `detach`. From then on it reads an *excerpt*, a small database in
memory with the subtrees that were kept and their ancestors, or else a temporary copy of the whole
database on which the changes are made again. Either has every row at the position that it had, so
the nodes that were found stay valid. Neither is made before something is read.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

import apsw

from relxml.model.node import ANY_NODE
from relxml.store import scans, schema
from relxml.store.columns import Nodes
from relxml.store.failures import translate
from relxml.store.file import MEMORY, DatabaseFile
from relxml.store.session import Session
from relxml.store.view import View

if TYPE_CHECKING:
    from relxml.store.writer import Writer

MOST_KEPT_ROWS: Final = 50_000
_LAST_POSITION: Final = (1 << 63) - 1


class PrivateView(View):
    """`replay` makes the changes again, given a writer on the committed state `base`."""

    def __init__(self, writer: Writer, base: View, replay: Callable[[Writer], None]) -> None:
        vars(self).update(vars(writer.view))
        self._lock = threading.Lock()
        self._base = base
        self._replay = replay
        self._excerpt: dict[str, list[Any]] | None = None
        """The rows of each table; `None` if the whole database is needed."""
        self._copy: Writer | None = None

    def keep(self, nodes: Nodes) -> None:
        """Note that what will be read after `detach` is at or below `nodes`, as a rule."""
        sizes = [
            0 if side else size for size, side in zip(nodes.sizes(), nodes.all_sides(), strict=True)
        ]
        if len(nodes) + sum(map(self.geometry.estimate_rows, sizes)) > MOST_KEPT_ROWS:
            return
        above = self.step(nodes, "ancestor", ANY_NODE)
        lows = [*nodes.pres, *above.pres]
        lengths = [*sizes, *self.at(above.pres, "s.head")]
        highs = [low + length for low, length in zip(lows, lengths, strict=True)]
        rows = scans.fetch_ranges(self, "s.*", lows, highs)
        pages = scans.integers({row[0] >> self.geometry.bits for row in rows})
        offsets = "FROM carray(?) c CROSS JOIN pg_off p ON p.page = c.value"
        documents = f"FROM xml_document WHERE node IN (SELECT p.document {offsets})"
        self._excerpt = {
            "page_slot": rows,
            "pg_off": self.fetch(f"SELECT p.* {offsets}", (pages,)),
            "xml_document": self.fetch(f"SELECT * {documents}", (pages,)),
        }

    def detach(self) -> None:
        """Stop using the writer."""
        self._session = None

    def widen(self) -> None:
        """Prepare for reads beside or above the nodes that were kept."""
        with self._lock:
            if self._excerpt is not None:
                self._excerpt = self._session = None

    @property
    def session(self) -> Session:
        if self._session is None and not self.file.closed:
            try:
                self._session = self._open_excerpt() if self._excerpt else self._open_copy()
            except apsw.Error as error:
                raise translate(error, f"a temporary copy of {self.file.label}") from error
        return super().session

    def _open_excerpt(self) -> Session:
        assert self._excerpt is not None
        connection = apsw.Connection(MEMORY)
        connection.execute(f"BEGIN; {schema.script('schema')} {schema.script('value_index')}")
        runs = list(self.layout.pieces(0, _LAST_POSITION))
        for table, rows in {**self._excerpt, "pg_run": runs}.items():
            marks = ", ".join("?" * len(rows[0]))
            connection.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", rows)
        return Session(connection)

    def _open_copy(self) -> Session:
        file = DatabaseFile(MEMORY)
        file.dependents = self.file.dependents
        session = file.take()
        with self._base._lock:
            source = self._base.session.connection
            with session.connection.backup("main", source, "main") as backup:
                backup.step()
        session.forget()
        file.give_back(session)
        self._copy = file.begin_write()
        self._replay(self._copy)
        return self._copy.view.session
