"""Whole documents into a database and out of it."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from relxml.errors import DocumentError, Error, LimitError, StorageError, printable
from relxml.store.export import document_pieces
from relxml.xmlio.output import writing
from relxml.xmlio.reader import ReadOptions, Source, read

if TYPE_CHECKING:
    from relxml.store.view import View
    from relxml.store.writer import Writer
    from relxml.xmlio.file_access import AnyPath


def checked_name(name: str | None) -> str:
    if name is None:
        raise DocumentError("this source has no file name, so the document needs a name")
    if not isinstance(name, str) or not name or "\0" in name:
        raise DocumentError(f"{name!r} cannot be the name of a document")
    try:
        name.encode()
    except UnicodeError:
        raise DocumentError(f"the name {name!r} is not valid Unicode") from None
    return name


def load(
    writer: Writer,
    source: Source,
    name: str,
    options: ReadOptions,
    replace: bool,
    base_uri: str | None = None,
) -> None:
    """Store one document. Its base URI is that of its file, unless one is given."""

    def fill(handler: Any) -> Any:
        info = read(source, handler, options)
        return info if base_uri is None else info._replace(base_uri=base_uri)

    try:
        writer.load(name, fill, replace=replace, limits=options.limits, label=source.label)
    except MemoryError as error:
        label = printable(source.label or name)
        raise LimitError(f"there is not enough memory to store {label}") from error


def load_all(
    writer: Writer,
    location: AnyPath,
    options: ReadOptions,
    replace: bool,
    on_error: Callable[[Error], object] | None,
) -> list[str]:
    """Store the documents of a folder, a glob or an archive, and give their names."""
    from relxml.xmlio.sources import expand

    names: list[str] = []
    errors: list[Error] = []
    progress, done = options.progress, 0
    if progress:
        options = options._replace(progress=lambda size, _: progress(done + size, None))
    for name, source in expand(location):
        try:
            load(writer, source, checked_name(name), options, replace)
            names.append(name)
        except (DocumentError, LimitError) as error:
            if isinstance(error.__cause__, MemoryError):
                raise  # SQLite may have given up the transaction.
            (on_error or errors.append)(error.with_traceback(None))
        done += source.size or 0
    if errors:
        raise _refusal(errors, others=len(names))
    return names


def _refusal(errors: list[Error], others: int) -> Error:
    """One error that names each file that failed. A single one keeps its kind and place."""
    advice = "\nNothing was loaded; to load the other files, pass on_error=... or --skip-bad"
    advice = advice if others else ""
    if len(errors) > 1:
        listed = "".join(f"\n  {error}" for error in errors)
        return DocumentError(f"{len(errors)} files failed:{listed}{advice}")
    error = errors[0]
    if isinstance(error, DocumentError):
        return DocumentError(error.cause + advice, error.file, error.line, error.column)
    return LimitError(f"{error}{advice}")


def export(view: View, name: str, target: Any) -> None:
    """Write a document as UTF-8 to a binary file, or in place of whatever is at a path."""
    pieces = document_pieces(view.require_document(name))
    exists = isinstance(target, str | os.PathLike) and os.path.exists(target)
    if exists and os.path.samefile(target, view.file.path):
        raise StorageError(f"cannot export to {view.file.label}: that is the database itself")
    with writing(target) as write:
        for piece in pieces:
            write(piece.encode())
