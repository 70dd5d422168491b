"""Copying one committed state of a database into one plain file, while others go on writing."""

from __future__ import annotations

import os
from contextlib import closing
from typing import TYPE_CHECKING

import apsw

from relxml.errors import StorageError, printable
from relxml.store.failures import translate
from relxml.xmlio.atomic_file import replacing

if TYPE_CHECKING:
    from relxml.store.file import DatabaseFile

_PAGES_AT_ONCE = 4096


def backup(file: DatabaseFile, path: str | os.PathLike[str]) -> None:
    """Whatever happens, `path` holds what it held before or a whole copy."""
    label = printable(os.fspath(path))
    if obstacle := _obstacle(file, os.fspath(path)):
        raise StorageError(f"cannot write a backup to {label}: {obstacle}")
    with closing(file.snapshot()) as view, replacing(path) as target:
        try:
            with closing(apsw.Connection(target.name)) as copy:
                # Nobody sees the file before it is whole and synced, so it needs no journal.
                copy.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF").fetchall()
                with copy.backup("main", view.session.connection, "main") as copying:
                    while not copying.step(_PAGES_AT_ONCE):
                        pass  # In steps, so that Ctrl-C is noticed.
        except apsw.Error as error:
            raise translate(error, label) from error


def _obstacle(file: DatabaseFile, path: str) -> str | None:
    if not os.path.exists(path):
        return _journal_beside(path) if "\0" not in path else None
    if not os.path.isfile(path):
        return "it is not a regular file"
    own = (file.path + suffix for suffix in ("", "-wal", "-shm"))
    if any(os.path.exists(name) and os.path.samefile(name, path) for name in own):
        return "it is the database itself"
    return _journal_beside(path)


def _journal_beside(path: str) -> str | None:
    """SQLite would apply another database's journal to the copy, and so ruin it."""
    for suffix in ("-wal", "-journal"):
        if os.path.exists(journal := os.path.realpath(path) + suffix):
            name = printable(os.path.basename(journal))
            return f"{name} shows that a database of that name is open, or was not closed"
    return None
