"""Removing rows. Whole pages are only unlinked, so a large delete costs little more than a small.

Their rows are reclaimed by later inserts, two for each new row, and by a vacuum.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from relxml.store import scans
from relxml.store.editing.pages import Pages
from relxml.store.editing.removal import Removal
from relxml.store.guide import LEVEL_BITS

if TYPE_CHECKING:
    from relxml.store.writer import Writer

EVERYTHING = 1 << 62
_ROWS_AT_ONCE = 16384
_RANGES_AT_ONCE = 1024
_COLUMNS = ("s.rid", f"s.name << {LEVEL_BITS} | s.level")
_ROWS_IN_RANGE = f"""
SELECT {", ".join(_COLUMNS)} FROM page_slot s WHERE rid BETWEEN ? AND ? ORDER BY rid LIMIT ?"""
_EMPTY_PAGES = """
SELECT p.off FROM carray(:offs) c CROSS JOIN pg_off p ON p.off = c.value WHERE NOT EXISTS (
    SELECT 1 FROM page_slot WHERE rid BETWEEN p.page << :bits AND p.page << :bits | :mask)"""
_FOLLOWING = "SELECT (SELECT min(off) FROM pg_off WHERE off > c.value) FROM carray(?) c"


def _delete_rows(writer: Writer, rids: Iterable[int], keys: Iterable[int]) -> None:
    writer.execute_many("DELETE FROM page_slot WHERE rid = ?", zip(rids))
    writer.gains.subtract(Counter(keys))


def delete_range(writer: Writer, first: int, last: int, most: int = EVERYTHING) -> int:
    """Delete up to `most` rows with rids from `first` to `last`, and say how many there were."""
    view, count = writer.view, 0
    while rows := view.fetch(_ROWS_IN_RANGE, (first, last, min(most - count, _ROWS_AT_ONCE))):
        _delete_rows(writer, *zip(*rows, strict=True))
        first, count = rows[-1][0] + 1, count + len(rows)
    return count


def _delete_within_pages(writer: Writer, lows: list[int], highs: list[int]) -> None:
    for start in range(0, len(lows), _RANGES_AT_ONCE):
        part = slice(start, start + _RANGES_AT_ONCE)
        rids, keys, _ = scans.probe(writer.view, scans.ALL_ROWS, _COLUMNS, lows[part], highs[part])
        _delete_rows(writer, rids, keys)


def remove(writer: Writer, pages: Pages, removal: Removal) -> None:
    if not removal.lows:
        return
    view, bits, mask = writer.view, writer.geometry.bits, writer.geometry.mask
    lows, highs, crossing = [], [], []
    for low, high in zip(removal.lows, removal.highs, strict=True):
        if low | mask >= high:
            lows.append(low + 1)
            highs.append(high)
            continue
        if low & mask != mask:
            lows.append(low + 1)
            highs.append(low | mask)
        lows.append(high & ~mask)
        highs.append(high)
        crossing.append((low >> bits, high >> bits))
    _delete_within_pages(writer, lows, highs)
    if not crossing:
        return
    offs = scans.integers(last for _, last in crossing)
    empty = set(view.column(_EMPTY_PAGES, {"offs": offs, "bits": bits, "mask": mask}))
    seconds = view.column(_FOLLOWING, (scans.integers(first for first, _ in crossing),))
    for second, (_, last) in zip(seconds, crossing, strict=True):
        if second < last:
            writer.execute_many("INSERT INTO pg_dead VALUES (?, ?)", pages.unlink(second, last - 1))
        if last in empty:
            pages.unlink(last, last)


def reclaim(writer: Writer, count: int) -> None:
    """Delete up to `count` rows of unlinked pages."""
    view = writer.view
    while count > 0 and (found := view.fetch("SELECT first, last FROM pg_dead LIMIT 1")):
        first, last = found[0]
        count -= delete_range(writer, first, last, count)
        if count:
            writer.execute("DELETE FROM pg_dead WHERE first = ?", (first,))
