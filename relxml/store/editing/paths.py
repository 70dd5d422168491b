"""Keeps the DataGuide a superset: adds the paths of new rows, and of rows at or below a rename."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import TYPE_CHECKING

from relxml.store import subtrees
from relxml.store.editing.fragments import NAME, PARENT, Fragment
from relxml.store.editing.planning import Plan
from relxml.store.guide import LEVEL_BITS, GuidePath, index_key, paths_below
from relxml.store.rows import Row

if TYPE_CHECKING:
    from relxml.store.view import View

_ROWS_PER_PATH = 32
"""With this many rows for each path that they could be on, they are taken to be on all."""


def extend_guide(view: View, plan: Plan) -> None:
    """To be called before any row is changed."""
    paths = _Paths(view, plan)
    if plan.renames:
        paths.add_renamed()
    fragments: dict[int, list[Fragment]] = defaultdict(list)
    for splice in plan.splices:
        fragments[splice.parent].append(splice.fragment)
    for start, parents in paths.grouped(plan.neighbours.fetch(fragments)):
        for fragment in dict.fromkeys([new for row in parents for new in fragments[row.id]]):
            found: list[GuidePath] = []
            for row in fragment.rows:
                parent = found[row[PARENT]] if row[PARENT] >= 0 else start
                found.append(parent.children.get(row[NAME]) or view.guide.extend(parent, row[NAME]))


def _by_key(rows: Iterable[Row]) -> dict[int, list[Row]]:
    groups: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.name << LEVEL_BITS | row.level].append(row)
    return groups


class _Paths:
    """The paths that old rows have after the statement."""

    def __init__(self, view: View, plan: Plan) -> None:
        self._view = view
        self._guide = view.guide
        self._neighbours = plan.neighbours
        self._renames = plan.renames
        self._known: dict[int, GuidePath] = {}
        self._renamed: list[Row] = []
        """In document order, the renamed rows that are below no other."""
        self._nesting: set[int] = set()
        """The ids of those that have others below them."""
        end = -1
        for row in sorted(plan.neighbours.fetch(plan.renames)):
            if row.pre > end:
                self._renamed.append(row)
                end = row.pre + row.size
            else:
                self._nesting.add(self._renamed[-1].id)
        self._starts = [row.pre for row in self._renamed]

    def _is_at_or_below_rename(self, row: Row) -> bool:
        index = bisect_right(self._starts, row.pre)
        return index > 0 and row.pre <= self._renamed[index - 1].end

    def grouped(self, rows: list[Row]) -> Iterator[tuple[GuidePath, list[Row]]]:
        """Paths, each with the rows that may be on it."""
        if not self._starts:
            groups, rows = _by_key(rows), []
            for key, group in groups.items():
                if candidates := self._all_if_few(key, len(group)):
                    yield from zip(candidates, repeat(group))
                else:
                    rows += group
        known = self._exactly({row.id for row in rows})
        on_path: dict[GuidePath, list[Row]] = defaultdict(list)
        for row in rows:
            on_path[known[row.id]].append(row)
        yield from on_path.items()

    def _all_if_few(self, key: int, rows: int) -> list[GuidePath]:
        candidates = self._guide.paths_by_key[key]
        return candidates.copy() if (len(candidates) - 1) * _ROWS_PER_PATH <= rows else []

    def _exactly(self, ids: Collection[int]) -> dict[int, GuidePath]:
        """Paths by id, among them those of these rows."""
        guide, known = self._guide, self._known
        unknown: dict[int, Row] = {}
        waiting = {id for id in ids if id not in known}
        while waiting:
            climbing = []
            for row in self._neighbours.fetch(waiting):
                # The name and the level often leave only one path, which saves the way up.
                candidates = guide.paths_by_key[index_key(row.name, row.level)]
                if len(candidates) == 1 and not (self._starts and self._is_at_or_below_rename(row)):
                    known[row.id] = candidates[0]
                else:
                    unknown[row.id] = row
                    climbing.append(row.parent)
            waiting = {id for id in climbing if id not in known and id not in unknown}
        for row in sorted(unknown.values()):
            known[row.id] = guide.extend(known[row.parent], self._renames.get(row.id, row.name))
        return known

    def add_renamed(self) -> None:
        guide, renames = self._guide, self._renames
        groups: dict[tuple[int, int], list[Row]] = defaultdict(list)
        for row in self._renamed:
            groups[row.name << LEVEL_BITS | row.level, renames[row.id]].append(row)
        unplaced: list[Row] = []
        for (key, name), rows in groups.items():
            sources = [] if self._nesting else self._all_if_few(key, len(rows))
            if not sources or not self._copy(sources, name, rows):
                unplaced += rows
        known = self._exactly({row.parent for row in unplaced})
        placed: dict[tuple[GuidePath, int, int], list[Row]] = defaultdict(list)
        for row in unplaced:
            placed[known[row.parent], row.name, renames[row.id]].append(row)
        for (parent, old_name, name), rows in placed.items():
            is_flat = self._nesting.isdisjoint(row.id for row in rows)
            if not is_flat or not self._copy([parent.children[old_name]], name, rows):
                self._read(rows, guide.extend(parent, name))

    def _copy(self, sources: list[GuidePath], name: int, rows: list[Row]) -> bool:
        """Copy the guide below `sources` to the new name of `rows`, unless reading them is less.

        Copying more paths than there are rows would let renames double the guide at will.
        """
        extend = self._guide.extend
        most = self._view.geometry.estimate_rows(sum([row.size for row in rows])) + len(rows)
        if next(islice(paths_below(sources), most, None), None):
            return False
        waiting = [(source, extend(source.parent, name)) for source in sources]
        while waiting:
            source, target = waiting.pop()
            waiting += [(child, extend(target, key)) for key, child in source.children.items()]
        return True

    def _read(self, roots: Sequence[Row], target: GuidePath) -> None:
        """Add the paths of the rows below `roots`, all of which now have the path `target`."""
        chain = [target]
        columns = "s.level, s.name, coalesce(s.id, s.rid)"
        lows, highs = [row.pre for row in roots], [row.end for row in roots]
        for rows in subtrees.read(self._view, columns, lows, highs):
            for level, name, id in rows:
                if level > target.level:
                    del chain[level - target.level :]
                    chain.append(self._guide.extend(chain[-1], self._renames.get(id, name)))
