"""The nodes at the end of a downward path, known by their ranges and not yet read.

Many uses of a path need less than all its nodes: their number, the first, a longer path, or those
with some value. An extent answers each of these with one statement, and reads its nodes only when
something asks for their positions.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from relxml.store import scans, totals
from relxml.store.axes import downward, ranges, steps
from relxml.store.axes.reach import Paths, Reach, Route, reach
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode
from relxml.store.scans import Selection

if TYPE_CHECKING:
    from relxml.store.view import View

_NODES_IN_A_PORTION = 16384


class Extent(Nodes):
    """The rows with the keys of `target` in some ranges, which are in order and disjoint."""

    __slots__ = ("_count", "highs", "is_read", "lows", "origin", "route", "target")

    def __init__(
        self,
        view: View,
        lows: list[int],
        highs: list[int],
        target: Reach,
        origin: Nodes | None = None,
        route: Route = (),
    ) -> None:
        self.navigator = view
        self.sides = self._sizes = self._ends = self._strings = self._rows = None
        self._paths = target.paths
        self._count: int | None = None
        self.is_read = False
        self.lows, self.highs = (lows, highs) if target.keys else ([], [])
        self.target = target
        self.origin = origin
        """The nodes from which `route` leads here, if there is such a route."""
        self.route = route

    @classmethod
    def of_documents(cls, view: View) -> Extent:
        paths = frozenset(view.guide.paths[:1])
        lows, highs = view.layout.span()
        return cls(view, lows, highs, Reach(paths, [0], True, True))

    def __getattr__(self, name: str) -> Any:
        if name != "pres":
            raise AttributeError(name)
        nodes = self._read(self.lows, self.highs)
        self._sizes, self.pres, self.is_read = nodes.sizes(), nodes.pres, True
        return self.pres

    def _read(self, lows: list[int], highs: list[int]) -> Nodes:
        if not lows:
            return Nodes(self.navigator, [], sizes=[], paths=self._paths)
        return ranges.rows_in(self.navigator, self.target, lows, highs).nodes

    def sizes(self) -> list[int]:
        return super().sizes() if self.pres else []

    def in_document_order(self) -> Nodes:
        return self

    def span(self) -> tuple[int, int] | None:
        return (self.lows[0], self.highs[-1]) if self.lows else None

    def among(self, rows: Nodes, check_keys: bool) -> Nodes:
        """Those of `rows` that are in this extent. Their keys may be known to be right."""
        keys = set(self.target.keys)
        if check_keys and not keys.issuperset(path.key for path in rows.paths()):
            rows = rows.where([key in keys for key in rows.index_keys()])
        ranges_ = [bisect_right(self.lows, pre) - 1 for pre in rows.pres]
        pairs = enumerate(zip(ranges_, rows.pres, strict=True))
        inside = [index for index, (at, pre) in pairs if at >= 0 and pre <= self.highs[at]]
        return rows.take(inside, self.target.paths)

    def _is_at_hand(self) -> bool:
        """Whether the nodes have been read, or are so few that reading them answers best."""
        if self.is_read or not self.lows:
            return True
        return self.highs[-1] - self.lows[0] < self.navigator.geometry.slots // 4

    def __len__(self) -> int:
        if self._is_at_hand():
            return len(self.pres)
        if self._count is None and len(self.lows) == 1:
            self._count = totals.count(self.navigator, self.target.keys, *self.lows, *self.highs)
        elif self._count is None:
            keys = Selection(self.target.keys)
            self._count = sum(scans.count(self.navigator, keys, self.lows, self.highs))
        return self._count

    def __bool__(self) -> bool:
        if self._is_at_hand() or self._count is not None:
            return len(self) > 0
        return bool(self.end(last=False))

    def end(self, last: bool) -> Nodes:
        """The first node or the last, if there is any."""
        if self._is_at_hand():
            return self.take(range(len(self))[-1:] if last else range(len(self))[:1])
        view, keys = self.navigator, Selection(self.target.keys)
        step = 16
        indexes = range(len(self.lows))[:: -1 if last else 1]
        while indexes:
            chosen, indexes, step = indexes[:step], indexes[step:], step * 8
            lows, highs = [self.lows[i] for i in chosen], [self.highs[i] for i in chosen]
            if found := [pre for pre in scans.pick(view, keys, lows, highs, last) if pre >= 0]:
                return Nodes(view, found[:1], paths=self._paths)
        return Nodes(view, [])

    def __getitem__(self, index: Any) -> Any:
        if not self.is_read and isinstance(index, int):
            if index == 0 or index == -1 or index + 1 == self._count:
                return self.end(last=index != 0)[0]
        elif (
            not self.is_read
            and index.step is None
            and 0 <= (index.start or 0) <= (index.stop or -1)
        ):
            return self._first(index.stop)[index]
        assert self.pres is not None
        return super().__getitem__(index)

    def _first(self, count: int) -> Nodes:
        """At least the first `count` nodes, or else all."""
        parts = []
        for portion in self.portions(max(count, 64)):
            parts.append(portion)
            if (count := count - len(portion)) <= 0:
                break
        return Nodes.join(self.navigator, parts)

    def __iter__(self) -> Iterator[StoredNode]:
        return super().__iter__() if self.is_read else chain.from_iterable(self.portions())

    def portions(self, size: int = _NODES_IN_A_PORTION) -> Iterator[Nodes]:
        """The nodes in order, at most `size` at a time."""
        if self.is_read or not self.lows:
            yield from super().portions(size)
            return
        view, keys = self.navigator, Selection(self.target.keys)
        low, end = self.lows[0], self.highs[-1]
        width = end - low
        if view.geometry.estimate_rows(width) * 16 < size or totals.are_few(
            view, self.target.keys, low, end, size
        ):
            yield from super().portions(size)
            return
        while low <= end:
            high = min(end, low + width)
            if (count := scans.count_up_to(view, keys, low, high, size + 1)) > size:
                width = (high - low) // 4
                continue
            first, last = bisect_left(self.highs, low), bisect_right(self.lows, high)
            lows, highs = self.lows[first:last], self.highs[first:last]
            if lows and count:
                lows[0], highs[-1] = max(lows[0], low), min(highs[-1], high)
                if nodes := self._read(lows, highs):
                    yield nodes
            low = max(high + 1, self.lows[last]) if last < len(self.lows) and not lows else high + 1
            width = width * 2 + 1 if count <= size // 3 else width

    def union(self, other: Extent) -> Extent | None:
        """The nodes of both, if they are known by the same ranges."""
        if not self.lows or not other.lows:
            return self if self.lows else other
        if (self.lows, self.highs) != (other.lows, other.highs):
            return None
        first, second = self.target, other.target
        keys = sorted({*first.keys, *second.keys})
        both = Reach(first.paths | second.paths, keys, True, first.has_sizes or second.has_sizes)
        return Extent(self.navigator, self.lows, self.highs, both)


def descend(nodes: Nodes, route: Route) -> Nodes:
    """The nodes that `route` leads to from any of `nodes`, in as few steps as the guide allows."""
    view = nodes.navigator
    if isinstance(nodes, Extent) and nodes.origin is not None and not nodes.is_read:
        route = nodes.route + route
        nodes = nodes.origin
    if nodes.sides is not None:
        nodes = nodes.where([not side for side in nodes.sides])
    while True:
        starts = nodes.paths()
        target = reach(view.guide, starts, route)
        if target.exact:
            return Extent(view, *_ranges_below(nodes, target), target, nodes, route)
        length = _steps_to_take(view, starts, route)
        if length:
            nodes = _read(descend(nodes, route[:length]))
        else:
            nodes, length = steps.step(nodes, *route[0]), 1
        if not (route := route[length:]):
            return nodes


def extent_below(nodes: Nodes, target: Reach) -> Extent:
    """The rows with the keys of an exact `target` below any of `nodes`."""
    return Extent(nodes.navigator, *_ranges_below(nodes, target), target)


def _read(nodes: Nodes) -> Nodes:
    return Nodes(nodes.navigator, nodes.pres, sizes=nodes.sizes(), paths=nodes.paths())


def _ranges_below(nodes: Nodes, target: Reach) -> tuple[list[int], list[int]]:
    if not target.keys:
        return [], []
    if isinstance(nodes, Extent) and nodes.target.keys == [0]:
        return nodes.lows, nodes.highs  # Every row is below some document.
    lows, highs, _ = downward.spans(steps.outermost(nodes.in_document_order()))
    return lows, highs


def _steps_to_take(view: View, starts: Paths, route: Route) -> int:
    """The shortest exact part of `route` after which the rest is exact; else the longest."""
    longest = 0
    for length in range(1, len(route)):
        first = reach(view.guide, starts, route[:length])
        if first.exact:
            if reach(view.guide, first.paths, route[length:]).exact:
                return length
            longest = length
    return longest
