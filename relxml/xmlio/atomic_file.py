"""Writing a file all or nothing: whatever happens, its name holds the old bytes or the new."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from relxml.errors import StorageError, printable

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
"""Names of files that the caller holds open, and would lose if another took their place."""


@contextmanager
def replacing(
    path: str | os.PathLike[str], last_check: Callable[[], object] | None = None
) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends without an exception.

    Permissions and the owner carry over, and a symbolic link is written through. A device or a
    pipe cannot be replaced, so it is written directly. `last_check` may raise to stop the rename.
    """
    name = printable(os.fspath(path))
    if "\0" in os.fspath(path):
        raise StorageError(f"cannot write {name}: a file name cannot hold a null character")
    try:
        old = os.stat(path) if os.path.exists(path) else None
        is_open_already = os.path.abspath(path).startswith(_DESCRIPTORS)
        if is_open_already or (old is not None and not stat.S_ISREG(old.st_mode)):
            with open(path, "ab" if is_open_already else "wb") as file:
                yield file
        elif old is not None and not os.access(path, os.W_OK):
            raise StorageError(f"cannot write {name}: the file is read-only")
        else:
            with _beside(os.path.realpath(path), old, last_check) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StorageError(f"cannot write {name}: {error.strerror or error}") from error


@contextmanager
def _beside(
    target: str, old: os.stat_result | None, last_check: Callable[[], object] | None
) -> Iterator[BinaryIO]:
    folder, name = os.path.split(target)
    temporary = os.path.join(folder, f".{name[:40]}.{os.urandom(6).hex()}.tmp")
    # The new bytes of a private file must not be readable while they are being written.
    mode = 0o666 if old is None else 0o600
    try:
        with open(temporary, "xb", opener=lambda at, flags: os.open(at, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old is not None:
            _copy_permissions(old, temporary)
        if last_check:
            last_check()
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
    _sync_folder(folder)


def _copy_permissions(old: os.stat_result, path: str) -> None:
    if hasattr(os, "chown"):
        # Only the superuser may give a file away, but any member may keep its group.
        for owner in (-1, old.st_uid):
            with suppress(OSError):
                os.chown(path, owner, old.st_gid)
    os.chmod(path, stat.S_IMODE(old.st_mode))


def _sync_folder(folder: str) -> None:
    """Make the rename durable, on the systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
