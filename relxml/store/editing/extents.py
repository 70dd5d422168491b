"""The new `size` and `head` of the old rows, found in one pass up from the changes."""

from __future__ import annotations

from bisect import bisect_left
from itertools import accumulate

from relxml.store.editing.placement import Gap, Placement
from relxml.store.editing.planning import Plan

Extents = tuple[int, int, int]
"""The old position of a row, its new size and its new head."""


class _Reach:
    """How far the new rows of a gap extend a row that ended there."""

    __slots__ = ("_counts", "_gap", "_shallowness")

    def __init__(self, gap: Gap) -> None:
        self._gap = gap
        self._shallowness = [-splice.level for splice in gap.splices]
        self._counts = list(accumulate(len(splice.fragment.rows) for splice in gap.splices))

    def end(self, level: int) -> int:
        inside = bisect_left(self._shallowness, -level)
        return self._gap.pres[self._counts[inside - 1] - 1]


def new_extents(plan: Plan, placement: Placement, to_the_top: bool) -> list[Extents]:
    """In document order, each old row that moves or whose extents change.

    An ancestor can change only if it ended where a changed row did, unless pages were renumbered:
    then the climb has to go on `to_the_top`.
    """
    removal, gaps, moves = plan.removal, placement.gaps, placement.moves
    survivor, new_pre = removal.survivors.get, placement.new_pre
    any_moved = bool(moves) or to_the_top
    reaches: dict[Gap, _Reach] = {}
    head_ends = _head_ends(plan, placement)
    plan.neighbours.rows.update((row.id, row) for row in placement.shifted_pages)
    waiting = {row.parent for row in removal.tops.values()}
    waiting.update([splice.parent for splice in plan.splices])
    waiting.update([row.id for row in (*placement.shifted_pages, *removal.emptied_branches)])
    seen: set[int] = set()
    changed = []
    while waiting := waiting - seen:
        seen |= waiting
        rows, waiting = plan.neighbours.fetch(waiting), set()
        for old_pre, size, head, level, _, id, parent, _, _, _, _ in rows:
            pre, old_end, old_head_end = old_pre, old_pre + size, old_pre + head
            end, head_end = survivor(old_end, old_end), survivor(old_head_end, old_head_end)
            gap = gaps.get(end)
            if any_moved:
                pre, end, head_end = new_pre(pre), new_pre(end), new_pre(head_end)
            if gap and gap.splices[-1].level > level:
                end = gap.pres[-1]
            elif gap and gap.splices[0].level > level:
                if gap not in reaches:
                    reaches[gap] = _Reach(gap)
                end = reaches[gap].end(level)
            if id in head_ends:
                head_end = max(head_end, head_ends[id])
            if end - pre != size or head_end - pre != head or old_pre in moves:
                changed.append((old_pre, end - pre, head_end - pre))
            if level and (end != old_end or to_the_top):
                waiting.add(parent)
    return sorted(changed)


def _head_ends(plan: Plan, placement: Placement) -> dict[int, int]:
    """By an element's id, the position of the last row that is added to its head."""
    ends: dict[int, int] = {}
    if heads := set(plan.head_splices):
        for gap in placement.gaps.values():
            count = 0
            for splice in gap.splices:
                count += len(splice.fragment.rows)
                if splice in heads:
                    ends[splice.parent] = gap.pres[count - 1]
    return ends
