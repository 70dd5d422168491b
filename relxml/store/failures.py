"""SQLite's errors as relxml's."""

from __future__ import annotations

import apsw

from relxml.errors import Error, LimitError, LockTimeout, StorageError

_CAUSES: dict[type[apsw.Error], str] = {
    apsw.NotADBError: "is not a relxml database",
    apsw.CorruptError: "is damaged",
    apsw.FullError: "cannot grow: the disk is full",
    apsw.ReadOnlyError: "is read-only",
    apsw.CantOpenError: "cannot be opened",
    apsw.IOError: "could not be read or written",
    apsw.ConnectionClosedError: "has been closed",
}


def translate(error: apsw.Error, path: str) -> Error:
    """The relxml error for what SQLite reported about the file `path`."""
    if isinstance(error, apsw.BusyError):
        return LockTimeout(f"another connection kept writing to {path} past the timeout")
    if isinstance(error, apsw.TooBigError):
        return LimitError("a value exceeds SQLite's fixed limit of 1,000,000,000 bytes")
    return StorageError(f"{path} {_CAUSES.get(type(error), 'cannot be used')} ({error})")
