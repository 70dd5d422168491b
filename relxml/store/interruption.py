"""Lets a timeout and Ctrl-C stop a long SQL statement: SQLite calls into Python now and then."""

from __future__ import annotations

import threading
from collections.abc import Callable

import apsw

_INSTRUCTIONS_BETWEEN_CALLS = 4_000_000


class _Watch(threading.local):
    check: Callable[[], None] | None = None
    """Raises if the statement that this thread is running should stop."""


watch = _Watch()


def enable(connection: apsw.Connection) -> None:
    connection.set_progress_handler(_check, _INSTRUCTIONS_BETWEEN_CALLS)


def _check() -> bool:
    if watch.check is not None:
        watch.check()
    return False
