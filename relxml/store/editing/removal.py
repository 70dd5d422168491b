"""What a statement removes, as ranges of positions that neither nest nor touch."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator

from relxml.store.editing.neighbours import Neighbours
from relxml.store.rows import Row


class Removal:
    """Each range begins after the surviving row at `lows[i]` and ends with the row `highs[i]`."""

    def __init__(
        self, neighbours: Neighbours, removed: Iterable[Row], emptied: Collection[Row]
    ) -> None:
        self.lows: list[int] = []
        self.highs: list[int] = []
        self.tops: dict[int, Row] = {}
        """By id and in document order, the removed rows whose parents keep their other children."""
        self.emptied = {row.id for row in emptied}
        """The elements that lose all their children."""
        self.emptied_branches: list[Row] = []
        """Those of them that stay, and had rows for children."""
        self.survivors: dict[int, int] = {}
        """For the last row of each subtree that goes, the last row before it that stays."""
        # Twice the position, so that an element's children sort between its head and the first.
        starts = {row.pre << 1: row for row in removed}
        starts.update(
            ((row.pre + row.head) << 1 | 1, row) for row in emptied if row.size > row.head
        )
        outermost = []
        end = -1
        for start in sorted(starts):
            row = starts[start]
            if row.pre + row.size > end:
                end = row.pre + row.size
                outermost.append((start, end))
                if start & 1:
                    self.emptied_branches.append(row)
                else:
                    self.tops[row.id] = row
        found = neighbours.previous([row.pre for row in self.tops.values()])
        self.previous = dict(zip(self.tops, found, strict=True))
        """By id, the position of the row before each of `tops`."""
        self._join(outermost, iter(found))

    def _join(self, outermost: list[tuple[int, int]], previous: Iterator[int]) -> None:
        lows, highs, survivors = self.lows, self.highs, self.survivors
        for start, end in outermost:
            low = start >> 1 if start & 1 else next(previous)
            if low in survivors:
                highs[-1] = end
            else:
                lows.append(low)
                highs.append(end)
            survivors[end] = lows[-1]

    def keeps(self, pre: int) -> bool:
        """Whether the row at `pre` stays."""
        return bisect_left(self.highs, pre) == bisect_left(self.lows, pre)

    def keeps_inside(self, row: Row) -> bool:
        """Whether a change among the children of `row` has any effect."""
        return row.id not in self.emptied and (not self.lows or self.keeps(row.pre))

    def keeps_beside(self, row: Row) -> bool:
        """Whether a change among the siblings of `row` has any effect."""
        return not self.lows or row.id in self.tops or self.keeps(row.pre)
