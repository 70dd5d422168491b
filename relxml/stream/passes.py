"""Editing a file: as many rounds of projection, evaluation and merge as its statements need.

Only the last round writes to the output. The others write drafts, in the temporary folder.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from relxml.errors import QueryError
from relxml.runtime.statement import Request, Statement
from relxml.stream.changes import Change
from relxml.stream.collecting import ChangeSet, target_ids
from relxml.stream.inference import infer
from relxml.stream.merge import Merge, expand_references
from relxml.stream.original import Draft, Original
from relxml.stream.rendering import Renderer
from relxml.stream.splicer import Splicer
from relxml.stream.spool import SpooledUpdates
from relxml.stream.workspace import Workspace
from relxml.xmlio.output import Write, writing
from relxml.xmlio.parser import ReadOptions
from relxml.xmlio.source import Source

Producer = Callable[[Write], bool]
"""Writes a whole file, and says whether that differs from the one that it read."""


class Job(NamedTuple):
    statement: Statement
    request: Request


class _Unchanged(Exception):
    """Drops an output that would be the same as the file that it replaces."""


class Edit:
    """One edit of one file. An `output` of `None` is the file itself."""

    def __init__(self, original: Original, output: Any, options: ReadOptions) -> None:
        self.changed = False
        self._original = original
        self._output = output
        self._options = options
        self._source: Source = original
        self._puts: list[tuple[Path, bytes]] = []

    def run(self, jobs: Sequence[Job]) -> None:
        try:
            is_written = False
            while jobs:
                done, is_written = self._round(jobs)
                jobs = jobs[done:]
            if not is_written and (self.changed or self._output is not None):
                self._write(self._copy)
        except Exception:
            # A file that changes under the merge can make it fail in any way.
            self._original.check()
            raise
        finally:
            self._read_from(self._original)
        if self._puts:
            from relxml.update.puts import write_puts

            write_puts(self._puts)

    def _round(self, jobs: Sequence[Job]) -> tuple[int, bool]:
        """How many of `jobs` have been done, and whether the output has been written."""
        projector = infer(job.statement.program for job in jobs)
        with closing(Workspace(self._source, projector, self._options)) as workspace:
            round = _Round(workspace, self._options)
            done = round.evaluate(jobs[: projector.statements])
            # With markup in entities, only the merge can tell whether it must be done again.
            is_last = done == len(jobs) and not workspace.facts.dtd.entities.has_markup
            has_changes = round.has_changes()
            if has_changes and is_last:
                self._write(round.merge)
            elif has_changes:
                draft, changed = self._draft(round.merge)
                if round.in_the_way:
                    draft.file.close()
                    self._read_from(self._draft(round.expand)[0])
                    return 0, False
                self._read_from(draft)
                self.changed |= changed
        self._puts += round.puts
        return done, has_changes and is_last

    def _read_from(self, source: Source) -> None:
        if isinstance(self._source, Draft):
            with suppress(OSError):
                self._source.file.close()
        self._source = source

    def _draft(self, produce: Producer) -> tuple[Draft, bool]:
        draft = Draft(self._original)
        try:
            changed = produce(draft.file.write)
            draft.finish()
        except BaseException:
            with suppress(OSError):
                draft.file.close()
            raise
        return draft, changed

    def _copy(self, write: Write) -> bool:
        for block in self._source.blocks(self._options.progress):
            write(block)
        return False

    def _write(self, produce: Producer) -> None:
        original, in_place = self._original, self._output is None
        target = original.file if in_place else self._output
        compression = (original.compression or "") if in_place else None
        with suppress(_Unchanged), writing(target, compression, original.check) as write:
            self.changed |= produce(write)
            if in_place and not self.changed:
                raise _Unchanged


class _Round:
    """The statements that share one projection, and the merge of their changes."""

    def __init__(self, workspace: Workspace, options: ReadOptions) -> None:
        self.puts: list[tuple[Path, bytes]] = []
        self.in_the_way: set[int] = set()
        self._workspace = workspace
        self._progress = options.progress
        facts = workspace.facts
        self._renderer = Renderer(facts.encoding, facts.line_end, facts.dtd)
        self._changes = ChangeSet(workspace, self._renderer)
        self._spooled: SpooledUpdates | None = None

    def has_changes(self) -> bool:
        return bool(self._changes or self._spooled)

    def evaluate(self, jobs: Sequence[Job]) -> int:
        """Run as many of `jobs` as one merge can carry out, at least one, and give their number."""
        writer = self._workspace.writer
        for done, (statement, request) in enumerate(jobs):
            run = statement.start(writer.view, request)
            run.execution.pending = updates = SpooledUpdates(writer.view, request.limits)
            if run.value():
                raise QueryError("XUST0002", "this statement does not update; it is a query")
            if updates.is_spooled:
                if not self._changes.admits(updates.target_ids()):
                    return done
                self._spooled = updates
                return done + 1
            pending = updates.whole()
            edits = pending.edits()
            if not self._changes.admits(target_ids(edits)):
                return done
            if pending.puts:
                from relxml.update.puts import render_puts

                self.puts += render_puts(pending)
            self._changes.add(edits)
            if edits and done + 1 < len(jobs):
                writer.apply(edits)
        return len(jobs)

    def merge(self, write: Write) -> bool:
        """Write the file with the changes, and say whether that differs from what was read."""
        splicer = self._splicer(write)
        merge = Merge(splicer, self._renderer, self._workspace.facts.dtd)
        merge.run(self._in_file_order())
        self.in_the_way = merge.in_the_way
        return splicer.changed

    def expand(self, write: Write) -> bool:
        """Write the file with the text of the entities that were in the way of the merge."""
        workspace, splicer = self._workspace, self._splicer(write)
        dtd = workspace.facts.dtd
        expand_references(splicer, self._renderer, dtd, self.in_the_way, workspace.label)
        return False

    def _splicer(self, write: Write) -> Splicer:
        workspace = self._workspace
        return Splicer(workspace.source, write, workspace.content, self._progress)

    def _in_file_order(self) -> Iterator[Change]:
        if self._spooled:
            for pending, following in self._spooled.batches():
                self._changes.add(pending.edits())
                yield from self._changes.take(following)
        yield from self._changes.take()
