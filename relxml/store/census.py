"""Counts the rows on each path of the DataGuide, which itself knows only that a path may occur.

The index `slot_name` counts a path with a few statements, however many rows lie on it. Where paths
are nearly as many as rows, one walk over all rows costs less. Both give the same answer.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, compress, islice
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from relxml.store import scans
from relxml.store.columns import Nodes
from relxml.store.guide import GuidePath
from relxml.store.scans import Selection

if TYPE_CHECKING:
    from relxml.store.view import View

FIRST_ROWS = 24
_ROWS_PER_PATH = 200
"""How many rows can be walked in the time that the statements for one path take."""

_Ranges: TypeAlias = tuple[list[int], list[int]]


class Tally(NamedTuple):
    rows: int
    firsts: list[int]
    """The positions of the first `FIRST_ROWS` of them."""


def census(documents: Nodes) -> dict[GuidePath, Tally]:
    """The paths that have rows in `documents`, which must be all of them or only one."""
    if not documents:
        return {}
    view = documents.navigator
    low, high = documents.pres[0], documents[-1].row.end
    enough = len(view.guide.paths) * _ROWS_PER_PATH
    is_large = scans.count_up_to(view, scans.ALL_ROWS, low, high, enough) == enough
    return dict((_by_index if is_large else _by_walking)(view, low, high))


def _by_walking(view: View, low: int, high: int) -> Iterator[tuple[GuidePath, Tally]]:
    counts: dict[GuidePath, int] = defaultdict(int)
    firsts: dict[GuidePath, list[int]] = defaultdict(list)
    chain = view.guide.paths[:1]
    for first, last in scans.windows(view, low, high):
        columns = scans.scan(view, scans.ALL_ROWS, ("{pre}", "s.level", "s.name"), first, last)
        for pre, level, name in zip(*columns, strict=True):
            if level:
                path = chain[level - 1].children[name]
                chain[level:] = (path,)
                counts[path] += 1
                if counts[path] <= FIRST_ROWS:
                    firsts[path].append(pre)
    return ((path, Tally(count, firsts[path])) for path, count in counts.items())


def _by_index(view: View, low: int, high: int) -> Iterator[tuple[GuidePath, Tally]]:
    """A path is counted under its highest ancestor below which no other path has its key."""
    root = view.guide.paths[0]
    rivals = _Rivals(root)
    chain = [_Ancestor(view, root, ([low], [high]))]
    chain[0].subtrees = [low], [high]
    waiting = list(root.children.values())
    while waiting:
        path = waiting.pop()
        del chain[path.level :]
        level = bisect_left(chain, True, key=lambda above: rivals.is_alone(path, above.path))
        ranges = chain[level].subtrees
        counts = scans.count(view, Selection((path.key,)), *ranges)
        if any(counts):
            yield path, Tally(sum(counts), _firsts(view, path, ranges, counts))
            chain.append(_Ancestor(view, path, ranges))
            waiting += path.children.values()


class _Ancestor:
    """A path, and ranges in which every row with its key lies on it."""

    def __init__(self, view: View, path: GuidePath, ranges: _Ranges) -> None:
        self._view = view
        self.path = path
        self._ranges = ranges

    @cached_property
    def subtrees(self) -> _Ranges:
        keys, columns = Selection((self.path.key,)), ("{pre}", "{pre} + s.size")
        lows, highs, _ = scans.probe(self._view, keys, columns, *self._ranges)
        return lows, highs


class _Rivals:
    """Numbers the paths in preorder, so that those below one path are a range of numbers."""

    def __init__(self, root: GuidePath) -> None:
        self._by_key: dict[int, list[int]] = defaultdict(list)
        self._first: dict[GuidePath, int] = {}
        self._beyond: dict[GuidePath, int] = {}
        waiting = [root]
        while waiting:
            path, number = waiting.pop(), len(self._first)
            if path in self._first:
                self._beyond[path] = number
            else:
                self._first[path] = number
                self._by_key[path.key].append(number)
                waiting += (path, *path.children.values())

    def is_alone(self, path: GuidePath, anchor: GuidePath) -> bool:
        """Whether `path` is the only one below `anchor` with its name and level."""
        numbers = self._by_key[path.key]
        first, beyond = self._first[anchor], self._beyond[anchor]
        return bisect_left(numbers, beyond) - bisect_left(numbers, first) == 1


def _firsts(view: View, path: GuidePath, ranges: _Ranges, counts: list[int]) -> list[int]:
    keys = Selection((path.key,))
    lows, highs, counts = (list(islice(compress(c, counts), FIRST_ROWS)) for c in (*ranges, counts))
    whole = bisect_left(list(accumulate(counts)), FIRST_ROWS)
    found = scans.probe(view, keys, ("{pre}",), lows[:whole], highs[:whole])[0]
    if whole < len(counts):
        template = "SELECT {pre} FROM {rows} ORDER BY {forwards} LIMIT :most"
        sql, bindings = scans.prepare(view, template, keys, lows[whole], highs[whole])
        found += view.column(sql, bindings | {"most": FIRST_ROWS - len(found)})
    return found
