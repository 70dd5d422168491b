"""Where the nodes of a projection stand in the file. The offsets are kept on disk."""

from __future__ import annotations

import tempfile
from array import array
from contextlib import suppress

_BUFFERED_ROWS = 1 << 16
_ROW_BYTES = 2 * array("q").itemsize


class Spans:
    """Two offsets for each row of the projection, by its number in load order.

    `start` is where the node begins. An element's `close` is where its end tag begins; it means
    nothing for an empty-element tag or another kind of node.
    """

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (`discard` closes it)
        self._buffer = array("q", [0, 0])  # The first row is the document's.
        self._flushed = 0

    def add(self, start: int, rows_after: int = 0) -> int:
        """Record a node, and pass over the rows of its attributes. Gives the node's number."""
        buffer = self._buffer
        number = self._flushed + len(buffer) // 2
        buffer.append(start)
        buffer.append(0)
        if rows_after:
            buffer.frombytes(bytes(_ROW_BYTES * rows_after))
        return number

    def close(self, number: int, offset: int) -> None:
        if number >= self._flushed:
            self._buffer[2 * (number - self._flushed) + 1] = offset
        else:
            self._file.seek(number * _ROW_BYTES + _ROW_BYTES // 2)
            self._file.write(array("q", [offset]))

    def checkpoint(self) -> None:
        if len(self._buffer) >= 2 * _BUFFERED_ROWS:
            self._file.seek(self._flushed * _ROW_BYTES)
            self._file.write(self._buffer)
            self._flushed += len(self._buffer) // 2
            del self._buffer[:]

    def __getitem__(self, number: int) -> tuple[int, int]:
        if number >= self._flushed:
            index = 2 * (number - self._flushed)
            return self._buffer[index], self._buffer[index + 1]
        self._file.seek(number * _ROW_BYTES)
        start, close = array("q", self._file.read(_ROW_BYTES))
        return start, close

    def __len__(self) -> int:
        return self._flushed + len(self._buffer) // 2

    def discard(self) -> None:
        with suppress(OSError):
            self._file.close()
