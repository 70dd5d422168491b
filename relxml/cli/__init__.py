"""The `relxml` command. It mirrors the public API and holds no logic of the database's."""

from __future__ import annotations

import gc
import os
import signal
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Run the command line and exit: with 0 if done, 1 if it failed, 2 for wrong usage."""
    try:
        # Unwinding, rather than dying at once, removes temporary files.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit("Terminated."))
        # Imports and rows make many objects and hardly a cycle, so searching for one is wasted.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        _prepare_streams()
        from relxml.cli.program import run

        status = run(sys.argv[1:])
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit("Aborted!")
    gc.freeze()  # This spares the last search, as Python exits.
    sys.exit(status)


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode, closefd=False))
    # XML without a declaration is UTF-8, whatever the locale. Buffered, whatever `python -u` says.
    sys.stdout = os.fdopen(
        sys.stdout.fileno(),
        "w",
        encoding="utf-8",
        errors="backslashreplace",
        newline="\n",
        closefd=False,
    )
