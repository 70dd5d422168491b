"""Keeps the DataGuide a superset: adds the paths of new rows, and of rows at or below a rename."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from relxml.store import subtrees
from relxml.store.editing.fragments import NAME, PARENT
from relxml.store.editing.planning import Plan
from relxml.store.guide import GuidePath, index_key, paths_below
from relxml.store.rows import Row

if TYPE_CHECKING:
    from relxml.store.view import View


def extend_guide(view: View, plan: Plan) -> None:
    """To be called before any row is changed."""
    paths = _Paths(view, plan)
    if plan.renames:
        paths.add_renamed()
    known = paths.of({splice.parent for splice in plan.splices})
    extend = view.guide.extend
    for fragment, start in dict.fromkeys((s.fragment, known[s.parent]) for s in plan.splices):
        found: list[GuidePath] = []
        for row in fragment.rows:
            parent = found[row[PARENT]] if row[PARENT] >= 0 else start
            found.append(parent.children.get(row[NAME]) or extend(parent, row[NAME]))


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

    def of(self, ids: Collection[int]) -> dict[int, GuidePath]:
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
        guide = self._guide
        known = self.of({row.parent for row in self._renamed})
        groups: dict[tuple[GuidePath, int, int], list[Row]] = defaultdict(list)
        for row in self._renamed:
            groups[known[row.parent], row.name, self._renames[row.id]].append(row)
        estimate = self._view.geometry.estimate_rows
        for (parent, old_name, new_name), rows in groups.items():
            source, target = parent.children[old_name], guide.extend(parent, new_name)
            nesting = [row for row in rows if row.id in self._nesting]
            plain = [row for row in rows if row.size and row.id not in self._nesting]
            # Copying more paths than there are rows would let renames double the guide at will.
            most = estimate(sum(row.size for row in plain))
            if plain and next(islice(paths_below([source]), most, None), None) is None:
                self._copy(source, target)
                plain = []
            self._read(nesting + plain, target)

    def _copy(self, source: GuidePath, target: GuidePath) -> None:
        waiting = [(source, target)]
        while waiting:
            source, target = waiting.pop()
            for name, child in source.children.items():
                waiting.append((child, self._guide.extend(target, name)))

    def _read(self, roots: Sequence[Row], target: GuidePath) -> None:
        """Add the paths of the rows below `roots`, all of which now have the path `target`."""
        if not roots:
            return
        chain = [target]
        columns = "s.level, s.name, coalesce(s.id, s.rid)"
        lows, highs = [row.pre for row in roots], [row.end for row in roots]
        for rows in subtrees.read(self._view, columns, lows, highs):
            for level, name, id in rows:
                if level > target.level:
                    del chain[level - target.level :]
                    chain.append(self._guide.extend(chain[-1], self._renames.get(id, name)))
