"""The nodes in ranges of positions: by the name index or from the pages, whichever costs less."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Sequence
from itertools import compress, islice, repeat
from operator import le, lt
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from relxml.model.node import ANY_NODE, DOCUMENT, ELEMENT, TEXT, NodeFilter
from relxml.store import scans, totals
from relxml.store.axes.reach import Reach
from relxml.store.columns import Nodes
from relxml.store.guide import index_key
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row, document_order
from relxml.store.scans import Selection

if TYPE_CHECKING:
    from relxml.store.view import View

Placed: TypeAlias = tuple[int, int, int, int, int]
"""A node as (owner, order key, pre, size, side), so that sorting puts such tuples in order."""

_ROWS_PER_SEEK = 5
"""How many rows of a page can be passed over in the time that one search of the index takes."""
_FEWEST_RANGES_TO_SCAN = 48
_SHAPE = ("s.size", "s.head", "s.level", "s.name", "(s.text NOT NULL) + 2 * (s.tail NOT NULL)")


class Found(NamedTuple):
    """Nodes grouped by the range, or the context node, that each was found from."""

    nodes: Nodes
    owners: list[int]


def admits_text(test: NodeFilter) -> bool:
    return test.accepts(TEXT, None)


def choose(view: View, keys: Sequence[int], lows: Sequence[int], highs: Sequence[int]) -> Selection:
    """How to read the rows with these names and levels."""
    if len(keys) <= 2:
        return Selection(keys)
    sample = slice(None, None, len(lows) // 16 + 1)
    sizes = [high - low for low, high in zip(lows[sample], highs[sample], strict=True)]
    rows = sum(map(view.geometry.estimate_rows, sizes))
    if len(keys) * len(sizes) * _ROWS_PER_SEEK <= rows:
        return Selection(keys)
    return Selection(filter=keys)


def keys_of(view: View, test: NodeFilter, level: int | None) -> list[int]:
    """The keys of the child rows that pass `test`, on one level or on all."""
    guide = view.guide
    keys: list[int] | None = guide.memo.get((test, level, "keys"))
    if keys is None:
        names = guide.matching_names(test, False)
        if level is None:
            keys = [index_key(n, each) for n in names for each in guide.levels_by_name[n]]
        else:
            keys = [index_key(n, level) for n in guide.names_by_level.get(level, ()) if n in names]
        guide.remember((test, level, "keys"), keys)
    return keys


def rows_in(view: View, target: Reach, lows: list[int], highs: list[int]) -> Found:
    """The rows with the keys of `target` in each range, none of which may be empty."""
    columns = ("{pre}", "s.size") if target.has_sizes else ("{pre}",)
    selection = choose(view, target.keys, lows, highs)
    if len(lows) == 1:
        found = scans.scan(view, selection, columns, lows[0], highs[0])
        owners = [0] * len(found[0])
    elif are_dense(view, selection, lows, highs):
        found = scans.scan(view, selection, columns, lows[0], highs[-1])
        owners = list(map(bisect_right, repeat(lows[1:]), found[0]))
        inside = list(map(le, found[0], map(highs.__getitem__, owners)))
        if not all(inside):
            *found, owners = (list(compress(column, inside)) for column in (*found, owners))
    else:
        *found, owners = scans.probe(view, selection, columns, lows, highs)
    sizes = found[1] if target.has_sizes else [0] * len(owners)
    return Found(Nodes(view, found[0], sizes=sizes, paths=target.paths), owners)


def are_disjoint(lows: Sequence[int], highs: Sequence[int]) -> bool:
    """Whether each range ends before the next begins."""
    return all(map(lt, highs, islice(lows, 1, None)))


def are_dense(view: View, selection: Selection, lows: list[int], highs: list[int]) -> bool:
    """Whether one scan over all the ranges, and what lies between them, beats a probe of each."""
    if len(lows) < _FEWEST_RANGES_TO_SCAN or not selection.keys or not are_disjoint(lows, highs):
        return False
    most = 2 * len(lows) * len(selection.keys)
    if totals.are_few(view, selection.keys, lows[0], highs[-1], most - 1):
        return True
    return scans.count_up_to(view, selection, lows[0], highs[-1], most) < most


def place_rows(
    view: View, test: NodeFilter, lows: list[int], highs: list[int], level: int | None
) -> list[Placed]:
    """The nodes that pass a `test` that admits text, of the rows in each range, in no order.

    With a `level`, these are the rows on it and their tails, but not the texts inside them.
    """
    guide = view.guide
    selection = scans.ALL_ROWS
    if level is not None:
        selection = choose(view, keys_of(view, ANY_NODE, level), lows, highs)
    wanted = guide.matching_names(test, False)
    kinds = guide.kinds
    placed: list[Placed] = []
    add = placed.append
    columns = scans.probe(view, selection, ("{pre}", *_SHAPE), lows, highs)
    for pre, size, head, depth, name, texts, owner in zip(*columns, strict=True):
        if name in wanted:
            add((owner, document_order(pre, size, head, depth, SELF), pre, size, SELF))
        if texts & 1 and level is None and kinds[name] in (ELEMENT, DOCUMENT):
            add((owner, document_order(pre, size, head, depth, FIRST_TEXT), pre, size, FIRST_TEXT))
        if texts & 2:
            add((owner, document_order(pre, size, head, depth, TAIL), pre, size, TAIL))
    return placed


def place_text(view: View, owner: int, row: Row, side: int) -> Collection[Placed]:
    """The text node on one side of a row, if there is one."""
    holds_text = side == TAIL or view.guide.kinds[row.name] in (ELEMENT, DOCUMENT)
    if holds_text and row.text_at(side):
        return [(owner, row.order(side), row.pre, row.size, side)]
    return ()


def in_order(view: View, placed: list[Placed]) -> Found:
    if not placed:
        return Found(Nodes(view, []), [])
    placed.sort()
    owners, _, pres, sizes, sides = map(list, zip(*placed, strict=True))
    return Found(Nodes(view, pres, sides=sides if any(sides) else None, sizes=sizes), owners)
