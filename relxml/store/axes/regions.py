"""An axis of one node as a region: a stretch of document order, perhaps on one level alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from relxml.model.node import Axis, NodeFilter
from relxml.store import scans
from relxml.store.axes import ranges, upward
from relxml.store.axes.downward import merged, renumbered
from relxml.store.axes.ranges import Found, Placed
from relxml.store.columns import Nodes
from relxml.store.guide import HEAD_KINDS
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row, document_order, position_of

if TYPE_CHECKING:
    from relxml.store.view import View


class Region(NamedTuple):
    """The nodes other than attributes whose order keys lie from `first` to `last`."""

    first: int
    last: int
    level: int | None = None
    closed_by: int | None = None
    """If set, rows that have not ended by this order key are left out: they are ancestors."""


NOWHERE = Region(1, 0)


def region_of(view: View, row: Row, side: int, axis: Axis, outer: Row) -> Region:
    """`outer` is the node's parent for a sibling axis, and its document for the two long axes."""
    own = row.order(side)
    is_row = side == SELF
    is_head = is_row and view.guide.kinds[row.name] in HEAD_KINDS
    if axis in ("child", "descendant"):
        level = row.level + 1 if axis == "child" else None
        has_content = is_row and not is_head
        return Region(own + 1, row.order(TAIL) - 1, level) if has_content else NOWHERE
    after = row.order(TAIL) if is_row and not is_head else own + 1
    if axis == "following":
        return Region(after, outer.order(TAIL) - 1)
    if axis == "preceding":
        return Region(outer.order(SELF) + 1, own - 1, closed_by=own)
    if is_head or (is_row and row.level == 0):
        return NOWHERE
    if axis == "following-sibling":
        return Region(after, outer.order(TAIL) - 1, outer.level + 1)
    return Region(outer.order(SELF) + 1, own - 1, outer.level + 1)


def read(view: View, regions: Sequence[Region], test: NodeFilter) -> Found:
    """For each region in turn, its nodes that pass `test`, in document order."""
    by_level: dict[int | None, list[int]] = defaultdict(list)
    for index, region in enumerate(regions):
        if region.first <= region.last:
            by_level[region.level].append(index)
    read_level = _read_with_text if ranges.admits_text(test) else _read_rows
    parts = [
        renumbered(read_level(view, [regions[i] for i in indexes], test, level), indexes)
        for level, indexes in by_level.items()
    ]
    return merged(parts) if parts else Found(Nodes(view, []), [])


def row_range(region: Region) -> tuple[int, int]:
    """The positions of the rows that begin in a region."""
    return position_of(region.first - 1) + 1, position_of(region.last)


def ends(view: View, regions: Sequence[Region], test: NodeFilter, last: bool) -> list[int]:
    """The first or last row of each region that passes `test`, or -1. None may be `closed_by`."""
    found = [-1] * len(regions)
    by_level: dict[int | None, list[tuple[int, int, int]]] = defaultdict(list)
    for index, region in enumerate(regions):
        low, high = row_range(region)
        if low <= high and region.first <= region.last:
            by_level[region.level].append((index, low, high))
    for level, spans in by_level.items():
        indexes, lows, highs = map(list, zip(*spans, strict=True))
        keys = ranges.keys_of(view, test, level)
        # The nearest row with any of many names is likely to be close by.
        selection = scans.Selection(keys) if len(keys) <= 2 else scans.Selection(filter=keys)
        for index, pre in zip(indexes, scans.pick(view, selection, lows, highs, last), strict=True):
            found[index] = pre
    return found


def _read_rows(view: View, regions: list[Region], test: NodeFilter, level: int | None) -> Found:
    filled = [(i, *span) for i, span in enumerate(map(row_range, regions)) if span[0] <= span[1]]
    keys = ranges.keys_of(view, test, level)
    if not filled or not keys:
        return Found(Nodes(view, []), [])
    indexes, lows, highs = map(list, zip(*filled, strict=True))
    selection = ranges.choose(view, keys, lows, highs)
    closing = regions[0].closed_by is not None
    columns = ("{pre}", "s.size", "s.level") if closing else ("{pre}", "s.size")
    pres, sizes, *levels, owners = scans.probe(view, selection, columns, lows, highs)
    found = Found(Nodes(view, pres, sizes=sizes), list(map(indexes.__getitem__, owners)))
    if not closing:
        return found
    kept = [
        index
        for index, (pre, size, depth) in enumerate(zip(pres, sizes, levels[0], strict=True))
        if _has_ended(regions[found.owners[index]], pre, size, depth)
    ]
    return Found(found.nodes.take(kept), list(map(found.owners.__getitem__, kept)))


def _has_ended(region: Region, pre: int, size: int, level: int) -> bool:
    return region.closed_by is None or document_order(pre, size, 0, level, TAIL) <= region.closed_by


def _read_with_text(
    view: View, regions: list[Region], test: NodeFilter, level: int | None
) -> Found:
    lows = [position_of(region.first) for region in regions]
    highs = [position_of(region.last) for region in regions]
    placed = ranges.place_rows(view, test, lows, highs, level)
    firsts = scans.pick(view, scans.ALL_ROWS, lows, highs, last=False)
    starts = [(owner, pre) for owner, pre in enumerate(firsts) if pre >= 0]
    rows = view.rows_at([pre for _, pre in starts])
    known = upward.rows_above(view, rows, (level or 1) - 1) if len(rows) > 1 else {}
    for (owner, _), row in zip(starts, rows, strict=True):
        placed += _texts_of_open_rows(view, owner, row, regions[owner], known)
    placed = [node for node in placed if regions[node[0]].first <= node[1] <= regions[node[0]].last]
    if regions[0].closed_by is not None:
        open_rows = [node for node in placed if node[2] + node[3] >= highs[node[0]] and not node[4]]
        levels = view.at([node[2] for node in open_rows], "s.level")
        above = {
            node
            for node, depth in zip(open_rows, levels, strict=True)
            if not _has_ended(regions[node[0]], node[2], node[3], depth)
        }
        placed = [node for node in placed if node not in above]
    return ranges.in_order(view, placed)


def _texts_of_open_rows(
    view: View, owner: int, first: Row, region: Region, known: dict[int, Row]
) -> list[Placed]:
    """The texts of the rows that begin before a region's `first` row and reach into it."""
    placed: list[Placed] = []
    row, level = first, region.level
    if level is not None and row.level == level - 1:
        placed += ranges.place_text(view, owner, row, FIRST_TEXT)
    while row.level > (0 if level is None else level - 1):
        row = known.get(row.parent) or view.parent_row(row)
        if level in (None, row.level + 1):
            placed += ranges.place_text(view, owner, row, FIRST_TEXT)
        if level in (None, row.level):
            placed += ranges.place_text(view, owner, row, TAIL)
        if row.order(TAIL) > region.last:
            break
    return placed
