"""A file that is read several times, and must be the same each time."""

from __future__ import annotations

import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from typing import IO

from relxml.errors import DocumentError
from relxml.xmlio.file_access import AnyPath
from relxml.xmlio.source import Progress, Source


def changed_meanwhile(label: str | None) -> DocumentError:
    return DocumentError("the file changed while it was being edited; the edit was not made", label)


def is_rereadable(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and os.path.isfile(path)


def stamp(path: os.PathLike[str]) -> tuple[int, ...] | None:
    """What the file system knows of the version of a file."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Original(Source):
    """The file to edit. Its times may be too coarse to show a change, so its bytes are summed."""

    def __init__(self, path: AnyPath) -> None:
        source = Source.of(path)
        if source.path is None or not is_rereadable(path):
            exists = not isinstance(path, str | os.PathLike) or os.path.exists(path)
            cause = (
                "only a regular file can be edited, by its path"
                if exists
                else "there is no such file"
            )
            raise DocumentError(cause, source.label)
        vars(self).update(vars(source))
        self.file = source.path
        self._stamp = stamp(self.file)
        self._checksum: int | None = None

    def blocks(self, progress: Progress | None = None) -> Iterator[bytes]:
        checksum = 0
        for block in super().blocks(progress):
            checksum = zlib.crc32(block, checksum)
            yield block
        if self._checksum not in (None, checksum):
            raise changed_meanwhile(self.label)
        self._checksum = checksum

    def check(self) -> None:
        """Raise if the file has been changed, replaced or removed."""
        if stamp(self.file) != self._stamp:
            raise changed_meanwhile(self.label)


class Draft(Source):
    """The file between two passes. It finds its DTD, and is named in errors, as the original."""

    def __init__(self, original: Source) -> None:
        self.file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115 (its user closes it)
        super().__init__(self._rewound, original.name, label=original.label, path=original.path)

    def _rewound(self) -> nullcontext[IO[bytes]]:
        self.file.seek(0)
        return nullcontext(self.file)

    def finish(self) -> None:
        self.file.flush()
        self.size = self.file.tell()
