"""The projection of a file in a temporary store, with what the merge must know of the file."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

import apsw

from relxml.errors import StorageError, printable
from relxml.model.node import ELEMENT, DocumentInfo
from relxml.store.file import MEMORY, DatabaseFile
from relxml.store.loading.shredder import ordinal
from relxml.store.node import StoredNode
from relxml.stream.projection import AgainstDtd, project
from relxml.stream.projector import Projector
from relxml.stream.spans import Spans
from relxml.xmlio.handler import Handler
from relxml.xmlio.parser import ReadOptions
from relxml.xmlio.source import Source

_CACHE_KIB = 8 * 1024


@contextmanager
def temporary_space() -> Iterator[None]:
    """Report a failure of a temporary file. Those of the input and the output are errors by now."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, apsw.Error) as error:
        folder = printable(tempfile.tempdir or "TMPDIR")
        cause = getattr(error, "strerror", None) or error
        raise StorageError(
            f"cannot write a temporary file in {folder}: {cause}; TMPDIR can name another folder"
        ) from error


class Workspace:
    """Reads `source` once, or twice if its DTD misleads. `writer` is left open."""

    def __init__(
        self, source: Source, projector: Projector, options: ReadOptions, rereadable: bool = True
    ) -> None:
        self.source = source
        self.label = source.label
        self._projector = projector
        self._options = options
        with suppress(AgainstDtd):
            self._load(trust_dtd=rereadable)
            return
        self._load(trust_dtd=False)

    def _load(self, trust_dtd: bool) -> None:
        self.store = DatabaseFile(MEMORY, cache_kib=_CACHE_KIB)
        self.store.label = f"the temporary store {printable(os.path.dirname(self.store.path))}"
        self.store.is_projection = True
        self.spans = Spans()

        def fill(handler: Handler) -> DocumentInfo:
            self.facts = project(
                self.source, self._projector, handler, self.spans, self._options, trust_dtd
            )
            return self.facts.info

        try:
            self.writer = self.store.begin_write()
            name, limits = self.source.name or "document", self._options.limits
            self._document = self.writer.load(name, fill, limits=limits, label=self.label)
            document = self.writer.view.require_document(name)
            kinds = {cast(StoredNode, node).row.id: node.kind for node in document.axis("child")}
            self.top_level = list(kinds)
            """The row ids of the children of the document node, as they were read."""
            start, close = self.span(next(id for id in kinds if kinds[id] == ELEMENT))
            self.content = range(start + 1, close + 1)
            """The offsets inside the root element."""
        except BaseException:
            self.close()
            raise

    @property
    def before_doctype(self) -> int:
        return self.facts.info.doctype_position

    def into_store(self) -> DatabaseFile:
        """The store alone, committed. It is removed when the last result lets go of it."""
        self.spans.discard()
        try:
            self.writer.commit()
        except BaseException:
            self.close()
            raise
        return self.store

    def span(self, row_id: int) -> tuple[int, int]:
        """Where the node that was read into a row begins, and where its end tag does."""
        return self.spans[ordinal(self.writer.geometry, self._document, row_id)]

    def close(self) -> None:
        self.store.close()
        self.spans.discard()
