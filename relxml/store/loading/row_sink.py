"""Inserts shredded rows on a thread of its own, so that parsing and SQLite share two cores.

SQLite runs without Python's lock, but must wait its turn to get it back. So each statement inserts
thousands of rows.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from queue import Queue
from typing import Any

import apsw

from relxml.store.loading.shredder import COLUMNS, WIDTH

_MOST_ROWS = 4000
_FEW_ROWS = 50
_WAITING_PORTIONS = 3


def _statement(rows: int) -> str:
    # OR FAIL spares SQLite the journal that would let it undo one statement alone.
    values = ", ".join([f"({', '.join('?' * WIDTH)})"] * rows)
    return f"INSERT OR FAIL INTO page_slot ({', '.join(COLUMNS)}) VALUES {values}"


_INSERT_ONE, _INSERT_FEW = _statement(1), _statement(_FEW_ROWS)


def insert_rows(connection: apsw.Connection, values: list[Any]) -> None:
    """Insert the rows of a flat list, on this thread."""
    done = 0
    for statement, step in ((_INSERT_FEW, _FEW_ROWS * WIDTH), (_INSERT_ONE, WIDTH)):
        starts = range(done, len(values) - step + 1, step)
        if starts:
            connection.executemany(statement, [values[at : at + step] for at in starts])
            done += len(starts) * step


class RowSink:
    """Nobody else may use the connection from the first `add` until `close`."""

    def __init__(self, connection: apsw.Connection) -> None:
        self._connection = connection
        self._queue: Queue[list[Any] | None] = Queue(_WAITING_PORTIONS)
        self._thread: threading.Thread | None = None
        self._rest: list[Any] = []
        self._error: BaseException | None = None
        self._ended = False

    def add(self, values: list[Any]) -> None:
        if self._error is not None:
            raise self._error
        if self._thread is None:
            self._ended = False
            self._thread = threading.Thread(target=self._work, name="relxml-load", daemon=True)
            self._thread.start()
        self._queue.put(values)

    def close(self) -> None:
        """Wait until every row is in the table. The sink may then be used again."""
        self.stop()
        if self._error is not None:
            raise self._error
        rest, self._rest = self._rest, []
        insert_rows(self._connection, rest)

    def stop(self) -> None:
        """Wait until the connection is free."""
        if self._thread is not None:
            self._queue.put(None)
            self._thread.join()
            self._thread = None

    def _work(self) -> None:
        try:
            self._connection.executemany(_statement(_MOST_ROWS), self._portions())
        except BaseException as error:
            self._error = error
            while not self._ended and self._queue.get() is not None:
                pass

    def _portions(self) -> Iterator[list[Any]]:
        step = _MOST_ROWS * WIDTH
        while (values := self._queue.get()) is not None:
            self._rest += values
            while len(self._rest) >= step:
                yield self._rest[:step]
                del self._rest[:step]
        self._ended = True
