"""An axis of one node, read lazily in growing windows, so that its first nodes cost little."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from relxml.model.node import REVERSE_AXES, Axis, NodeFilter
from relxml.store.axes import downward, regions
from relxml.store.axes.regions import Region
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT, order_after, order_before, position_of
from relxml.store.view import View

_FIRST_ROWS = 64
_ENOUGH_NODES = 2048


def walk(node: StoredNode, axis: Axis, test: NodeFilter) -> Iterator[StoredNode]:
    """The nodes on `axis` that pass `test`; nearest first on a reverse axis."""
    view, row, side = node.view, node.row, node.side
    if axis.endswith("self") and test.accepts(node.kind, node.name):
        yield node
    if axis in ("parent", "ancestor", "ancestor-or-self"):
        above = node.parent()
        while above is not None:
            if test.accepts(above.kind, above.name):
                yield above
            above = None if axis == "parent" else above.parent()
    elif axis == "attribute":
        if row.head and not side:
            yield from downward.below(Nodes.of(view, [node]), axis, test).nodes
    elif axis != "self":
        outer = row
        if axis in ("following", "preceding"):
            outer = node.root().row
        elif axis.endswith("sibling") and row.level and side != FIRST_TEXT:
            outer = view.parent_row(row)
        axis = "descendant" if axis == "descendant-or-self" else axis
        region = regions.region_of(view, row, side, axis, outer)
        yield from chain.from_iterable(windows(view, region, test, axis in REVERSE_AXES))


def windows(view: View, region: Region, test: NodeFilter, backwards: bool) -> Iterator[Nodes]:
    """The nodes of a region in portions, each of which takes bounded memory."""
    width = _FIRST_ROWS * view.geometry.stride
    while region.first <= region.last:
        if backwards:
            first = max(region.first, order_before(position_of(region.last) - width))
            window, region = region._replace(first=first), region._replace(last=first - 1)
        else:
            last = min(region.last, order_after(position_of(region.first) + width))
            window, region = region._replace(last=last), region._replace(first=last + 1)
        nodes = regions.read(view, [window], test).nodes
        yield nodes[::-1] if backwards else nodes
        if len(nodes) < _ENOUGH_NODES:
            width *= 4
        elif len(nodes) > 8 * _ENOUGH_NODES:
            width = width // 4 + 1
