"""`connect` and the `Database` that it returns."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

from relxml.errors import Error, StorageError, TransactionError
from relxml.limits import Limits
from relxml.options import Options, Settings, request_of
from relxml.result import Origin, Result, check_is_query, check_no_value, run_query
from relxml.runtime.statement import Request, Statement, prepare
from relxml.store.file import DatabaseFile
from relxml.store.layout import DEFAULT_PAGE_SLOTS
from relxml.xmlio.file_access import AnyPath, FileAccess

if TYPE_CHECKING:
    from relxml.derived.catalog import Table
    from relxml.store.guide_report import GuideEntry
    from relxml.store.writer import Dependents
    from relxml.transaction import Transaction, Transactions
    from relxml.txn.access import Access
    from relxml.txn.lock_manager import LockInfo
    from relxml.xmlio.source import Progress

_DEFAULT_LIMITS = Limits()
_Value = TypeVar("_Value")


def connect(
    path: AnyPath,
    *,
    readonly: bool = False,
    timeout: float = 30.0,
    file_roots: Iterable[AnyPath] | None = None,
    limits: Limits = _DEFAULT_LIMITS,
    page_slots: int = DEFAULT_PAGE_SLOTS,
) -> Database:
    """Open a database, and create it if there is none. `":memory:"` is a throwaway one."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fsdecode(path):
        raise StorageError(f"{path!r} is not the path of a database")
    file = DatabaseFile(
        os.fsdecode(path), readonly=readonly, timeout=timeout, page_slots=page_slots
    )
    file.dependents = _upkeep
    return Database(file, Settings(FileAccess(file_roots), limits))


def _upkeep() -> Dependents:
    from relxml.derived.upkeep import Upkeep

    return Upkeep()


class _Thread(threading.local):
    transaction: Transaction | None = None
    """The last one that this thread began with BEGIN."""

    @property
    def is_in_transaction(self) -> bool:
        return self.transaction is not None and self.transaction._fate is None


class Database:
    """One database file. Threads may share it."""

    def __init__(self, file: DatabaseFile, settings: Settings) -> None:
        self._file = file
        self._settings = settings
        self._origin = Origin(file, settings)
        self._thread = _Thread()

    def close(self) -> None:
        """Roll back what is open and close the file. Its stored nodes can no longer be read."""
        self._file.close()
        if "_transactions" in vars(self):
            self._transactions.abort_all()
        if "_access" in vars(self) or (self._file.is_writable and self._file.has_lock_file()):
            self._access.close()

    def __enter__(self) -> Database:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database {self._file.label}{' (closed)' if self._file.closed else ''}>"

    # Documents

    def load(
        self,
        source: Any,
        name: str | None = None,
        *,
        replace: bool = False,
        dtd: AnyPath | None = None,
        external_entities: bool = False,
        base_uri: str | None = None,
        progress: Progress | None = None,
    ) -> str:
        """Store a document from a path, a binary file or an lxml tree, and return its name."""
        from relxml import documents
        from relxml.xmlio.reader import ReadOptions, Source

        source = Source.of(source)
        name = documents.checked_name(source.name if name is None else name)
        options = ReadOptions(dtd, external_entities, self._settings.limits, progress)
        with self._access.changing_document(name) as writer:
            documents.load(writer, source, name, options, replace, base_uri)
        return name

    def loads(
        self,
        text: str | bytes,
        name: str,
        *,
        replace: bool = False,
        dtd: AnyPath | None = None,
        external_entities: bool = False,
        base_uri: str | None = None,
    ) -> str:
        """Store a document from its text, and return its name."""
        from relxml.xmlio.reader import Source

        return self.load(
            Source.of_text(text, name),
            name,
            replace=replace,
            dtd=dtd,
            external_entities=external_entities,
            base_uri=base_uri,
        )

    def load_all(
        self,
        source: AnyPath,
        *,
        replace: bool = False,
        dtd: AnyPath | None = None,
        external_entities: bool = False,
        progress: Progress | None = None,
        on_error: Callable[[Error], object] | None = None,
    ) -> list[str]:
        """Store the documents of a folder, a glob or an archive, and return their names.

        If any file fails, none is stored; unless `on_error` is given, which then gets each error.
        """
        from relxml import documents
        from relxml.xmlio.reader import ReadOptions

        options = ReadOptions(dtd, external_entities, self._settings.limits, progress)
        with self._access.changing_any_document() as writer:
            return documents.load_all(writer, source, options, replace, on_error)

    def documents(self) -> list[str]:
        """The names of the documents, in the order in which they were loaded."""
        return self._file.shared_snapshot().document_names()

    def drop(self, name: str) -> None:
        """Remove a document."""
        with self._access.changing_document(str(name)) as writer:
            writer.drop(name)

    def export(self, name: str, target: Any) -> None:
        """Write a document as UTF-8 to a path or a binary file."""
        from relxml import documents

        documents.export(self._file.shared_snapshot(), name, target)

    def dumps(self, name: str) -> str:
        """The text of a document."""
        from relxml.store.export import document_pieces

        return "".join(document_pieces(self._file.shared_snapshot().require_document(name)))

    def guide(self, doc: str | None = None) -> list[GuideEntry]:
        """The paths that occur in one document or in all, with counts and sample values."""
        from relxml.store.guide_report import guide_report

        return guide_report(self._file.shared_snapshot(), doc)

    # Statements

    def query(self, text: str, **options: Unpack[Options]) -> Result:
        """Run XPath or XQuery on a snapshot, or in the transaction that this thread began."""
        request = request_of(text, options, self._settings)
        statement = prepare(request)
        check_is_query(statement)
        return self._execute(statement, request)

    def update(self, text: str, *, once: str | None = None, **options: Unpack[Options]) -> None:
        """Run one XQuery Update statement, atomically; with a token `once`, at most one time."""
        request = request_of(text, options, self._settings)
        check_no_value(self._execute(prepare(request), request, once))

    def execute(self, text: str, **options: Unpack[Options]) -> Result:
        """Run a query, an update or a transaction word."""
        request = request_of(text, options, self._settings)
        return self._execute(prepare(request), request)

    def _execute(self, statement: Statement, request: Request, once: str | None = None) -> Result:
        if statement.program.has_transaction_words or self._thread.is_in_transaction:
            if once is not None:
                raise TransactionError("once= is for an update that is a transaction of its own")
            return self._transactions.execute(statement, request)
        if not statement.program.updating:
            return run_query(statement, request, self._file.shared_snapshot(), self._origin)
        if not self._access.update_alone(statement, request, once):
            self._transactions.update(statement, request, once)
        return Result(tuple, self._origin)

    def explain(self, text: str, **options: Unpack[Options]) -> str:
        """The plan of a statement as text, and the locks that a transaction would take for it."""
        from relxml.runtime.explain import explain
        from relxml.txn.explain import explain_locks

        request = request_of(text, options, self._settings)
        statement = prepare(request)
        plan = explain(statement, request, self._file).rstrip("\n")
        return f"{plan}\n\n{explain_locks(statement, request, self._file.shared_snapshot())}"

    # Transactions

    def transaction(
        self, isolation: str = "serializable", *, timeout: float | None = None
    ) -> Transaction:
        """Start a transaction. `timeout` bounds each wait for a lock, in seconds."""
        return self._transactions.begin(isolation, timeout)

    def run_transaction(
        self,
        function: Callable[[Transaction], _Value],
        isolation: str = "serializable",
        *,
        timeout: float | None = None,
    ) -> _Value:
        """Call `function` in a transaction, again after each deadlock, and return its value."""
        return self._transactions.run(function, isolation, timeout)

    @property
    def in_transaction(self) -> bool:
        """Whether this thread has a transaction open that it began with `execute("BEGIN")`."""
        return self._thread.is_in_transaction

    def locks(self) -> list[LockInfo]:
        """What each transaction on this file, in any process, holds and waits for."""
        return self._access.locks()

    @cached_property
    def _access(self) -> Access:
        from relxml.txn.access import Access

        return Access(self._file)

    @cached_property
    def _transactions(self) -> Transactions:
        from relxml.transaction import Transactions

        return Transactions(self._access, self._origin, self._thread)

    # Side tables and text indexes

    def create_table(
        self,
        name: str,
        rows: str,
        columns: Mapping[str, str],
        *,
        namespaces: Mapping[str, str] | None = None,
    ) -> None:
        """Make a SQL table that has a row for each node of the path `rows`, now and from now on."""
        from relxml.derived import catalog

        with self._access.changing_derived() as writer:
            catalog.create_table(writer, name, rows, columns, namespaces)

    def tables(self) -> list[Table]:
        """The side tables, as they were defined."""
        from relxml.derived import catalog

        return catalog.tables(self._file.shared_snapshot())

    def drop_table(self, name: str) -> None:
        """Remove a side table."""
        from relxml.derived import catalog

        with self._access.changing_derived() as writer:
            catalog.drop(writer, catalog.TABLE, name)

    def create_text_index(self, path: str, *, namespaces: Mapping[str, str] | None = None) -> None:
        """Let `ft:search` find the elements that `path` selects, now and from now on."""
        from relxml.derived import catalog

        with self._access.changing_derived() as writer:
            catalog.create_text_index(writer, path, namespaces)

    def text_indexes(self) -> list[str]:
        """The path of each text index."""
        from relxml.derived import catalog

        return catalog.text_indexes(self._file.shared_snapshot())

    def drop_text_index(self, path: str) -> None:
        """Remove the text index that was made with this text of a path."""
        from relxml.derived import catalog

        with self._access.changing_derived() as writer:
            catalog.drop(writer, catalog.TEXT_INDEX, path)

    # Maintenance

    def check(self) -> list[str]:
        """The problems found in the stored structure; none if it is sound."""
        from relxml.store.maintenance.check import check

        view = self._file.snapshot()
        if (problems := check(view)) or not view.has_derived:
            return problems
        from relxml.derived import catalog

        return catalog.problems(view)

    def vacuum(self) -> None:
        """Repack the pages and give free space back. Nodes keep their identity."""
        from relxml.store.maintenance.vacuum import vacuum

        with self._access.excluding_all():
            vacuum(self._file)

    def backup(self, path: AnyPath) -> None:
        """Copy the database while it is in use."""
        from relxml.store.maintenance.backup import backup

        backup(self._file, path)
