"""Writing a document to where a user says: a binary file, or a path that is replaced at the end."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from relxml.errors import StorageError
from relxml.xmlio import compression
from relxml.xmlio.atomic_file import replacing

Write: TypeAlias = Callable[[bytes], object]


def check_target(target: Any) -> None:
    is_binary_file = hasattr(target, "write") and not hasattr(target, "encoding")
    if not (isinstance(target, str | os.PathLike) or is_binary_file):
        kind = type(target).__name__
        raise StorageError(f"a document is written to a path or a binary file, not to {kind}")


@contextmanager
def writing(
    target: Any, suffix: str | None = None, last_check: Callable[[], object] | None = None
) -> Iterator[Write]:
    """What writes to `target`. A path is compressed as its name says, unless `suffix` is given.

    `last_check` may raise to keep a path from being replaced.
    """
    check_target(target)
    if not isinstance(target, str | os.PathLike):
        try:
            yield target.write
        except BrokenPipeError:
            raise
        except OSError as error:
            raise StorageError(f"cannot write the document: {error.strerror or error}") from error
        return
    if suffix is None:
        suffix = compression.format_of_name(os.fsdecode(target))
    with replacing(target, last_check) as file:
        if not suffix:
            yield file.write
        else:
            with compression.open_compressed(file, suffix, "wb") as plain:
                yield plain.write
