"""The self, parent and ancestor axes from many nodes at once."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from itertools import chain, compress, count, repeat
from operator import add, le, ne
from typing import TYPE_CHECKING

from relxml.model.node import ANY_NODE, DOCUMENT, ELEMENT, NodeFilter
from relxml.store import scans
from relxml.store.axes.downward import merged
from relxml.store.axes.ranges import Found, admits_text, keys_of
from relxml.store.axes.reach import paths_with
from relxml.store.columns import Nodes
from relxml.store.guide import LEVEL_BITS
from relxml.store.rows import FIRST_TEXT, Row

if TYPE_CHECKING:
    from relxml.store.view import View

_FEWEST_NODES_TO_SCAN = 48
_ROWS_PER_CLIMB = 8
"""How many rows of the index can be read in the time that it takes to find a node's ancestors."""
_PARENTS = f"""
SELECT json_group_array(p.rid), json_group_array(p.size),
    json_group_array(p.name << {LEVEL_BITS} | p.level)
FROM carray(?) c CROSS JOIN page_slot s ON s.rid = c.value CROSS JOIN page_slot p
ON p.rid = coalesce(
    (SELECT rid FROM page_slot WHERE id = coalesce(s.id, s.rid) - s.up),
    coalesce(s.id, s.rid) - s.up
)"""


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


def _rows_above(view: View, pres: list[int]) -> list[list[int]]:
    """The position, size and key of the parent of each row. A document gives its own."""
    if not pres:
        return [[], [], []]
    rids, sizes, keys = map(
        scans.decode, view.fetch(_PARENTS, (scans.integers(view.layout.rids(pres)),))[0]
    )
    if view.layout.shift(min(rids), max(rids)) != 0:
        rids = list(map(view.layout.pre, rids))
    return [rids, sizes, keys]


def _parent_columns(nodes: Nodes) -> tuple[list[int], list[list[int]]]:
    """The indexes of the nodes that have a parent; and for all nodes, `_rows_above`."""
    columns = _rows_above(nodes.navigator, nodes.pres)
    if nodes.sides is None:
        return list(compress(range(len(nodes)), map(ne, columns[0], nodes.pres))), columns
    holding = [index for index, side in enumerate(nodes.sides) if side == FIRST_TEXT]
    holders = nodes.take(holding)
    for column, own in zip(
        columns, (holders.pres, holders.sizes(), holders.index_keys()), strict=True
    ):
        for index, value in zip(holding, own, strict=True):
            column[index] = value
    places = enumerate(zip(columns[0], nodes.pres, nodes.sides, strict=True))
    return [index for index, (above, pre, side) in places if side or above != pre], columns


def _chosen(view: View, columns: list[list[int]], indexes: Iterable[int]) -> Nodes:
    indexes = list(indexes)
    pres, sizes, keys = (list(map(column.__getitem__, indexes)) for column in columns)
    return Nodes(view, pres, sizes=sizes, paths=paths_with(view.guide, keys))


def parents(nodes: Nodes, test: NodeFilter) -> Found:
    """The parent of each of `nodes`, if it has one that passes `test`."""
    view = nodes.navigator
    owners, columns = _parent_columns(nodes)
    if test != ANY_NODE:
        names, keys = _passing_names(view, test), columns[2]
        owners = [index for index in owners if keys[index] >> LEVEL_BITS in names]
    return Found(_chosen(view, columns, owners), owners)


class _Ancestry:
    """The rows above some nodes, each once. `columns` has their positions, sizes and keys."""

    def __init__(self, nodes: Nodes) -> None:
        self.owners, level = _parent_columns(nodes)
        self.nearest = list(map(level[0].__getitem__, self.owners))
        """The position of the parent of each node that `owners` names."""
        self.columns: list[list[int]] = [[], [], []]
        self.index_of: dict[int, int] = {}
        self.parent_of: dict[int, int] = {}
        new = dict(zip(self.nearest, self.owners, strict=True))
        while new:
            self.index_of.update(zip(new, count(len(self.index_of))))
            for column, found in zip(self.columns, level, strict=True):
                column += map(found.__getitem__, new.values())
            level = _rows_above(nodes.navigator, list(new))
            self.parent_of.update(zip(new, level[0], strict=True))
            new = {pre: index for index, pre in enumerate(level[0]) if pre not in self.index_of}


def ancestors_of_each(nodes: Nodes, test: NodeFilter, or_self: bool) -> Found:
    """For each of `nodes` in turn, its ancestors that pass `test`, in document order."""
    view, ancestry = nodes.navigator, _Ancestry(nodes)
    names, keys = _passing_names(view, test), ancestry.columns[2]
    lines: dict[int, list[int]] = {}
    for pre, index in sorted(ancestry.index_of.items()):
        above = lines.get(ancestry.parent_of[pre], [])
        lines[pre] = [*above, index] if keys[index] >> LEVEL_BITS in names else above
    each = list(map(lines.__getitem__, ancestry.nearest))
    owners = list(chain.from_iterable(map(repeat, ancestry.owners, map(len, each))))
    found = Found(_chosen(view, ancestry.columns, chain.from_iterable(each)), owners)
    return merged([found, passing(nodes, test)]) if or_self else found


def ancestors(nodes: Nodes, test: NodeFilter) -> Nodes:
    """The ancestors of any of `nodes`, which are in document order, that pass `test`."""
    view = nodes.navigator
    if (enclosing := _enclosing(nodes, test)) is not None:
        return enclosing
    ancestry, names = _Ancestry(nodes), _passing_names(view, test)
    keys, places = ancestry.columns[2], sorted(ancestry.index_of.items())
    return _chosen(view, ancestry.columns, (i for _, i in places if keys[i] >> LEVEL_BITS in names))


def _enclosing(nodes: Nodes, test: NodeFilter) -> Nodes | None:
    """The same by a scan for the elements that pass `test`, if those are few."""
    view, pres = nodes.navigator, nodes.pres
    if nodes.sides is not None or test.kind != ELEMENT or len(pres) < _FEWEST_NODES_TO_SCAN:
        return None
    selection, most = scans.Selection(keys_of(view, test, None)), _ROWS_PER_CLIMB * len(pres)
    low = view.document_rows(pres[:1])[0].pre
    if selection.is_empty or scans.count_up_to(view, selection, low, pres[-1], most) == most:
        return None
    starts, sizes = scans.scan(view, selection, ("{pre}", "s.size"), low, pres[-1] - 1)
    nexts = map(pres.__getitem__, map(bisect_right, repeat(pres), starts))
    return Nodes(view, starts, sizes=sizes).where(list(map(le, nexts, map(add, starts, sizes))))


def rows_above(view: View, rows: Iterable[Row], level: int) -> dict[int, Row]:
    """By id, the rows above `rows` that are on `level` or deeper."""
    found: dict[int, Row] = {}
    while waiting := {row.parent for row in rows if row.level > level} - found.keys():
        above = view.rows_by_id(sorted(waiting))
        found.update(above)
        rows = above.values()
    return found
