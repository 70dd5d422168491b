"""gzip, bzip2 and xz: known by a file's first bytes when read, and by its name when written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, Literal, cast

from relxml.errors import DocumentError

_MAGIC = {b"\x1f\x8b": ".gz", b"BZh": ".bz2", b"\xfd7zXZ\x00": ".xz"}
SUFFIXES = tuple(_MAGIC.values())
MAGIC_LENGTH = max(map(len, _MAGIC))


def format_of_content(head: bytes) -> str | None:
    """The suffix of the format that `head` begins, if it is a compressed one."""
    return next((suffix for magic, suffix in _MAGIC.items() if head.startswith(magic)), None)


def format_of_name(name: str) -> str | None:
    """The suffix of `name`, if it is that of a compressed format."""
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), None)


def open_compressed(file: Any, suffix: str, mode: Literal["rb", "wb"]) -> BinaryIO:
    """The plain side of `file`. Closing it leaves `file` open."""
    if suffix == ".gz":
        import gzip

        return cast(BinaryIO, gzip.GzipFile("", mode, compresslevel=6, fileobj=file, mtime=0))
    if suffix == ".bz2":
        import bz2

        return cast(BinaryIO, bz2.BZ2File(file, mode))
    import lzma

    return cast(BinaryIO, lzma.LZMAFile(file, mode))


@contextmanager
def reading(name: str | None) -> Iterator[None]:
    """Turn whatever a file, a decompressor or an archive raises into a `DocumentError`."""
    try:
        yield
    except (DocumentError, MemoryError):
        raise
    except Exception as error:
        # Each of these libraries has exceptions of its own, with no common base.
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise DocumentError(f"cannot be read: {cause}", name) from error
