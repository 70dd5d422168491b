"""Lazy columns of stored nodes: those below, or beside, one context node for each tuple."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, repeat
from operator import le

from relxml.model.node import Axis, NodeFilter
from relxml.runtime.batch.columns import Column, Crowded, LazyColumn, is_increasing, marked, taken
from relxml.store import scans
from relxml.store.axes import downward, ranges, regions, steps
from relxml.store.axes.ranges import Found
from relxml.store.axes.reach import Reach
from relxml.store.columns import Nodes

_FEW_ROWS = 256


def found_from(contexts: Column, found: Found) -> Column:
    """What was found from each of the nodes in `contexts`, for the tuples of those."""
    owners = found.owners if contexts.owners is None else taken(contexts.owners, found.owners)
    return Column(found.nodes, owners, contexts.size)


def _picked(contexts: Column, indexes: Sequence[int], rows: Nodes) -> Column:
    """`rows` has a position for each of the contexts at `indexes`, which is -1 if it has none."""
    kept = [index for index, pre in enumerate(rows.pres) if pre >= 0]
    return found_from(contexts, Found(rows.take(kept), taken(indexes, kept)))


class Below(LazyColumn):
    """The rows with the keys of `target` below each context; with `as_text`, their texts."""

    is_of_nodes = True

    def __init__(self, contexts: Column, target: Reach, as_text: bool = False) -> None:
        super().__init__(contexts.size)
        assert isinstance(contexts.items, Nodes)
        self.contexts, self.nodes = contexts, contexts.items
        self.target, self.as_text = target, as_text

    @property
    def is_open(self) -> bool:
        """Whether ranges can still answer for these nodes more cheaply than the nodes."""
        return not self.is_filled and not self.as_text

    def fill(self) -> Column:
        pres = self.nodes.pres
        if len(pres) > _FEW_ROWS and not is_increasing(pres):
            index_of = dict(zip(pres, range(len(pres)), strict=True))
            if len(index_of) * 3 < len(pres) * 2:
                return self._fill_once_for_each(index_of)
        found = downward.rows_below(self.nodes, self.target)
        if self.as_text:
            texts = downward.only_texts(found.nodes)
            found = Found(texts.nodes, taken(found.owners, texts.owners))
        return found_from(self.contexts, found)

    def _fill_once_for_each(self, index_of: dict[int, int]) -> Column:
        """After a join the contexts repeat, so each distinct one is read once, and in order."""
        distinct = sorted(index_of)
        nodes = self.nodes.take(taken(index_of, distinct))
        place_of = dict(zip(distinct, range(len(distinct)), strict=True))
        column = Below(Column.of_each(nodes), self.target, self.as_text).fill()
        column = column.select(taken(place_of, self.nodes.pres))
        return column.renumbered(self.contexts.owners, self.size)

    @cached_property
    def _spans(self) -> tuple[list[int], list[int], Sequence[int]]:
        lows, highs, indexes = downward.spans(self.nodes)
        return lows, highs, range(len(lows)) if indexes is None else indexes

    def _is_sparse(self) -> bool:
        """Whether there are so few nodes that reading them all is the cheapest answer."""
        lows, highs, _ = self._spans
        keys = scans.Selection(self.target.keys)
        return not (lows and self.target.keys) or ranges.are_dense(
            self.nodes.navigator, keys, lows, highs
        )

    def counts(self) -> list[int]:
        if not self.is_open or self._is_sparse():
            return super().counts()
        view, (lows, highs, indexes) = self.nodes.navigator, self._spans
        counts = scans.count(view, ranges.choose(view, self.target.keys, lows, highs), lows, highs)
        count_of = dict(zip(taken(self.contexts.all_owners(), indexes), counts, strict=True))
        return list(map(count_of.get, range(self.size), repeat(0)))

    def present(self) -> list[bool]:
        if not self.is_open or self._is_sparse():
            return super().present()
        return self._end(last=False).present()

    def nth(self, index: int) -> Column:
        if index not in (0, -1) or not self.is_open or self._is_sparse():
            return super().nth(index)
        return self._end(last=index < 0)

    def _end(self, last: bool) -> Column:
        view, (lows, highs, indexes) = self.nodes.navigator, self._spans
        selection = ranges.choose(view, self.target.keys, lows, highs)
        pres, sizes = scans.pick_with_sizes(view, selection, lows, highs, last)
        return _picked(
            self.contexts, indexes, Nodes(view, pres, sizes=sizes, paths=self.target.paths)
        )

    def select(self, indexes: Sequence[int]) -> Column:
        if self.is_filled or len(indexes) > self.size:
            return super().select(indexes)
        return Below(self.contexts.select(indexes), self.target, self.as_text)

    def containing(self, pres: list[int]) -> Found:
        """Those of the sorted `pres` that are below a context, each with the index of that."""
        starts = self.nodes.pres
        pres = pres[bisect_right(pres, starts[0]) :]
        owners = list(map(bisect_right, repeat(starts[1:]), [pre - 1 for pre in pres]))
        inside = list(map(le, pres, map(self.nodes.ends().__getitem__, owners)))
        nodes = Nodes(self.nodes.navigator, list(compress(pres, inside)), paths=self.target.paths)
        return Found(nodes, list(compress(owners, inside)))

    def has_any_of(self, pres: list[int]) -> list[bool]:
        """For each tuple, whether one of these rows is among its nodes."""
        owners = self.containing(pres).owners
        return marked(taken(self.contexts.all_owners(), owners), self.size)


class Sprawling(Crowded):
    """The axes of a batch are long, and their nodes are better walked one by one."""


class Beside(LazyColumn):
    """The nodes on a sibling or a long axis of each context; with `backwards`, nearest first."""

    is_of_nodes = True

    def __init__(self, contexts: Column, axis: Axis, test: NodeFilter, backwards: bool) -> None:
        super().__init__(contexts.size)
        assert isinstance(contexts.items, Nodes)
        self._contexts, self._view = contexts, contexts.items.navigator
        self._regions = steps.regions_of(contexts.items, axis)[1]
        self._test, self._backwards = test, backwards
        self._can_pick = axis != "preceding" and not ranges.admits_text(test)

    def fill(self) -> Column:
        spans = map(regions.row_range, self._regions)
        rows = sum(self._view.geometry.estimate_rows(max(0, high - low)) for low, high in spans)
        if len(self._regions) > 16 and rows > _FEW_ROWS * len(self._regions) + 1_000_000:
            raise Sprawling
        column = found_from(self._contexts, regions.read(self._view, self._regions, self._test))
        return reversed_each(column) if self._backwards else column

    def present(self) -> list[bool]:
        is_open = self._can_pick and not self.is_filled
        return self.nth(0).present() if is_open else super().present()

    def nth(self, index: int) -> Column:
        if index not in (0, -1) or self.is_filled or not self._can_pick:
            return super().nth(index)
        pres = regions.ends(self._view, self._regions, self._test, (index < 0) != self._backwards)
        return _picked(self._contexts, range(len(pres)), Nodes(self._view, pres))


def reversed_each(column: Column) -> Column:
    owners = column.all_owners()
    return column.keep(sorted(range(len(owners) - 1, -1, -1), key=owners.__getitem__))
