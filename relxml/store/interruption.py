"""Lets a timeout and Ctrl-C stop a long SQL statement: SQLite calls into Python now and then."""

from __future__ import annotations

import apsw

from relxml.model.watch import watch

_INSTRUCTIONS_BETWEEN_CALLS = 4_000_000


def enable(connection: apsw.Connection) -> None:
    connection.set_progress_handler(_check, _INSTRUCTIONS_BETWEEN_CALLS)


def _check() -> bool:
    if watch.check is not None:
        watch.check()
    return False
