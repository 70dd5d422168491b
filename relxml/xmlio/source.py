"""Where the bytes of a document come from: a file, a stream, a string, a tree or an archive.

A source is read once from start to end, a block at a time, and never needs to seek.
"""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import Any, TypeAlias

from relxml.errors import DocumentError
from relxml.xmlio import compression
from relxml.xmlio.file_access import AnyPath, file_uri

BLOCK_SIZE = 1 << 18

Progress: TypeAlias = Callable[[int, int | None], object]
"""Told the bytes done so far, and their total if it is known."""


def document_name(file_name: str) -> str:
    """`file_name` as text that can be stored, even if its bytes are in no known encoding."""
    return file_name.encode(errors="surrogateescape").decode(errors="backslashreplace")


class Source:
    """One document that has not been read yet."""

    def __init__(
        self,
        opener: Callable[[], AbstractContextManager[Any]],
        name: str | None,
        *,
        label: str | None = None,
        size: int | None = None,
        path: AnyPath | None = None,
        neighbour: Callable[[str], Source | None] | None = None,
    ) -> None:
        self._opener = opener
        self.name = name
        """The name to store the document under when the user gives none."""
        self.label = label or name
        """What error messages call it."""
        self.size = size
        self._file = os.fspath(path) if path else None
        """The absolute path, if it is a file on disk."""
        self.neighbour = neighbour
        """In an archive: the member at a path relative to this one's folder."""
        self.is_text = False
        """Whether it was characters, so that the bytes are UTF-8 whatever they declare."""
        self.compression: str | None = None

    @property
    def path(self) -> Path | None:
        return Path(self._file) if self._file else None

    @property
    def uri(self) -> str | None:
        return self._file and file_uri(self._file)

    @staticmethod
    def of(source: Any) -> Source:
        """The source for a path, an open file or an lxml tree."""
        if isinstance(source, Source):
            return source
        if isinstance(source, str | os.PathLike):
            return _of_path(os.fsdecode(source))
        if hasattr(source, "read"):
            return _of_file(source)
        if hasattr(source, "xpath"):
            return _of_tree(source)
        raise DocumentError(
            f"a document is read from a path, a binary file or an lxml tree, not from "
            f"{type(source).__name__}; use loads() for XML in a string or in bytes"
        )

    @staticmethod
    def of_text(text: str | bytes, name: str | None = None) -> Source:
        """The source for XML that is already in memory."""
        if not isinstance(text, str | bytes | bytearray | memoryview):
            raise DocumentError(f"XML text is str or bytes, not {type(text).__name__}", name)
        data = _utf8(text) if isinstance(text, str) else text
        source = Source(lambda: io.BytesIO(data), name, size=len(data))
        source.is_text = isinstance(text, str)
        return source

    def blocks(self, progress: Progress | None = None) -> Iterator[bytes]:
        """The bytes, decompressed."""
        with ExitStack() as stack:
            with compression.reading(self.label):
                file: Any
                file = raw = _CountedFile(stack.enter_context(self._opener()))
                self.is_text |= raw.is_text
                self.compression = compression.format_of_content(raw.head)
                if self.compression:
                    file = compression.open_compressed(raw, self.compression, "rb")
                    stack.enter_context(file)
            while True:
                with compression.reading(self.label):
                    block = file.read(BLOCK_SIZE)
                if not block:
                    return
                yield block
                if progress:
                    progress(raw.done, self.size)


class _CountedFile:
    """A file whose first bytes can be looked at, and that counts what is read from it."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.done = 0
        self.is_text = False
        self.head = b""
        while len(self.head) < compression.MAGIC_LENGTH and (more := self._next(BLOCK_SIZE)):
            self.head += more

    def _next(self, size: int) -> bytes:
        data = self._file.read(size)
        if isinstance(data, str):
            self.is_text = True
            return _utf8(data)
        return bytes(data)

    def read(self, size: int) -> bytes:
        if self.head:
            data, self.head = self.head[:size], self.head[size:]
        else:
            data = self._next(size)
        self.done += len(data)
        return data


def _utf8(text: str) -> bytes:
    # A lone surrogate goes through, so that the parser refuses it with a line and a column.
    return text.encode(errors="surrogatepass")


def _of_path(written: str) -> Source:
    if written.lstrip().startswith("<") and not os.path.exists(written):
        raise DocumentError("this is XML text, not a path; use loads() for XML in a string")
    try:
        status = os.stat(written)
    except (OSError, ValueError):
        status = None  # Opening it will say why.
    if status and stat.S_ISDIR(status.st_mode):
        raise DocumentError("this is a folder; use load_all() for the files in it", written)
    path = os.path.abspath(written)
    return Source(
        lambda: open(written, "rb"),  # noqa: SIM115 (`blocks` closes it)
        document_name(os.path.basename(path)),
        label=written,
        size=status.st_size if status and stat.S_ISREG(status.st_mode) else None,
        path=path,
    )


def _of_file(file: Any) -> Source:
    written = getattr(file, "name", None)
    # A member of an archive has a name too, but one that says nothing about this file system.
    on_disk = isinstance(getattr(file, "raw", file), io.FileIO) or hasattr(file, "fileobj")
    if not isinstance(written, str) or not written or written.startswith("<"):
        return Source(
            lambda: nullcontext(file), None, label=written if written == "<stdin>" else None
        )
    path = os.path.abspath(written) if on_disk and os.path.isfile(written) else None
    return Source(
        lambda: nullcontext(file),
        document_name(os.path.basename(written)),
        label=written,
        size=os.path.getsize(path) if path and isinstance(file, io.BufferedReader) else None,
        path=path,
    )


def _of_tree(tree: Any) -> Source:
    from lxml import etree

    whole = tree if hasattr(tree, "getroot") else tree.getroottree()
    if whole.getroot() is None:
        raise DocumentError("the lxml tree has no root element")
    if tree is whole.getroot():
        tree = whole
    source = Source.of_text(etree.tostring(tree, encoding="unicode", with_tail=False))
    origin = whole.docinfo.URL
    if origin and os.path.isfile(origin):
        source._file = os.path.abspath(origin)
        source.name = source.label = document_name(os.path.basename(origin))
    return source
