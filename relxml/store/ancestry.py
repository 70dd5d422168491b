"""The ids and names on the way from each document down to some rows, read in one statement."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from relxml.store.scans import integers

if TYPE_CHECKING:
    from relxml.store.view import View

_WAYS_UP = """
WITH RECURSIVE way(id, parent, name, level) AS (
    SELECT NULL, value, NULL, 1 FROM carray(?)
    {}
    SELECT way.parent, way.parent - s.up, s.name, s.level FROM way CROSS JOIN page_slot s
    ON s.rid = coalesce((SELECT rid FROM page_slot WHERE id = way.parent), way.parent)
    WHERE way.level > 0
)
SELECT id, parent, name, iif(level = 0, (SELECT name FROM xml_document WHERE node = way.id), NULL)
FROM way WHERE id IS NOT NULL"""


class Link(NamedTuple):
    parent: int
    name: int
    document: str | None
    """The name that a document is stored under; `None` for any other row."""


def ancestry(view: View, row_ids: Collection[int]) -> dict[int, Link]:
    """By row id, these rows, which must exist, and all above them."""
    # For so few, reading some rows twice costs less than a table of those that were seen.
    sql = _WAYS_UP.format("UNION" if len(row_ids) > 2 else "UNION ALL")
    rows = view.fetch(sql, (integers(row_ids),)) if row_ids else ()
    return {id: Link(parent, name, document) for id, parent, name, document in rows}
