"""The rows around the targets, fetched in bulk and as they were before the edits."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter, eq
from typing import TYPE_CHECKING

from relxml.store import scans
from relxml.store.guide import HEAD_KINDS
from relxml.store.rows import Row

if TYPE_CHECKING:
    from relxml.store.view import View

# No page is empty, so the row before the first of a page is the last of the page before.
_PREVIOUS = """
SELECT coalesce(
    (SELECT max(rid) FROM page_slot WHERE rid >= c.value & ~:mask AND rid < c.value),
    (SELECT (SELECT max(rid) FROM page_slot
            WHERE rid BETWEEN p.page << :bits AND p.page << :bits | :mask)
        FROM pg_off p WHERE p.off < (SELECT off FROM pg_off WHERE page = c.value >> :bits)
        ORDER BY p.off DESC LIMIT 1))
FROM carray(:rids) c"""
_id_of = attrgetter("id")


class Neighbours:
    """Rows by id. A row is read once, and so must be asked for before it is changed."""

    def __init__(self, view: View, known: Iterable[Row]) -> None:
        self.view = view
        self.rows = {row.id: row for row in known}

    def fetch(self, ids: Collection[int]) -> list[Row]:
        rows = self.rows
        if missing := set(ids).difference(rows):
            rows.update(self.view.rows_by_id(sorted(missing)))
        return list(map(rows.__getitem__, ids))

    def previous(self, pres: Sequence[int]) -> Sequence[int]:
        """The position of the row before each of these rows, none of which is a document's."""
        if not pres:
            return []
        layout, geometry = self.view.layout, self.view.geometry
        rids = scans.integers(layout.rids(pres))
        found = self.view.column(
            _PREVIOUS, {"rids": rids, "bits": geometry.bits, "mask": geometry.mask}
        )
        if layout.shift(min(found), max(found)) == 0:
            return found
        return list(map(layout.pre, found))  # type: ignore[arg-type]

    def holders(self, pres: Sequence[int], levels: Sequence[int]) -> list[Row]:
        """For the text on each level that follows the row at each pre: the row that holds it.

        That is the sibling before it, or else its parent. The places must be in document order.
        """
        kinds = self.view.guide.kinds
        rows = self.view.rows_at(pres)
        self.rows.update(zip(map(_id_of, rows), rows, strict=True))
        # Of the places after one row, each goes on from where the deeper one stopped.
        continues = [*map(eq, pres[1:], pres), False]
        climbing = [index for index in range(len(rows)) if not continues[index - 1]]
        while True:
            unfinished = []
            for index in climbing:
                row = rows[index]
                while row.level <= levels[index] and kinds[row.name] not in HEAD_KINDS:
                    if not continues[index]:
                        break
                    index += 1
                    rows[index] = row
                else:
                    unfinished.append(index)
            if not (climbing := unfinished):
                return rows
            parents = self.fetch([rows[index].parent for index in climbing])
            for index, parent in zip(climbing, parents, strict=True):
                rows[index] = parent
