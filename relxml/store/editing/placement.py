"""Finding slots for new rows: in a gap, else by shifting rows of the page, else on new pages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from relxml.store import scans
from relxml.store.editing.fragments import Splice
from relxml.store.editing.pages import Pages
from relxml.store.editing.removal import Removal
from relxml.store.layout import Geometry
from relxml.store.rows import ROW_COLUMNS, Row

if TYPE_CHECKING:
    from relxml.store.view import View

# The slots from a row to the next, or to the end of its page.
_ROOM = """
SELECT coalesce((SELECT min(rid) FROM page_slot WHERE rid > c.value AND rid <= c.value | ?1),
    (c.value | ?1) + 1) - c.value
FROM carray(?2) c"""


class Gap:
    """The splices that come between one surviving row and the next, deepest first."""

    __slots__ = ("after", "count", "pres", "splices")

    def __init__(self, after: int, first: Splice) -> None:
        self.after = after
        self.splices = [first]
        self.count = len(first.fragment.rows)
        self.pres: Sequence[int] = ()
        """The new position of each new row."""


class Placement:
    """The new position of every row. The removed rows must have been deleted already."""

    def __init__(
        self, view: View, pages: Pages, removal: Removal, splices: Sequence[Splice]
    ) -> None:
        self._view = view
        self._pages = pages
        self.gaps: dict[int, Gap] = {}
        """In document order, by the position of the row before each."""
        self.shifted_pages: list[Row] = []
        """All rows of the pages on which some have to move."""
        self.moves: dict[int, int] = {}
        """The new position of each row that gets another rid, by its old position."""
        for splice in splices:
            after = removal.survivors.get(splice.after, splice.after)
            if gap := self.gaps.get(after):
                gap.splices.append(splice)
                gap.count += len(splice.fragment.rows)
            else:
                self.gaps[after] = Gap(after, splice)
        if splices:
            self._place()

    def new_pre(self, pre: int) -> int:
        """Where the surviving row at `pre` ends up."""
        return self.moves.get(pre) or self._pages.renumbered(pre)

    def _place(self) -> None:
        view, pages = self._view, self._pages
        bits, stride = view.geometry.bits, view.geometry.stride
        rids = scans.integers(view.layout.rids(list(self.gaps)))
        rooms = view.column(_ROOM, (view.geometry.mask, rids))
        gaps = list(zip(self.gaps.values(), rooms, strict=True))
        crowded: dict[int, list[Gap]] = {
            gap.after >> bits: [] for gap, room in gaps if room <= gap.count
        }
        if crowded:
            for gap, _ in gaps:
                crowded.get(gap.after >> bits, []).append(gap)
            for off, on_page in crowded.items():
                self._lay_page(off, on_page)
        have_moved = pages.have_moved
        for gap, room in gaps:
            if not gap.pres:
                # Most of the room is left on the side where the next such insert would come.
                count = gap.count
                step = min(stride, room // (4 * count + 4)) or 1
                start = pages.renumbered(gap.after) if have_moved else gap.after
                start += room - count * step if gap.splices[0].leans_forward else step
                gap.pres = range(start, start + count * step, step)

    def _lay_page(self, off: int, gaps: list[Gap]) -> None:
        geometry = self._view.geometry
        base = off << geometry.bits
        found = scans.fetch_rows(self._view, f"{{pre}}, {ROW_COLUMNS}", base, base | geometry.mask)
        rows = list(map(Row._make, found))
        self.shifted_pages += rows
        counts = {gap.after: gap.count for gap in gaps}
        # The slot of each old row, and -1 for each new one.
        slots: list[int] = []
        indexes = {}
        for row in rows:
            indexes[row.pre] = len(slots)
            slots.append(row.pre - base)
            slots += [-1] * counts.get(row.pre, 0)
        pres = self._spread(off, slots, indexes[gaps[-1].after] + gaps[-1].count)
        move = self._pages.renumbered(base) - base
        self.moves.update((pre, pres[i]) for pre, i in indexes.items() if pres[i] != pre + move)
        for gap in gaps:
            start = indexes[gap.after] + 1
            gap.pres = pres[start : start + gap.count]

    def _spread(self, off: int, slots: list[int], last_new: int) -> list[int]:
        """Positions for the rows of one page, on that page and on as many new ones as they need."""
        geometry = self._view.geometry
        base = self._pages.renumbered(off << geometry.bits)
        bounds = page_bounds(len(slots), geometry)
        if len(bounds) == 2:
            return [base + slot for slot in eased(slots, geometry.stride // 2, geometry.slots)]
        step = geometry.slots // bounds[1]
        staying = eased(slots[: bounds[1]], min(step, geometry.stride), geometry.slots)
        pres = [base + slot for slot in staying]
        offs = self._pages.add(off, len(bounds) - 2, leans_forward=last_new < bounds[1])
        for new_off, start, stop in zip(offs, bounds[1:], bounds[2:], strict=False):
            first = new_off << geometry.bits
            pres += range(first, first + (stop - start) * step, step)
        return pres


def page_bounds(total: int, geometry: Geometry) -> list[int]:
    """Where pages begin and end among `total` rows. The first page is the fullest."""
    count = 1 if total <= 2 * geometry.rows else total // geometry.rows
    return [-(-total * page // count) for page in range(count + 1)]


def eased(slots: Sequence[int], step: int, size: int) -> list[int]:
    """Slots that are at least `step` apart, and otherwise as near as can be to the given ones."""
    result = []
    lowest, highest = 0, size - len(slots) * step
    for slot in slots:
        slot = lowest if slot < lowest else min(slot, highest)
        result.append(slot)
        lowest, highest = slot + step, highest + step
    return result
