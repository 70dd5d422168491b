"""`xml_total`: how many rows have each name and level, so that counting need not read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from relxml.store import scans
from relxml.store.scans import Selection

if TYPE_CHECKING:
    from relxml.store.view import View
    from relxml.store.writer import Writer

_FEWEST_PAGES = 16
"""A shorter range is counted sooner than the totals are consulted."""
_OUTSIDE_SHARE = 8
_TOTAL = """
SELECT sum(t.total), EXISTS (SELECT 1 FROM pg_dead)
FROM carray(?) c CROSS JOIN xml_total t ON t.key = c.value"""
_ADD = """
INSERT INTO xml_total VALUES (?, ?) ON CONFLICT DO UPDATE SET total = total + excluded.total"""


def add(writer: Writer, changes: Mapping[int, int]) -> None:
    """Record how many rows each key has gained or lost."""
    writer.execute_many(_ADD, [change for change in changes.items() if change[1]])


def _total(view: View, keys: Sequence[int], low: int, high: int) -> int | None:
    """The rows with these keys in all documents, if that is known and worth asking for."""
    if view.geometry.estimate_rows(high - low) < _FEWEST_PAGES * view.geometry.rows:
        return None
    total, has_unlinked = view.fetch(_TOTAL, (scans.integers(keys),))[0]
    return None if has_unlinked else total


def count(view: View, keys: Sequence[int], low: int, high: int) -> int:
    """The rows with these keys in a range. If few lie outside it, only those are read."""
    selection = Selection(keys)
    if (total := _total(view, keys, low, high)) is not None:
        (first,), (last,) = view.layout.span()
        most, outside = total // _OUTSIDE_SHARE + 1, 0
        for start, end in ((first, low - 1), (high + 1, last)):
            if start <= end:
                outside += scans.count_up_to(view, selection, start, end, most - outside)
        if outside < most:
            return total - outside
    return scans.count(view, selection, [low], [high])[0]


def are_few(view: View, keys: Sequence[int], low: int, high: int, most: int) -> bool:
    """Whether the totals alone show that a range has at most `most` rows with these keys."""
    total = _total(view, keys, low, high)
    return total is not None and total <= most
