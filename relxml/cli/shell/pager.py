"""Showing a result on a terminal: directly if it fits, and otherwise through `$PAGER`."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

from relxml.cli.messages import inert
from relxml.cli.output import write_text


def page(pieces: Iterable[str]) -> None:
    screen = shutil.get_terminal_size()
    pager = os.environ.get("PAGER", shutil.which("less") or "")
    rest = map(inert, pieces)
    head = ""
    try:
        for piece in rest:
            head += piece
            if head.count("\n") >= screen.lines - 1 or len(head) > screen.lines * screen.columns:
                break
        else:
            pager = ""
    except Exception:
        write_text([head], sys.stdout.buffer)
        raise
    if pager:
        _through(pager, chain([head], rest))
    else:
        write_text(chain([head], rest), sys.stdout.buffer)


def _through(pager: str, pieces: Iterable[str]) -> None:
    process = subprocess.Popen(pager, shell=True, stdin=subprocess.PIPE)
    assert process.stdin
    try:
        with suppress(BrokenPipeError), process.stdin as pipe:
            write_text(pieces, pipe)
    finally:
        # The pager has the terminal until it ends, and Ctrl-C is then meant for it.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        process.wait()
        signal.signal(signal.SIGINT, handler)
