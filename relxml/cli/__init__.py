"""The `relxml` command. It mirrors the public API and holds no logic of the database's."""

from __future__ import annotations

import io
import signal
import sys


def main() -> None:
    """Run the command line and exit: with 0 if done, 1 if it failed, 2 for wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # XML without a declaration is UTF-8, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    # Unwinding, rather than dying at once, removes temporary files.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Terminated."))
    try:
        from relxml.cli.program import program

        program(prog_name="relxml")
    except KeyboardInterrupt:
        sys.exit("Aborted!")
