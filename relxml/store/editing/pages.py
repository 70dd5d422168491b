"""Changes to the order of the pages: `pg_off`, its runs in `pg_run`, and the pages in `pg_dead`.

No page is empty, and each run begins and ends with a page of its own. Until `save`, the writer's
view keeps the old layout, which stays right for the rows that have not moved.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from relxml.store.writer import Writer

_Run: TypeAlias = tuple[int, int, int]
"""The first and the last off, and the shift in pages."""

_SPARE_PAGES = 64
"""Room for this many loaded pages is left wherever offs had run out."""
_OFFS_AROUND = """
SELECT (SELECT max(off) FROM pg_off WHERE off < ?1),
    (SELECT min(off) FROM pg_off WHERE off >= ?1)"""
_PAGE_AND_NEXT_OFF = """
SELECT page, document, (SELECT min(off) FROM pg_off WHERE off > ?1) FROM pg_off WHERE off = ?1"""
_first = itemgetter(0)


class Pages:
    """The pages of one writer during one statement."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._geometry = writer.geometry
        self._layout = writer.view.layout
        self._saved: set[_Run] = set()
        self._runs: list[_Run] | None = None
        self._added: list[tuple[int, int, int]] = []
        # From each of these old offs on, pages move by so many offs in all.
        self._moved_from: list[int] = []
        self._moved_by = [0]

    @property
    def runs(self) -> list[_Run]:
        if self._runs is None:
            bits = self._geometry.bits
            self._runs = [(a >> bits, b >> bits, c >> bits) for a, b, c in self._layout.runs]
            self._saved = set(self._runs)
        return self._runs

    @property
    def have_moved(self) -> bool:
        return bool(self._moved_from)

    def renumbered(self, pre: int) -> int:
        """The new position of a slot."""
        bits = self._geometry.bits
        return pre + (self._moved_by[bisect_right(self._moved_from, pre >> bits)] << bits)

    # Taking pages away

    def unlink(self, first: int, last: int) -> list[tuple[int, int]]:
        """Take out the pages with offs from `first` to `last`. Gives the ranges of their rids."""
        bits, mask = self._geometry.bits, self._geometry.mask
        start = self._split(first)
        stop = self._split(last + 1)
        removed = self.runs[start:stop]
        del self.runs[start:stop]
        self._writer.execute("DELETE FROM pg_off WHERE off BETWEEN ? AND ?", (first, last))
        return [((a - shift) << bits, (b - shift) << bits | mask) for a, b, shift in removed]

    def _split(self, off: int) -> int:
        """Make sure that no run has pages on both sides of `off`. Gives the index of the next."""
        runs = self.runs
        index = bisect_left(runs, off, key=_first)
        if index and runs[index - 1][1] >= off:
            first, last, shift = runs[index - 1]
            end, start = self._writer.view.fetch(_OFFS_AROUND, (off,))[0]
            runs[index - 1 : index] = (first, end, shift), (start, last, shift)
        return index

    # Adding pages

    def add(self, after: int, count: int, leans_forward: bool) -> Sequence[int]:
        """The new offs of `count` pages that follow the old off `after`, which must rise.

        They keep to the end of the room that there is if more pages are likely to come before them.
        """
        writer, stride = self._writer, self._geometry.page_stride
        page, document, following = writer.view.fetch(_PAGE_AND_NEXT_OFF, (after,))[0]
        start = after + self._moved_by[-1]
        room = (count + _SPARE_PAGES) * stride
        if following is None:
            leans_forward = False
        elif following - after > count:
            room = following - after
        else:
            self._moved_from.append(following)
            self._moved_by.append(self._moved_by[-1] + room - (following - after))
        step = max(1, min(stride, room // (count + 8)))
        first = start + (room - count * step if leans_forward else step)
        offs = range(first, first + count * step, step)
        # After the newest page, the same distance in both numbers keeps the pages in its run.
        shift = first - max(writer.next_page, page + first - start)
        writer.next_page = offs[-1] - shift + 1
        self._added += [(off - shift, off, document) for off in offs]
        self._split(after + 1)
        return offs

    # Writing it all down

    def replace(self, pages: list[tuple[int, int, int]]) -> None:
        """Make these rows the whole of `pg_off`."""
        self.runs.clear()
        self._writer.execute("DELETE FROM pg_off")
        self._added = pages
        self.save()

    def save(self) -> None:
        if self._runs is None:
            return
        writer, bits, mask = self._writer, self._geometry.bits, self._geometry.mask
        if self._moved_from:
            self._move_offs()
        if self._added:
            writer.execute_many("INSERT INTO pg_off VALUES (?, ?, ?)", self._added)
        runs = self._runs + [(off, off, off - page) for page, off, _ in self._added]
        dead = writer.view.column("SELECT first >> ? FROM pg_dead", (bits,))
        merged = set(_merged(sorted(runs), dead))
        writer.execute_many(
            "DELETE FROM pg_run WHERE first = ?",
            [(run[0] << bits,) for run in self._saved - merged],
        )
        writer.execute_many(
            "INSERT INTO pg_run VALUES (?, ?, ?)",
            [(a << bits, b << bits | mask, shift << bits) for a, b, shift in merged - self._saved],
        )
        writer.layout_changed()

    def _move_offs(self) -> None:
        starts, moves, runs = self._moved_from, self._moved_by, self.runs
        for index, (first, last, shift) in enumerate(runs):
            move = moves[bisect_right(starts, first)]
            runs[index] = first + move, last + move, shift + move
        # By way of negative offs, because a key must be unique after each row's update.
        self._writer.execute_many(
            "UPDATE pg_off SET off = -off - ? WHERE off >= ?",
            zip(reversed(moves), reversed(starts), strict=False),
        )
        self._writer.execute("UPDATE pg_off SET off = -off WHERE off < 0")


def _merged(runs: list[_Run], dead: list[int]) -> list[_Run]:
    """`runs`, joined wherever neighbours have one shift and no other page between their own."""
    following = dict(pairwise(sorted([first - shift for first, _, shift in runs] + dead)))
    merged: list[_Run] = []
    next_page = None
    for first, last, shift in runs:
        if next_page == first - shift and merged[-1][2] == shift:
            merged[-1] = merged[-1][0], last, shift
        else:
            merged.append((first, last, shift))
        next_page = following.get(first - shift)
    return merged
