"""Tidies a database in one transaction, and then gives its free space back to the file system."""

from __future__ import annotations

from typing import TYPE_CHECKING

import apsw

from relxml.store.editing import deletion
from relxml.store.editing.repacking import repack, rows_in_order
from relxml.store.failures import translate

if TYPE_CHECKING:
    from relxml.store.file import DatabaseFile
    from relxml.store.writer import Writer


def vacuum(file: DatabaseFile) -> None:
    """Every node keeps its id, and every open snapshot its state."""
    with file.begin_write() as writer:
        deletion.reclaim(writer, deletion.EVERYTHING)
        repack(writer)
        paths = _paths_in_use(writer)
        writer.execute("DELETE FROM xml_total WHERE total = 0")
        writer.replace_paths(paths)
    _shrink(file)


def _paths_in_use(writer: Writer) -> list[tuple[int | None, int]]:
    """The parent and the name of each path that a row lies on, in the order of their new ids."""
    ids: dict[tuple[int | None, int], int] = {(None, 0): 0}
    chain = [0]
    for level, name in rows_in_order(writer.view, "s.level, s.name"):
        if level:
            del chain[level:]
            chain.append(ids.setdefault((chain[-1], name), len(ids)))
    return list(ids)


def _shrink(file: DatabaseFile) -> None:
    session = file.take()
    connection = session.connection
    patience = connection.pragma("busy_timeout")
    try:
        connection.execute("VACUUM")
        # A snapshot holds the old pages in the file. They go later, so there is no need to wait.
        connection.set_busy_timeout(0)
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
    except apsw.Error as error:
        raise translate(error, file.label) from error
    finally:
        connection.set_busy_timeout(patience)
        file.give_back(session)
