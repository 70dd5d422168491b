"""Swizzling: the map between a row's logical position `pre` and its physical position `rid`.

`pg_off` gives each page its offset. A *run* is a stretch of pages that are in the same order and at
the same distances in both, so that within it `pre = rid + shift`. Runs overlap neither in `pre` nor
in `rid`, and a run covers no page but its own. Freshly loaded documents are one run with shift 0.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import repeat
from operator import sub

from relxml.errors import StorageError

DEFAULT_PAGE_SLOTS = 8192


class Geometry:
    """The size of a page, and the room that a load leaves for later inserts."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.slots = 1 << bits
        self.mask = self.slots - 1
        self.stride = max(2, self.slots >> 8)
        """Slots from one loaded row to the next."""
        self.rows = self.slots // self.stride
        """Rows in a loaded page. A page is split rather than filled to more than twice as many."""
        self.page_stride = min(32, self.slots // 2)
        """Offsets from one loaded page to the next."""

    @classmethod
    def of(cls, slots: int) -> Geometry:
        if not isinstance(slots, int) or not 8 <= slots <= 65536 or slots & (slots - 1):
            raise StorageError(f"page_slots must be a power of two from 8 to 65536, not {slots!r}")
        return cls(slots.bit_length() - 1)

    def estimate_rows(self, size: int) -> int:
        """About how many rows a range of `size` slots holds."""
        pages, rest = divmod(size, self.slots * self.page_stride)
        return pages * self.rows + min(rest // self.stride, self.rows)


class Layout:
    """The runs of one state of the database."""

    def __init__(self, version: int, runs: Sequence[tuple[int, int, int]]) -> None:
        self.version = version
        self.runs = runs
        self._firsts = [run[0] for run in runs]
        self._shifts_before = [0, *[run[2] for run in runs]]
        self._physical = sorted((first - shift, last - shift, shift) for first, last, shift in runs)
        self._physical_firsts = [run[0] for run in self._physical]

    def shift(self, low: int, high: int) -> int | None:
        """The shift of the one run that holds every pre from `low` to `high`, if there is one."""
        index = bisect_right(self._firsts, low) - 1
        if index >= 0 and high <= self.runs[index][1]:
            return self.runs[index][2]
        return None

    def span(self) -> tuple[list[int], list[int]]:
        """The least and the greatest position, as the lists of one range or of none."""
        return ([self.runs[0][0]], [self.runs[-1][1]]) if self.runs else ([], [])

    def rid(self, pre: int) -> int:
        return pre - self.runs[bisect_right(self._firsts, pre) - 1][2]

    def rids(self, pres: Sequence[int]) -> Sequence[int]:
        shift = self.shift(min(pres), max(pres))
        if shift is None:
            indexes = map(bisect_right, repeat(self._firsts), pres)
            return list(map(sub, pres, map(self._shifts_before.__getitem__, indexes)))
        return [pre - shift for pre in pres] if shift else pres

    def pre(self, rid: int) -> int | None:
        """The position of a row, or `None` if its page has been unlinked."""
        index = bisect_right(self._physical_firsts, rid) - 1
        if index >= 0 and rid <= self._physical[index][1]:
            return rid + self._physical[index][2]
        return None

    def pieces(self, low: int, high: int) -> Iterator[tuple[int, int, int]]:
        """The parts (first, last, shift) of the runs that lie between two positions."""
        start = max(0, bisect_right(self._firsts, low) - 1)
        for index in range(start, bisect_right(self._firsts, high)):
            first, last, shift = self.runs[index]
            if last >= low:
                yield max(first, low), min(last, high), shift
