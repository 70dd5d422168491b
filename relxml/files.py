"""Queries and updates on an XML file that is not in a database."""

from __future__ import annotations

import os
from collections.abc import Iterable
from time import monotonic
from typing import IO, Any, Unpack

from relxml.errors import Error, LimitError, TransactionError
from relxml.limits import Limits
from relxml.options import Options, Settings, request_of
from relxml.result import Origin, Result, check_is_query, run_query
from relxml.runtime.statement import prepare
from relxml.stream.confinement import Confinement
from relxml.stream.inference import infer
from relxml.stream.original import Original, is_rereadable
from relxml.stream.workspace import Workspace, temporary_space
from relxml.xmlio.file_access import AnyPath, FileAccess
from relxml.xmlio.parser import ReadOptions
from relxml.xmlio.source import Progress, Source


class FileOptions(Options, total=False):
    file_roots: Iterable[AnyPath] | None
    limits: Limits | None
    dtd: AnyPath | None
    external_entities: bool
    progress: Progress | None


def _split(options: FileOptions) -> tuple[dict[str, Any], Settings, ReadOptions]:
    """The options of a statement, of a connection, and of a load."""
    rest: dict[str, Any] = dict(options)
    if rest.get("doc") is not None:
        raise Error("the option doc names a document in a database; a file is the only document")
    limits = rest.pop("limits", None) or Limits()
    settings = Settings(FileAccess(rest.pop("file_roots", None)), limits)
    external_entities = bool(rest.pop("external_entities", False))
    dtd, progress = rest.pop("dtd", None), rest.pop("progress", None)
    if isinstance(timeout := rest.get("timeout"), int | float):
        progress = _with_deadline(progress, timeout)
    return rest, settings, ReadOptions(dtd, external_entities, limits, progress)


def _with_deadline(progress: Progress | None, timeout: float) -> Progress:
    """Most of the time goes into passes over the file, where no statement is there to cancel."""
    deadline = monotonic() + timeout

    def report(done: int, total: int | None) -> None:
        if progress:
            progress(done, total)
        if monotonic() > deadline:
            raise LimitError(
                f"reading the file ran past the timeout of {timeout} s; raise it with timeout=..."
            )

    return report


def query_file(path: AnyPath, text: str, **options: Unpack[FileOptions]) -> Result:
    """Run XPath or XQuery on an XML file of any size, reading it once."""
    given, settings, reading = _split(options)
    request = request_of(text, given, settings)
    statement = prepare(request)
    check_is_query(statement)
    projector = infer([statement.program])
    with temporary_space():
        store = Workspace(Source.of(path), projector, reading, is_rereadable(path)).into_store()
    try:
        origin = Origin(store, settings, Confinement(projector))
        return run_query(statement, request, store.shared_snapshot(), origin)
    except BaseException:
        store.close()
        raise


def edit_file(
    path: AnyPath,
    updates: str | Iterable[str],
    output: AnyPath | IO[bytes] | None = None,
    **options: Unpack[FileOptions],
) -> bool:
    """Run updates, in order, on an XML file of any size, and say whether they changed anything.

    Every other byte stays as it was. Without `output` the file is replaced, all or nothing.
    """
    from relxml.stream.passes import Edit, Job
    from relxml.xmlio.output import check_target

    given, settings, reading = _split(options)
    is_list = isinstance(updates, Iterable) and not isinstance(updates, str | bytes)
    texts: Any = updates if is_list else [updates]
    requests = [request_of(text, given, settings) for text in texts]
    jobs = [Job(prepare(request), request) for request in requests]
    if any(job.statement.program.has_transaction_words for job in jobs):
        raise TransactionError("an edit of a file is one transaction, and takes no BEGIN or COMMIT")
    original = Original(path)
    if output is not None:
        check_target(output)
    edit = Edit(original, None if _is_same_file(output, original.file) else output, reading)
    with temporary_space():
        edit.run(jobs)
    return edit.changed


def _is_same_file(output: Any, path: AnyPath) -> bool:
    is_path = isinstance(output, str | os.PathLike) and os.path.exists(output)
    return is_path and os.path.realpath(output) == os.path.realpath(path)


def explain_file(path: AnyPath, text: str, **options: Unpack[FileOptions]) -> str:
    """What a statement would keep of an XML file. Only the file's DTD is read."""
    from relxml.stream.explanation import explain

    given, settings, reading = _split(options)
    program = prepare(request_of(text, given, settings)).program
    return explain(infer([program]), Source.of(path), reading)
