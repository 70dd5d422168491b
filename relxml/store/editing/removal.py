"""What a statement removes, as ranges of positions that neither nest nor touch."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterable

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
        self.previous: dict[int, int] = {}
        """By id, the position of the row before each of `tops`."""
        self.emptied = {row.id for row in emptied}
        """The elements that lose all their children."""
        self.emptied_branches: list[Row] = []
        """Those of them that stay, and had rows for children."""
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
                outermost.append((start, end, row))
                if start & 1:
                    self.emptied_branches.append(row)
                else:
                    self.tops[row.id] = row
        found = neighbours.previous([row.pre for row in self.tops.values()])
        self.previous.update(zip(self.tops, found, strict=True))
        for start, end, row in outermost:
            low = start >> 1 if start & 1 else self.previous[row.id]
            if self.highs and self.highs[-1] == low:
                self.highs[-1] = end
            else:
                self.lows.append(low)
                self.highs.append(end)

    def survivor(self, pre: int) -> int:
        """The position of the last row at or before the row at `pre` that stays."""
        index = bisect_left(self.highs, pre)
        return self.lows[index] if index < len(self.lows) and self.lows[index] < pre else pre

    def keeps(self, row: Row) -> bool:
        return not self.lows or self.survivor(row.pre) == row.pre

    def keeps_inside(self, row: Row) -> bool:
        """Whether a change among the children of `row` has any effect."""
        return row.id not in self.emptied and self.keeps(row)

    def keeps_beside(self, row: Row) -> bool:
        """Whether a change among the siblings of `row` has any effect."""
        return row.id in self.tops or self.keeps(row)
