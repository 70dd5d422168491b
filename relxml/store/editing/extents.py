"""The new `size` and `head` of the old rows, found in one pass up from the changes."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

from relxml.store.editing.placement import Gap, Placement
from relxml.store.editing.planning import Plan
from relxml.store.rows import Row


class _Reach:
    """How far the new rows of a gap extend a row that ended there."""

    __slots__ = ("_counts", "_gap", "_shallowness")

    def __init__(self, gap: Gap) -> None:
        self._gap = gap
        self._shallowness = [-splice.level for splice in gap.splices]
        self._counts = list(accumulate(len(splice.fragment.rows) for splice in gap.splices))

    def end(self, level: int) -> int | None:
        inside = bisect_left(self._shallowness, -level)
        return self._gap.pres[self._counts[inside - 1] - 1] if inside else None


def new_extents(
    plan: Plan, placement: Placement, to_the_top: bool
) -> Iterator[tuple[Row, int, int]]:
    """Each old row that moves or whose extents change, with its size and its head.

    An ancestor can change only if it ended where a changed row did, unless pages were renumbered:
    then the climb has to go on `to_the_top`.
    """
    removal, new_pre, moves = plan.removal, placement.new_pre, placement.moves
    survivor = removal.survivor
    gaps = {gap.after: gap for gap in placement.gaps}
    reaches: dict[int, _Reach] = {}
    head_ends = _head_ends(plan, placement)
    plan.neighbours.rows.update((row.id, row) for row in placement.shifted_pages)
    waiting = {row.parent for row in removal.tops.values()}
    waiting.update(splice.parent for splice in plan.splices)
    waiting.update(row.id for row in placement.shifted_pages)
    waiting.update(row.id for row in removal.emptied_branches)
    seen: set[int] = set()
    while waiting:
        seen |= waiting
        rows, waiting = plan.neighbours.fetch(waiting), set()
        for row in rows:
            pre, old_end = new_pre(row.pre), row.pre + row.size
            last = survivor(old_end)
            end = None
            if (gap := gaps.get(last)) is None:
                pass
            elif gap.splices[-1].level > row.level:
                end = gap.pres[-1]
            elif gap.splices[0].level > row.level:
                end = (reaches.get(last) or reaches.setdefault(last, _Reach(gap))).end(row.level)
            end = end or new_pre(last)
            head = new_pre(survivor(row.pre + row.head)) if row.head else pre
            head = max(head, head_ends.get(row.id, 0))
            if end - pre != row.size or head - pre != row.head or row.pre in moves:
                yield row, end - pre, head - pre
            if (end != old_end or to_the_top) and row.level and row.parent not in seen:
                waiting.add(row.parent)


def _head_ends(plan: Plan, placement: Placement) -> dict[int, int]:
    """By an element's id, the position of the last row that is added to its head."""
    ends: dict[int, int] = {}
    if heads := set(plan.head_splices):
        for gap in placement.gaps:
            count = 0
            for splice in gap.splices:
                count += len(splice.fragment.rows)
                if splice in heads:
                    ends[splice.parent] = gap.pres[count - 1]
    return ends
