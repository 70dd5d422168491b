"""Removing rows. Whole pages are only unlinked, so a large delete costs little more than a small.

Their rows are reclaimed by later inserts, two for each new row, and by a vacuum.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from relxml.store import scans
from relxml.store.editing.pages import Pages
from relxml.store.editing.removal import Removal

if TYPE_CHECKING:
    from relxml.store.writer import Writer

EVERYTHING = 1 << 62
_PACKABLE_RIDS = 1 << 47
_DELETE_PACKED = """
DELETE FROM page_slot WHERE rid IN (
    SELECT s.rid FROM carray(?) c CROSS JOIN page_slot s
    ON s.rid BETWEEN c.value >> 16 AND (c.value >> 16) + (c.value & 65535))"""
_EMPTY_PAGES = """
SELECT p.off FROM carray(:offs) c CROSS JOIN pg_off p ON p.off = c.value WHERE NOT EXISTS (
    SELECT 1 FROM page_slot WHERE rid BETWEEN p.page << :bits AND p.page << :bits | :mask)"""
_FOLLOWING = "SELECT (SELECT min(off) FROM pg_off WHERE off > c.value) FROM carray(?) c"


def delete_rids(writer: Writer, ranges: Iterable[tuple[int, int]]) -> None:
    writer.execute_many("DELETE FROM page_slot WHERE rid BETWEEN ? AND ?", ranges)


def _delete_within_pages(writer: Writer, ranges: list[tuple[int, int]]) -> None:
    """One statement for all ranges takes about half the time of one for each."""
    if writer.next_page << writer.geometry.bits >= _PACKABLE_RIDS:
        delete_rids(writer, ranges)
        return
    packed = [first << 16 | last - first for first, last in ranges if first <= last]
    writer.execute(_DELETE_PACKED, (scans.integers(packed),))


def remove(writer: Writer, pages: Pages, removal: Removal) -> None:
    if not removal.lows:
        return
    view, bits, mask = writer.view, writer.geometry.bits, writer.geometry.mask
    ranges = []
    crossing = []
    rids = zip(view.layout.rids(removal.lows), view.layout.rids(removal.highs), strict=True)
    for low, high, (low_rid, high_rid) in zip(removal.lows, removal.highs, rids, strict=True):
        if low | mask >= high:
            ranges.append((low_rid + 1, high_rid))
        else:
            ranges += (low_rid + 1, low_rid | mask), (high_rid & ~mask, high_rid)
            crossing.append((low >> bits, high >> bits))
    _delete_within_pages(writer, ranges)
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
        beyond = view.column(
            "SELECT rid FROM page_slot WHERE rid BETWEEN ? AND ? ORDER BY rid LIMIT 1 OFFSET ?",
            (first, last, count),
        )
        delete_rids(writer, [(first, beyond[0] - 1 if beyond else last)])
        if beyond:
            return
        count -= writer.connection.changes()
        writer.execute("DELETE FROM pg_dead WHERE first = ?", (first,))
