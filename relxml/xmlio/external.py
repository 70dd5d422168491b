"""Finding the external DTDs and entities that a document may read.

They come from the document's own folder and below, or from where the user points. A path is judged
after `..` and symbolic links are resolved, and only regular files are opened.
"""

from __future__ import annotations

import os
import posixpath
from functools import cached_property
from pathlib import Path

from relxml.errors import DocumentError
from relxml.xmlio.file_access import AnyPath, local_path, real_path
from relxml.xmlio.source import Source

_DTD_SUFFIXES = (".dtd", ".ent", ".mod")


class ExternalFiles:
    """The files open to one document. `dtd` is the user's: a DTD, or a folder of them."""

    def __init__(self, document: Source, dtd: AnyPath | None) -> None:
        self._document = document
        self._folder: Path | None = None
        self.subset: Source | None = None
        """The DTD to read in place of the one that the document names."""
        if dtd is None:
            return
        if os.path.isdir(dtd):
            self._folder = real_path(dtd)
        elif os.path.exists(dtd):
            self.subset = Source.of(dtd)
            self._folder = real_path(Path(dtd).parent)
        else:
            raise DocumentError("there is no such DTD file or folder", os.fspath(dtd))

    @cached_property
    def _roots(self) -> list[Path]:
        own = self._document.path
        return [real_path(folder) for folder in (own and own.parent, self._folder) if folder]

    def find(self, system_id: str, referrer: Source) -> Source | None:
        """The file that `system_id` names inside `referrer`, if it is there and may be read."""
        written = local_path(system_id.replace("\\", "/"))
        name = posixpath.basename(written or system_id)
        # Users keep a copy of a remote DTD beside the document, under its own file name.
        places = filter(None, (written, name if name.lower().endswith(_DTD_SUFFIXES) else None))
        candidates = []
        for place in places:
            if referrer.neighbour and (member := referrer.neighbour(place)):
                return member
            if referrer.path:
                candidates.append(referrer.path.parent / place)
        if self._folder:
            # The user's choice goes before such a copy.
            at = 1 if written else 0
            candidates[at:at] = [self._folder / (written or ""), self._folder / name]
        for candidate in candidates:
            path = real_path(candidate)
            if any(path.is_relative_to(root) for root in self._roots) and os.path.isfile(path):
                return Source.of(path)
        return None
