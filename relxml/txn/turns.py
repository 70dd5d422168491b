"""Lets the threads of a process run their short statements one after the other.

Python runs one thread at a time, and changes threads at every call into SQLite. Statements that
overlap therefore gain nothing, and pay for dozens of switches and a connection each. Nothing
depends on a turn for its correctness: one that is kept for long is simply taken away.
"""

from __future__ import annotations

import threading
from time import monotonic
from typing import Final

_LONGEST_TURN: Final = 0.02


class Turns:
    """`with turns:` waits for a turn. Whoever is about to wait for more calls `give_up`."""

    def __init__(self) -> None:
        self._line = threading.Lock()
        self._turn = threading.Lock()
        self._handing_over = threading.Lock()
        self._holder: int | None = None
        self._since = 0.0

    def __enter__(self) -> None:
        with self._line:
            self.jump_the_line()

    def jump_the_line(self) -> None:
        """Take one of the next turns, as the thread with the writer should."""
        if self._holder == threading.get_ident():
            return
        patience = max(0.0, self._since + _LONGEST_TURN - monotonic())
        is_free = self._turn.acquire(timeout=patience)
        with self._handing_over:
            if not is_free:
                # It may have been given up just now. If not, it changes hands as it is.
                self._turn.acquire(blocking=False)
            self._holder, self._since = threading.get_ident(), monotonic()

    def give_up(self) -> None:
        with self._handing_over:
            if self._holder == threading.get_ident() and self._turn.locked():
                self._holder = None
                self._turn.release()

    def __exit__(self, *_: object) -> None:
        self.give_up()
