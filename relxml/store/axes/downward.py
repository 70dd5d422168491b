"""The child, attribute and descendant axes from many nodes at once, each node's result apart."""

from __future__ import annotations

from collections import defaultdict
from itertools import compress

from relxml.model.node import DOCUMENT, ELEMENT, Axis, NodeFilter
from relxml.store.axes import ranges
from relxml.store.axes.ranges import Found, Placed
from relxml.store.axes.reach import Reach, paths_with, reach
from relxml.store.columns import Nodes
from relxml.store.rows import FIRST_TEXT


def below(nodes: Nodes, axis: Axis, test: NodeFilter) -> Found:
    """For each of `nodes` in turn, the nodes on `axis` that pass `test`, in document order."""
    view = nodes.navigator
    if nodes.sides is not None:
        rows = [index for index, side in enumerate(nodes.sides) if not side]
        return renumbered(below(nodes.take(rows), axis, test), rows)
    if not nodes:
        return Found(nodes, [])
    if axis != "attribute" and ranges.admits_text(test):
        return _with_text(nodes, axis, test)
    target = reach(view.guide, nodes.paths(), ((axis, test),))
    if target.exact:
        return rows_below(nodes, target)
    parts = [renumbered(below(group, axis, test), indexes) for group, indexes in _by_level(nodes)]
    return merged(parts)


def spans(nodes: Nodes) -> tuple[list[int], list[int], list[int] | None]:
    """The range below each row that has one, and the indexes of those rows unless all have."""
    sizes = nodes.sizes()
    lows, highs = [pre + 1 for pre in nodes.pres], nodes.ends()
    if all(sizes):
        return lows, highs, None
    lows, highs, indexes = (list(compress(c, sizes)) for c in (lows, highs, range(len(sizes))))
    return lows, highs, indexes


def rows_below(nodes: Nodes, target: Reach) -> Found:
    """The rows with the keys of `target` below each of `nodes`, none of which is text."""
    view = nodes.navigator
    lows, highs, indexes = spans(nodes) if target.keys else ([], [], None)
    if not lows:
        return Found(Nodes(view, [], paths=target.paths), [])
    found = ranges.rows_in(view, target, lows, highs)
    return found if indexes is None else renumbered(found, indexes)


def renumbered(found: Found, indexes: list[int]) -> Found:
    """`found` from some of the nodes, with owners that count all of them."""
    return Found(found.nodes, list(map(indexes.__getitem__, found.owners)))


def merged(parts: list[Found]) -> Found:
    """Several results as one. Of one owner's nodes, those of an earlier part come first."""
    filled = [part for part in parts if part.owners]
    if len(filled) <= 1:
        return (filled or parts)[0]
    nodes = Nodes.join(filled[0].nodes.navigator, [part.nodes for part in filled])
    owners = [owner for part in filled for owner in part.owners]
    order = sorted(range(len(owners)), key=owners.__getitem__)
    return Found(nodes.take(order), sorted(owners))


def _by_level(nodes: Nodes) -> list[tuple[Nodes, list[int]]]:
    """The nodes of each level, and their indexes."""
    view, keys = nodes.navigator, nodes.index_keys()
    groups: dict[int, list[int]] = defaultdict(list)
    for index, key in enumerate(keys):
        groups[view.guide.paths_by_key[key][0].level].append(index)
    return [
        (nodes.take(indexes, paths_with(view.guide, map(keys.__getitem__, indexes))), indexes)
        for indexes in groups.values()
    ]


def _with_text(nodes: Nodes, axis: Axis, test: NodeFilter) -> Found:
    view = nodes.navigator
    if nodes.kinds() <= {ELEMENT, DOCUMENT} and view.guide.are_leaves(nodes.paths()):
        return only_texts(nodes)
    rows = nodes.rows()
    placed: list[Placed] = []
    for index, row in enumerate(rows):
        placed += ranges.place_text(view, index, row, FIRST_TEXT)
    groups: dict[int | None, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        if row.size > row.head:
            groups[row.level + 1 if axis == "child" else None].append(index)
    for level, indexes in groups.items():
        lows = [rows[index].pre + rows[index].head + 1 for index in indexes]
        highs = [rows[index].end for index in indexes]
        found = ranges.place_rows(view, test, lows, highs, level)
        placed += [(indexes[owner], key, pre, size, side) for owner, key, pre, size, side in found]
    return ranges.in_order(view, placed)


def only_texts(leaves: Nodes) -> Found:
    """The text of each element that has no other children."""
    strings = leaves.strings()
    owners = list(compress(range(len(strings)), strings))
    holders = leaves if len(owners) == len(strings) else leaves.take(owners)
    return Found(holders.on_side(FIRST_TEXT), owners)
