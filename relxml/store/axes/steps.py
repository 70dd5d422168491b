"""All twelve axes from a set of nodes, with results in document order and without duplicates.

Context nodes whose result another's includes are pruned first, as in the staircase join.
"""

from __future__ import annotations

from itertools import accumulate
from operator import gt

from relxml.model.node import Axis, NodeFilter
from relxml.store.axes import downward, ranges, regions, upward
from relxml.store.axes.ranges import Found
from relxml.store.axes.regions import Region
from relxml.store.columns import Nodes


def step(nodes: Nodes, axis: Axis, test: NodeFilter) -> Nodes:
    """The nodes on `axis` of any of `nodes` that pass `test`."""
    if not nodes:
        return nodes
    nodes = nodes.in_document_order()
    view = nodes.navigator
    if axis in ("child", "attribute"):
        found = downward.below(nodes, axis, test).nodes
        is_ordered = len(found) < 2 or axis == "attribute" or are_apart(nodes)
        return found if is_ordered else found.in_document_order()
    if axis == "descendant":
        return downward.below(outermost(nodes), axis, test).nodes
    if axis == "self":
        return upward.passing(nodes, test).nodes
    if axis == "parent":
        return upward.parents(nodes, test).nodes.in_document_order()
    if axis == "ancestor":
        return upward.ancestors(nodes, test)
    if axis in ("descendant-or-self", "ancestor-or-self"):
        others = step(nodes, "descendant" if axis == "descendant-or-self" else "ancestor", test)
        own = upward.passing(nodes, test).nodes
        return Nodes.join(view, [own, others]).in_document_order() if own else others
    widest: dict[int, Region] = {}
    for outer, region in zip(*regions_of(nodes, axis), strict=True):
        known = widest.get(outer)
        if region.first <= region.last and (known is None or _is_wider(region, known)):
            widest[outer] = region
    found = regions.read(view, list(widest.values()), test).nodes
    return found.in_document_order() if len(widest) > 1 else found


def _is_wider(region: Region, other: Region) -> bool:
    return region.first < other.first or region.last > other.last


def regions_of(nodes: Nodes, axis: Axis) -> tuple[list[int], list[Region]]:
    """For a sibling or long axis of each node: the row id that bounds it, and its region."""
    view = nodes.navigator
    if axis in ("following", "preceding"):
        outers = view.document_rows(nodes.pres)
    else:
        ids = upward.parent_ids(nodes)
        outers = list(map(view.rows_by_id(dict.fromkeys(ids)).__getitem__, ids))
    places = zip(nodes.rows(), nodes.all_sides(), outers, strict=True)
    found = [regions.region_of(view, row, side, axis, outer) for row, side, outer in places]
    return [outer.id for outer in outers], found


def each(nodes: Nodes, axis: Axis, test: NodeFilter) -> Found:
    """For each of `nodes` in turn, the nodes on `axis` that pass `test`, in document order."""
    if axis in ("child", "attribute", "descendant"):
        return downward.below(nodes, axis, test)
    if axis == "self":
        return upward.passing(nodes, test)
    if axis == "parent":
        return upward.parents(nodes, test)
    if axis in ("ancestor", "ancestor-or-self"):
        return upward.ancestors_of_each(nodes, test, axis == "ancestor-or-self")
    if axis == "descendant-or-self":
        own = upward.passing(nodes, test)
        return downward.merged([own, downward.below(nodes, "descendant", test)])
    return regions.read(nodes.navigator, regions_of(nodes, axis)[1], test)


def are_apart(nodes: Nodes) -> bool:
    """Whether `nodes` are rows in document order, none of them inside another."""
    return len(nodes) < 2 or (nodes.sides is None and ranges.are_disjoint(nodes.pres, nodes.ends()))


def outermost(nodes: Nodes) -> Nodes:
    """Of nodes in document order, the rows that are not inside another."""
    if nodes.sides is not None:
        nodes = nodes.where([not side for side in nodes.sides])
    if are_apart(nodes):
        return nodes
    return nodes.where(list(map(gt, nodes.pres, accumulate(nodes.ends(), max, initial=-1))))
