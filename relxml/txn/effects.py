"""All that one run of a statement gives or asks for. Nothing has been changed or written yet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from relxml.model.items import Value
from relxml.runtime.statement import Run
from relxml.store.edits import Edits

if TYPE_CHECKING:
    from pathlib import Path

Files: TypeAlias = Sequence[tuple["Path", bytes]]


class Effects(NamedTuple):
    value: Value = ()
    edits: Edits | None = None
    files: Files = ()
    """What `fn:put` is to write after the commit."""
    words: Sequence[str] = ()


def effects_of(run: Run) -> Effects:
    value, pending = run.value(), run.execution.pending
    if pending is None:
        return Effects(value)
    edits = pending.edits() or None
    if not pending.puts:
        return Effects(value, edits, (), pending.words)
    from relxml.update.puts import render_puts

    return Effects(value, edits, render_puts(pending), pending.words)


def write_files(files: Files) -> None:
    if files:
        from relxml.update.puts import write_puts

        write_puts(files)
