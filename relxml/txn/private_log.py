"""A transaction's writes, which reach the database only when they are replayed.

The writer that holds a replay is parked at the gate whenever no call is running here, and may be
gone by the next call.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic

from relxml.errors import QueryError, TransactionError
from relxml.store.edits import Edits
from relxml.store.private_view import PrivateView
from relxml.store.view import View
from relxml.store.writer import Writer
from relxml.txn.access import Access
from relxml.txn.claims import Claim
from relxml.txn.writer_gate import WriterGate

_Entry = tuple[Edits, int]
"""The edits of one statement, and the first of the ids reserved for their new nodes."""


class PrivateLog:
    def __init__(self, access: Access, timeout: float) -> None:
        self.written = Claim()
        """The facts of all the edits."""
        self.is_broken = False
        """Whether a replay has failed for good, as when a side table's column raises an error."""
        self._access = access
        self._file = access.file
        self._timeout = timeout
        self._entries: list[_Entry] = []
        self._writer: Writer | None = None
        self._base: View | None = None
        """The committed state under the writer's replay."""
        self._applied = 0
        self._replay_seconds = self._protected_until = 0.0

    @property
    def _gate(self) -> WriterGate:
        return self._access.coordinator().gate

    def __bool__(self) -> bool:
        return bool(self._entries)

    def append(self, edits: Edits, first_id: int, claim: Claim) -> None:
        self._entries.append((edits, first_id))
        self.written.facts += claim.facts

    @property
    def is_replayed(self) -> bool:
        """Whether `reading` is likely to be cheap."""
        return self._writer is not None and self._gate.is_parked(self._writer)

    def _take_writer(self) -> Writer:
        """The writer, with every entry applied."""
        writer, self._writer = self._writer, None
        is_fresh = writer is None or not self._gate.resume(writer)
        if writer is None or is_fresh:
            writer = self._gate.enter(self._file, self._timeout)
            self._base, self._applied, self._replay_seconds = None, 0, 0.0
        try:
            self._access.coordinator().turns.jump_the_line()
            started = monotonic()
            for entry in self._entries[self._applied :]:
                writer.apply(*entry)
        except BaseException:
            self._gate.leave(writer)
            raise
        now = monotonic()
        self._applied = len(self._entries)
        self._replay_seconds += now - started
        if is_fresh:
            self._protected_until = now + self._replay_seconds
        return writer

    @contextmanager
    def reading(self) -> Iterator[PrivateView]:
        """The committed state with the log on top. Afterwards the view reads from a copy."""
        try:
            writer = self._take_writer()
        except QueryError as error:
            self.is_broken = True
            raise TransactionError(
                f"the transaction has been rolled back, as its updates cannot be applied: {error}"
            ) from error
        try:
            self._base = self._base or self._file.snapshot()
            view = PrivateView(writer, self._base, partial(_replay, self._entries, self._applied))
            try:
                yield view
            finally:
                view.detach()
        except BaseException:
            # An interrupted statement may have taken SQLite's transaction with it.
            self._gate.leave(writer)
            raise
        self._writer = writer
        self._gate.park(writer, self._protected_until, self._replay_seconds)

    def commit(self, token: str | None) -> int | None:
        """Give the commit's number; `None` if nothing was done, because `token` had been used."""
        try:
            writer = self._take_writer()
        finally:
            self._access.coordinator().turns.give_up()
        self._base = None
        try:
            return writer.commit() if token is None or writer.use_token(token) else None
        finally:
            self._gate.leave(writer)

    def discard(self) -> None:
        writer, self._writer, self._base = self._writer, None, None
        if writer is not None and self._gate.resume(writer):
            self._gate.leave(writer)


def _replay(entries: list[_Entry], count: int, writer: Writer) -> None:
    for entry in entries[:count]:
        writer.apply(*entry)
