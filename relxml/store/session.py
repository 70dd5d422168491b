"""One SQLite connection, with the guide and the layout that it has read so far."""

from __future__ import annotations

from typing import NamedTuple

import apsw

from relxml.model.qname import QName
from relxml.store import interruption
from relxml.store.guide import Guide
from relxml.store.layout import Layout

_STATE = """
SELECT page_bits, next_page, next_id, commit_number, layout_version, guide_epoch,
    (SELECT max(id) + 1 FROM xml_name), (SELECT max(id) + 1 FROM xml_path),
    EXISTS (SELECT 1 FROM xml_derived)
FROM xml_state"""


class State(NamedTuple):
    """What a transaction reads first."""

    page_bits: int
    next_page: int
    next_id: int
    commit_number: int
    layout_version: int
    guide_epoch: int
    names: int
    paths: int
    has_derived: bool


class Session:
    """A connection serves one transaction at a time, and each sees a later state than the last."""

    def __init__(self, connection: apsw.Connection) -> None:
        self.connection = connection
        interruption.enable(connection)
        # Otherwise SQLite compiles a statement with a bound LIMIT again each time that it runs.
        connection.config(apsw.SQLITE_DBCONFIG_ENABLE_QPSG, 1)
        self.forget()

    def forget(self) -> None:
        """Drop what was read, because a transaction that changed it has been rolled back."""
        self.guide = Guide(-1)
        self.forget_layout()

    def forget_layout(self) -> None:
        self.layout = Layout(-1, ())

    def begin(self, statement: str) -> State:
        """Open a transaction and catch up with the state that it sees."""
        self.connection.execute(statement)
        state = State(*self.connection.execute(_STATE).get)
        if state.guide_epoch != self.guide.epoch:
            self.guide = Guide(state.guide_epoch)
        if (state.names, state.paths) != (len(self.guide.names), len(self.guide.paths)):
            self._read_guide()
        if state.layout_version != self.layout.version:
            self.read_layout(state.layout_version)
        return state

    def read_layout(self, version: int) -> None:
        runs = self.connection.execute("SELECT first, last, shift FROM pg_run ORDER BY first")
        self.layout = Layout(version, list(runs))

    def _read_guide(self) -> None:
        guide = self.guide
        for kind, uri, local, prefix in self.connection.execute(
            "SELECT kind, uri, local, prefix FROM xml_name WHERE id >= ? ORDER BY id",
            (len(guide.names),),
        ):
            guide.name_id(kind, QName(uri, local, prefix))
        for parent, name in self.connection.execute(
            "SELECT parent, name FROM xml_path WHERE id >= ? ORDER BY id", (len(guide.paths),)
        ):
            guide.extend(None if parent is None else guide.paths[parent], name)
