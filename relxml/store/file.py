"""An open database file: a pool of connections that hands out snapshots and the writer."""

from __future__ import annotations

import os
import threading
import time
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING

import apsw

from relxml.errors import LockTimeout, StorageError, printable
from relxml.model.node import next_tree_number
from relxml.store import schema
from relxml.store.failures import translate
from relxml.store.layout import DEFAULT_PAGE_SLOTS, Geometry
from relxml.store.presence import Presence
from relxml.store.session import Session, State
from relxml.store.view import View

if TYPE_CHECKING:
    from relxml.store.writer import Dependents, Writer

MEMORY = ":memory:"
LOCK_FILE_SUFFIX = "-locks"
CACHE_KIB = 96 * 1024
_IDLE_SESSIONS = 8
_CHECKPOINT_PAGES = 16384
_SMALLEST_DATABASE = 512


class DatabaseFile:
    """Safe to share between threads. `":memory:"` is a private temporary file."""

    def __init__(
        self,
        path: str,
        *,
        readonly: bool = False,
        timeout: float = 30.0,
        page_slots: int = DEFAULT_PAGE_SLOTS,
        vfs: str | None = None,
        cache_kib: int = CACHE_KIB,
    ) -> None:
        page_bits = Geometry.of(page_slots).bits
        self.temporary = path == MEMORY
        self.label = printable(path)
        self.readonly = readonly
        self.is_writable = False
        self.timeout = timeout
        self.tree = next_tree_number()
        self.dependents: Callable[[], Dependents] | None = None
        """Makes what keeps side tables and text indexes current; called only if there are any."""
        self.tracer: Callable[[str], None] | None = None
        """Called with the text of each SQL statement that reads or changes nodes."""
        self.is_projection = False
        """Whether it holds only some nodes of a file, so that others must be given copies."""
        self.closed = False
        self._vfs = vfs
        self._cache_kib = cache_kib
        self._idle: list[Session] = []
        self._sessions: set[Session] = set()
        self._latest = threading.local()
        self._writing = threading.Lock()
        folder = _temporary_folder() if self.temporary else None
        self.path = os.path.join(folder, "memory.db") if folder else os.path.realpath(path)
        presence = Presence.enter(self.path)
        self._finalizer = weakref.finalize(
            self, _close, self._sessions, presence, folder, os.getpid()
        )
        try:
            self._open(page_bits)
            if not self.temporary:
                presence.show()
        except BaseException:
            self.close()
            raise

    def _open(self, page_bits: int) -> None:
        exists = os.path.exists(self.path)
        may_create = self.temporary or not self.readonly
        if not exists and not may_create:
            raise StorageError(f"{self.label} does not exist")
        # SQLite would take a file of one byte for an empty database and overwrite it.
        if exists and 0 < os.path.getsize(self.path) < _SMALLEST_DATABASE:
            raise StorageError(f"{self.label} is not a relxml database")
        try:
            connection = self._connect()
            if may_create:
                schema.create_if_empty(connection.connection, page_bits)
            schema.verify(connection.connection, self.label)
            if may_create and not connection.connection.readonly("main"):
                self._use_wal(connection.connection)
                self.is_writable = not self.readonly
        except apsw.Error as error:
            raise translate(error, self.label) from error
        self._idle.append(connection)
        self.snapshot().close()

    def _use_wal(self, connection: apsw.Connection) -> None:
        # Changing the journal mode does not wait for other connections by itself.
        deadline = time.monotonic() + self.timeout
        while True:
            try:
                connection.pragma("journal_mode", "wal")
                return
            except apsw.BusyError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.005)

    def _connect(self) -> Session:
        # Even a reader opens for writing where it can: only then is the WAL removed on close.
        name, flags = self.path, apsw.SQLITE_OPEN_READWRITE | apsw.SQLITE_OPEN_CREATE
        if os.path.exists(name) and not os.path.exists(f"{name}-wal") and _frozen(name):
            from urllib.parse import quote

            name = f"file:{quote(name)}?immutable=1"
            flags = apsw.SQLITE_OPEN_READONLY | apsw.SQLITE_OPEN_URI
        connection = apsw.Connection(name, flags, self._vfs, statementcachesize=256)
        session = Session(connection)
        self._sessions.add(session)
        connection.set_busy_timeout(int(min(self.timeout, 2_000_000) * 1000))
        connection.execute(
            f"PRAGMA cache_size = -{self._cache_kib};"
            f"PRAGMA synchronous = {'OFF' if self.temporary else 'FULL'};"
            f"PRAGMA wal_autocheckpoint = {_CHECKPOINT_PAGES};"
            f"PRAGMA journal_size_limit = {_CHECKPOINT_PAGES * 4096}"
        ).fetchall()
        return session

    def take(self) -> Session:
        """A connection with no transaction open; the most recently used has the warmest cache."""
        if self.closed:
            raise StorageError(f"{self.label} has been closed")
        try:
            return self._idle.pop()
        except IndexError:
            pass
        try:
            return self._connect()
        except apsw.CantOpenError as error:
            raise StorageError(
                f"{self.label} cannot be opened once more, with {len(self._sessions)} snapshots "
                "held: let go of old results and nodes, or raise the limit on open files"
            ) from error
        except apsw.Error as error:
            raise translate(error, self.label) from error

    def give_back(self, session: Session) -> None:
        """End the connection's transaction, if it has one, and keep it for the next."""
        try:
            if session.connection.in_transaction:
                session.connection.execute("ROLLBACK")
            if not self.closed and len(self._idle) < _IDLE_SESSIONS:
                self._idle.append(session)
                return
        except apsw.Error:
            pass  # Closing the connection ends the transaction just as well.
        self._sessions.discard(session)
        _close_connection(session.connection)

    def _begin(self, statement: str, timeout: float | None = None) -> tuple[Session, State]:
        session = self.take()
        try:
            if timeout is None:
                return session, session.begin(statement)
            session.connection.set_busy_timeout(int(min(timeout, 2_000_000) * 1000))
            try:
                return session, session.begin(statement)
            finally:
                session.connection.set_busy_timeout(int(min(self.timeout, 2_000_000) * 1000))
        except BaseException as error:
            session.forget()
            self.give_back(session)
            if isinstance(error, apsw.Error):
                raise translate(error, self.label) from error
            raise

    def snapshot(self, kind: type[View] = View) -> View:
        """The committed state, which stays readable until the view is closed or collected."""
        return kind(self, *self._begin("BEGIN"))

    def shared_snapshot(self) -> View:
        """Like `snapshot`, but a thread's results of one state share one view. Never close it."""
        session, state = self._begin("BEGIN")
        reference = getattr(self._latest, "view", None)
        view: View | None = reference() if reference else None
        if view is not None and view.commit_number == state.commit_number:
            self.give_back(session)
            return view
        if view is not None:
            view.release_cache()
        view = View(self, session, state)
        self._latest.view = weakref.ref(view)
        return view

    def has_lock_file(self) -> bool:
        return os.path.lexists(self.path + LOCK_FILE_SUFFIX)

    def check_writable(self) -> None:
        if not self.is_writable:
            raise StorageError(f"{self.label} {'was opened' if self.readonly else 'is'} read-only")

    def begin_write(self, timeout: float | None = None) -> Writer:
        """The one writer, after waiting for it for at most `timeout` seconds."""
        from relxml.store.writer import Writer

        self.check_writable()
        wait = self.timeout if timeout is None else timeout
        # Threads queue here, because SQLite's own waiting is a sleep that favours newcomers.
        if not self._writing.acquire(timeout=min(wait, threading.TIMEOUT_MAX)):
            raise LockTimeout(f"another thread kept writing to {self.label} past the timeout")
        try:
            return Writer(self, *self._begin("BEGIN IMMEDIATE", timeout), self._writing.release)
        except BaseException:
            self._writing.release()
            raise

    def close(self) -> None:
        """Close every connection, those of live snapshots too."""
        self.closed = True
        self._idle.clear()
        self._finalizer()


def _frozen(path: str) -> bool:
    """Whether a file is where no WAL can be made beside it, such as on a read-only medium."""
    return not os.access(os.path.dirname(path), os.W_OK)


def _temporary_folder() -> str:
    import tempfile

    return tempfile.mkdtemp(prefix="relxml-")


def _close_connection(connection: apsw.Connection) -> None:
    """Stops the SQL statement that another thread may be running on it."""
    while True:
        try:
            connection.close(force=True)
            return
        except apsw.ThreadingViolationError:
            connection.interrupt()
            time.sleep(0.001)


def _close(sessions: set[Session], presence: Presence, folder: str | None, owner: int) -> None:
    if os.getpid() != owner:
        return  # A forked child must not close, or remove, what its parent is using.
    with presence.leaving():
        while sessions:
            _close_connection(sessions.pop().connection)
    if folder:
        import shutil

        shutil.rmtree(folder, ignore_errors=True)
