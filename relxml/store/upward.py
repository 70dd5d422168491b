"""The self, parent and ancestor axes from many nodes at once."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from typing import TYPE_CHECKING

from relxml.model.node import ANY_NODE, DOCUMENT, NodeFilter
from relxml.store.columns import Nodes
from relxml.store.downward import merged
from relxml.store.guide import LEVEL_BITS
from relxml.store.ranges import Found, admits_text
from relxml.store.rows import FIRST_TEXT, Row

if TYPE_CHECKING:
    from relxml.store.view import View


def _passing_names(view: View, test: NodeFilter) -> frozenset[int]:
    guide = view.guide
    names = guide.matching_names(test, False) | guide.matching_names(test, True)
    return names | {0} if test.accepts(DOCUMENT, None) else names


def all_pass(nodes: Nodes, test: NodeFilter) -> bool:
    names = _passing_names(nodes.navigator, test)
    if nodes.sides is None and all(path.name in names for path in nodes.paths()):
        return True
    return len(passing(nodes, test).owners) == len(nodes)


def passing(nodes: Nodes, test: NodeFilter) -> Found:
    """Those of `nodes` that pass `test`."""
    everyone = range(len(nodes))
    if test == ANY_NODE:
        return Found(nodes, list(everyone))
    names = _passing_names(nodes.navigator, test)
    paths = frozenset(path for path in nodes.paths() if path.name in names)
    if nodes.sides is None and len(paths) == len(nodes.paths()):
        return Found(nodes, list(everyone))
    texts = admits_text(test)
    flags = (
        texts if side else key >> LEVEL_BITS in names
        for key, side in zip(nodes.index_keys(), nodes.all_sides(), strict=True)
    )
    owners = list(compress(everyone, flags))
    return Found(nodes.take(owners, None if texts else paths), owners)


def parent_ids(nodes: Nodes) -> list[int]:
    """The row id of each node's parent. A document gives its own."""
    if nodes.sides is None:
        return nodes.navigator.at(nodes.pres, "coalesce(s.id, s.rid) - s.up")
    pairs = zip(nodes.rows(), nodes.sides, strict=True)
    return [row.id if side == FIRST_TEXT else row.parent for row, side in pairs]


def parents(nodes: Nodes, test: NodeFilter) -> Found:
    """The parent of each of `nodes`, if it has one that passes `test`."""
    view = nodes.navigator
    ids = parent_ids(nodes)
    rows = view.rows_by_id(dict.fromkeys(ids))
    names = _passing_names(view, test)
    owners = [
        index
        for index, (id, pre, side) in enumerate(
            zip(ids, nodes.pres, nodes.all_sides(), strict=True)
        )
        if rows[id].name in names and (side or rows[id].pre != pre)
    ]
    return Found(Nodes.of_rows(view, [rows[ids[index]] for index in owners]), owners)


def ancestor_rows(view: View, ids: Iterable[int]) -> dict[int, Row]:
    """The rows with these ids, and all rows above them, by id."""
    found: dict[int, Row] = {}
    waiting = set(ids)
    while waiting:
        rows = view.rows_by_id(sorted(waiting))
        found.update(rows)
        waiting = {row.parent for row in rows.values() if row.parent not in found}
    return found


def ancestors_of_each(nodes: Nodes, test: NodeFilter, or_self: bool) -> Found:
    """For each of `nodes` in turn, its ancestors that pass `test`, in document order."""
    view = nodes.navigator
    nearest, children = parents(nodes, ANY_NODE)
    ids = [id >> 2 for id in nearest.ids()]
    rows, names = ancestor_rows(view, ids), _passing_names(view, test)
    lines: dict[int, list[Row]] = {}
    for row in sorted(rows.values()):
        above = lines[row.parent] if row.level else []
        lines[row.id] = [*above, row] if row.name in names else above
    owners = [child for child, id in zip(children, ids, strict=True) for _ in lines[id]]
    found = Found(Nodes.of_rows(view, [row for id in ids for row in lines[id]]), owners)
    return merged([found, passing(nodes, test)]) if or_self else found


def ancestors(nodes: Nodes, test: NodeFilter) -> Nodes:
    """The ancestors of any of `nodes` that pass `test`, in document order."""
    view = nodes.navigator
    own = parents(nodes, ANY_NODE).nodes.in_document_order()
    names = _passing_names(view, test)
    rows = ancestor_rows(view, (id >> 2 for id in own.ids())).values()
    return Nodes.of_rows(view, sorted(row for row in rows if row.name in names))
