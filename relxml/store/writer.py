"""The one open write transaction of a database. Every change to stored nodes goes through it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

import apsw

from relxml.errors import DocumentError, StorageError, printable
from relxml.limits import Limits
from relxml.store import totals
from relxml.store.edits import Edits
from relxml.store.failures import translate
from relxml.store.guide import Guide
from relxml.store.layout import Geometry
from relxml.store.session import Session, State
from relxml.store.view import Bindings, View

if TYPE_CHECKING:
    from relxml.store.file import DatabaseFile
    from relxml.store.loading.loader import Fill, Loader

_DEFAULT_LIMITS = Limits()


class Dependents(Protocol):
    """What is derived from the documents, and so must change in the same commit."""

    def before_edits(self, writer: Writer, edits: Edits) -> None: ...

    def after_edits(self, writer: Writer, new_ids: Iterable[int]) -> None: ...

    def before_drop(self, writer: Writer, document: int) -> None: ...

    def after_load(self, writer: Writer, documents: list[int]) -> None: ...


class Writer:
    """Must end in `commit` or `rollback`; as a context manager it sees to that.

    After an error from `apply` or `drop`, only `rollback` is safe.
    """

    def __init__(
        self, file: DatabaseFile, session: Session, state: State, release: Callable[[], None]
    ) -> None:
        self.file = file
        self.connection = session.connection
        self.geometry = Geometry(state.page_bits)
        self.next_page = state.next_page
        self.next_id = state.next_id
        self.has_derived = state.has_derived
        self.is_open = True
        self.gains: Counter[int] = Counter()
        """By name and level, the rows added less those removed, as `xml_total` does not yet say."""
        self._session = session
        self._state = state
        self._release = release
        self._view: View | None = None
        self._is_layout_stale = False
        self._loader: Loader | None = None
        self._loaded: list[int] = []
        self._changes = self._total_changes()

    def _total_changes(self) -> int:
        with self.translating():
            return self.connection.total_changes()

    @property
    def guide(self) -> Guide:
        return self._session.guide

    @property
    def view(self) -> View:
        """The uncommitted state. It can be read only until the next change."""
        self._finish_loading()
        if self._view is None:
            if not self.is_open:
                raise StorageError(f"the write to {self.file.label} has ended")
            self._save_gains()
            if self._is_layout_stale:
                self._session.read_layout(self._state.layout_version)
                self._is_layout_stale = False
            state = self._state._replace(next_id=self.next_id, has_derived=self.has_derived)
            self._view = View(self.file, self._session, state, owns_session=False)
        return self._view

    def _save_gains(self) -> None:
        if self.gains:
            totals.add(self, self.gains)
            self.gains.clear()

    def changed(self) -> None:
        """Say that rows have changed, so that nothing read before is used again."""
        if self._view is not None:
            self._view.close()
            self._view = None

    def layout_changed(self) -> None:
        """Say that `pg_run` has changed."""
        self._state = self._state._replace(layout_version=self._state.layout_version + 1)
        self._is_layout_stale = True
        self.changed()

    # Statements

    @contextmanager
    def translating(self) -> Iterator[None]:
        """Turn SQLite's errors into relxml's."""
        try:
            yield
        except apsw.Error as error:
            raise translate(error, self.file.label) from error

    def execute(self, sql: str, bindings: Bindings = ()) -> apsw.Cursor:
        if self.file.tracer:
            self.file.tracer(sql)
        try:
            return self.connection.execute(sql, bindings)
        except apsw.Error as error:
            raise translate(error, self.file.label) from error

    def execute_many(self, sql: str, rows: Iterable[Any]) -> None:
        if self.file.tracer:
            self.file.tracer(sql)
        with self.translating():
            self.connection.executemany(sql, rows)

    # Changes

    def _dependents(self) -> Dependents | None:
        return self.file.dependents() if self.has_derived and self.file.dependents else None

    def apply(self, edits: Edits, first_id: int | None = None) -> None:
        """Apply the edits of one statement; its new nodes are numbered from `first_id`."""
        from relxml.store import editing

        self._finish_loading()
        dependents = self._dependents()
        with self.translating():
            if dependents:
                dependents.before_edits(self, edits)
            unused = self.next_id
            self.next_id = first = unused if first_id is None else first_id
            editing.apply(self, edits)
            new_ids = range(1 - self.next_id, 1 - first)
            self.next_id = max(self.next_id, unused)
            self.changed()
            if dependents:
                dependents.after_edits(self, new_ids)

    def load(
        self,
        name: str,
        fill: Fill,
        *,
        replace: bool = False,
        limits: Limits = _DEFAULT_LIMITS,
        label: str | None = None,
    ) -> int:
        """Store a document and give its row id. One that is refused leaves nothing behind."""
        from relxml.store.loading.loader import Loader

        with self.translating():
            old = self._document_id(name)
            if old is not None and not replace:
                raise DocumentError(
                    f"a document named '{printable(name)}' is stored already; choose another "
                    "name, or replace it with replace=True or --replace",
                    label,
                )
            self._loader = self._loader or Loader(self, limits)
            document, info = self._loader.load(fill, label or name)
            self.layout_changed()
            if old is not None:
                self._drop(old)
            self._loader.name(document, name, info)
            self._loaded.append(document)
        return document

    def _finish_loading(self) -> None:
        if self._loader is not None:
            loader, self._loader = self._loader, None
            loaded, self._loaded = self._loaded, []
            with self.translating():
                loader.finish()
                if loaded and (dependents := self._dependents()):
                    dependents.after_load(self, loaded)

    def _document_id(self, name: str) -> int | None:
        found: int | None = self.execute(
            "SELECT node FROM xml_document WHERE name = ?", (name,)
        ).get
        return found

    def drop(self, name: str) -> None:
        """Remove a document."""
        document = self.view.require_document(name).row.id
        with self.translating():
            self._drop(document)

    def _drop(self, document: int) -> None:
        from relxml.store import editing

        # The view is taken before loading has finished, which spares rebuilding the value index.
        loader, self._loader = self._loader, None
        try:
            if document in self._loaded:
                self._loaded.remove(document)
            elif dependents := self._dependents():
                dependents.before_drop(self, document)
            editing.drop_document(self, self.view.rows_by_id((document,))[document])
            self.execute("DELETE FROM xml_document WHERE node = ?", (document,))
            self.changed()
        finally:
            self._loader = loader

    def replace_paths(self, paths: list[tuple[int | None, int]]) -> None:
        """Make these pairs of a parent and a name the whole guide. Only `commit` may follow."""
        self.execute("DELETE FROM xml_path; UPDATE xml_state SET guide_epoch = guide_epoch + 1")
        numbered = ((id, *path) for id, path in enumerate(paths))
        self.execute_many("INSERT INTO xml_path VALUES (?, ?, ?)", numbered)

    def use_token(self, token: str) -> bool:
        """Record a token; give `False` if a committed update has recorded it before."""
        self.execute("INSERT OR IGNORE INTO xml_once VALUES (?)", (token,))
        return self.connection.changes() > 0

    # The end

    def commit(self) -> int:
        """Make the changes durable, and give the number of the state that they lead to."""
        try:
            self._finish_loading()
            self._save_gains()
            number = self._state.commit_number
            if self._total_changes() != self._changes:
                number += 1
                self._save(number)
            if self._is_layout_stale:
                self._session.forget_layout()
            self.execute("COMMIT")
        except BaseException:
            self.rollback()
            raise
        self._end()
        return number

    def _save(self, number: int) -> None:
        guide, state = self.guide, self._state
        if names := guide.names[state.names :]:
            self.execute_many(
                "INSERT INTO xml_name VALUES (?, ?, ?, ?, ?)",
                (
                    (id, guide.kinds[id], name.uri, name.local, name.prefix)
                    for id, name in enumerate(names, state.names)
                ),
            )
        if paths := guide.paths[state.paths :]:
            self.execute_many(
                "INSERT INTO xml_path VALUES (?, ?, ?)",
                ((path.id, path.parent and path.parent.id, path.name) for path in paths),
            )
        self.execute(
            "UPDATE xml_state "
            "SET next_page = ?, next_id = ?, commit_number = ?, layout_version = ?",
            (self.next_page, self.next_id, number, state.layout_version),
        )

    def rollback(self) -> None:
        if self.is_open:
            guide, state = self.guide, self._state
            if (len(guide.names), len(guide.paths)) != (state.names, state.paths):
                self._session.forget()
            self._session.forget_layout()
            self._end()

    def _end(self) -> None:
        self.is_open = False
        self._loader = None
        self.changed()
        try:
            self.file.give_back(self._session)
        finally:
            self._release()

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.rollback()
        elif self.is_open:
            self.commit()
