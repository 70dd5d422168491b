"""Keeps every definition current for the writer, which calls it around each change."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from relxml.derived.catalog import definitions
from relxml.derived.changes import Changes, nodes_by_id

if TYPE_CHECKING:
    from relxml.store.edits import Edits
    from relxml.store.writer import Writer


class Upkeep:
    """Serves one change."""

    def before_edits(self, writer: Writer, edits: Edits) -> None:
        view = writer.view
        self._changes = changes = Changes(view, edits)
        self._doomed = {
            definition: {id for test in definition.path.tests for id in changes.doomed(view, test)}
            for definition in definitions(view)
        }

    def after_edits(self, writer: Writer, new_ids: Iterable[int]) -> None:
        self._changes.complete(writer.view, new_ids)
        for definition, doomed in self._doomed.items():
            definition.follow(writer, self._changes, doomed)

    def before_drop(self, writer: Writer, document: int) -> None:
        for definition in definitions(writer.view):
            definition.remove_documents(writer, nodes_by_id(writer.view, [document]))

    def after_load(self, writer: Writer, documents: list[int]) -> None:
        for definition in definitions(writer.view):
            definition.add_documents(writer, nodes_by_id(writer.view, documents))
