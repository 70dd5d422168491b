"""Opening what a command reads and writes."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import IO, TYPE_CHECKING, Any

import relxml
from relxml.cli.command import UsageError
from relxml.errors import Error, printable

if TYPE_CHECKING:
    from relxml import Database

_MEMORY = ":memory:"
_SQLITE_HEADER = b"SQLite format 3\0"


def is_database(path: str) -> bool:
    """Whether `path` is to be opened as a database rather than read as XML."""
    if path == _MEMORY:
        return True
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER


def open_database(path: str, **options: Any) -> Database:
    """The database at `path`. Unlike `connect`, this does not turn a mistyped name into a file."""
    if path != _MEMORY and not os.path.exists(path):
        raise Error(f"there is no database {printable(path)}; `relxml load` creates one")
    return relxml.connect(path, **options)


@contextmanager
def rereadable(path: str) -> Iterator[str]:
    """The path of a file with the bytes of `path`, which may be `-` or a pipe."""
    if path != "-" and os.path.isfile(path):
        yield path
        return
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory(prefix="relxml-") as folder:
        copy = os.path.join(folder, "stdin")
        with _reading(path) as source, open(copy, "wb") as target:
            shutil.copyfileobj(source, target)
        try:
            yield copy
        except relxml.DocumentError as error:
            if error.file == copy:
                error.file = "<stdin>" if path == "-" else path
            raise


def _reading(path: str) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")


def check_distinct(source: str, output: str | None) -> None:
    """Refuse to write a result over the file that it comes from."""
    exist = output is not None and os.path.isfile(output) and os.path.isfile(source)
    if exist and os.path.samefile(source, str(output)):
        raise UsageError(f"the output would overwrite {printable(source)}")


@contextmanager
def writing(output: str | None) -> Iterator[IO[bytes]]:
    """Standard output, or a file that takes the name `output` only once it is whole."""
    if output is None or output == "-":
        yield sys.stdout.buffer
        return
    from relxml.xmlio import compression
    from relxml.xmlio.atomic_file import replacing

    suffix = compression.format_of_name(output)
    with replacing(output) as file:
        if suffix is None:
            yield file
        else:
            with compression.open_compressed(file, suffix, "wb") as plain:
                yield plain
