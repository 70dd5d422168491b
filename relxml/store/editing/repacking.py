"""Lays all rows out afresh, with the pages in physical order as far as can be.

A loaded row's id is the rid that it was loaded at, its *home*, and loaded rows never change their
order. So each goes back home if there is room, which saves storing its id, and inserted rows fill
the slots and the page numbers that the load left free. Only a document that has outgrown those
keeps pages out of order, because the next document's row cannot move.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from relxml.store import scans
from relxml.store.editing.pages import Pages
from relxml.store.editing.placement import eased, page_bounds
from relxml.store.guide import HEAD_KINDS
from relxml.store.layout import Geometry

if TYPE_CHECKING:
    from relxml.store.view import View
    from relxml.store.writer import Writer

_SET_ASIDE = """
INSERT INTO temp.repacked
SELECT rid, ?2, ?3, ?4, level, name, up, nullif(coalesce(id, rid), ?2), text_id, tail_id, tail, text
FROM page_slot WHERE rid = ?1"""
_COLUMNS = "rid, size, head, level, name, up, id, text_id, tail_id, tail, text"


@dataclass(slots=True)
class _Group:
    """The loaded rows that have their home on one page, with the inserted rows after each."""

    home: int
    rows: int = 0


class _Page(NamedTuple):
    page: int
    off: int
    document: int
    rows: int


def rows_in_order(view: View, columns: str) -> Iterator[Any]:
    """Some columns of every row of the database."""
    if runs := view.layout.runs:
        for low, high in scans.windows(view, runs[0][0], runs[-1][1]):
            yield from scans.fetch_rows(view, columns, low, high)


def repack(writer: Writer) -> None:
    """There must be no rows on unlinked pages."""
    new_pages = _number_pages(_groups(writer.view), writer.geometry, writer.next_page)
    writer.execute(f"CREATE TEMP TABLE repacked (old, {_COLUMNS})")
    for changes in _changes(writer.view, new_pages):
        writer.execute_many(_SET_ASIDE, changes)
    writer.execute("DELETE FROM page_slot WHERE rid IN (SELECT old FROM temp.repacked)")
    writer.execute(f"INSERT INTO page_slot SELECT {_COLUMNS} FROM temp.repacked ORDER BY rid")
    writer.execute("DROP TABLE temp.repacked")
    writer.next_page = max([writer.next_page, *(page.page + 1 for page in new_pages)])
    Pages(writer).replace([page[:3] for page in new_pages])


def _groups(view: View) -> list[list[_Group]]:
    """The groups of each document."""
    documents: list[list[_Group]] = []
    group, bits = _Group(-1), view.geometry.bits
    for id, level in rows_in_order(view, "coalesce(s.id, s.rid), s.level"):
        if id >> bits > group.home:
            group = _Group(id >> bits)
            if not level:
                documents.append([])
            documents[-1].append(group)
        group.rows += 1
    return documents


def _number_pages(documents: list[list[_Group]], geometry: Geometry, unused: int) -> list[_Page]:
    homes = [groups[0].home for groups in documents]
    limits = [*homes[1:], 1 << 62][: len(homes)]
    wishes = [_wishes(*each, geometry) for each in zip(documents, limits, strict=True)]
    if wishes:
        unused = max(unused, wishes[-1][-1][0] + 1)
    pages = []
    shift = 0
    for home, limit, wished in zip(homes, limits, wishes, strict=True):
        beyond = unused - limit
        for page, rows in wished:
            taken = page if page < limit else page + beyond
            pages.append(_Page(taken, page + shift, home << geometry.bits, rows))
        if page >= limit:
            unused = taken + 1
            shift += page + geometry.page_stride - limit
    return pages


def _wishes(groups: list[_Group], limit: int, geometry: Geometry) -> list[tuple[int, int]]:
    """Rising page numbers for a document, each with its count of rows. They may pass `limit`."""
    wished: list[tuple[int, int]] = []
    free = 0
    for group, end in zip(groups, [*(group.home for group in groups[1:]), limit], strict=True):
        bounds = page_bounds(group.rows, geometry)
        first = max(free, group.home)
        step = max(1, min(geometry.page_stride, (end - first) // (len(bounds) - 1)))
        wished += [(first + i * step, b - a) for i, (a, b) in enumerate(pairwise(bounds))]
        free = wished[-1][0] + 1
    return wished


def _changes(view: View, pages: Sequence[_Page]) -> Iterator[list[tuple[int, int, int, int]]]:
    """In portions, the old rid and the new rid, size and head of each row that changes."""
    geometry, kinds = view.geometry, view.guide.kinds
    rows = rows_in_order(view, "s.rid, s.size, s.head, s.level, s.name, s.id")
    chain: list[list[Any]] = []  # for each open row: itself, its new rid and pre, its head's end
    changes: list[tuple[int, int, int, int]] = []
    last = 0

    def close_to(level: int) -> None:
        while len(chain) > level:
            (old_rid, size, head, _, _, id), rid, pre, head_end = chain.pop()
            if rid != old_rid or size != last - pre or head != head_end - pre or id == rid:
                changes.append((old_rid, rid, last - pre, head_end - pre))

    for page in pages:
        portion = list(islice(rows, page.rows))
        base = page.page << geometry.bits
        homes = [(row[0] if row[5] is None else row[5]) - base for row in portion]
        slots = _slots([home if 0 <= home <= geometry.mask else -1 for home in homes], geometry)
        for row, slot in zip(portion, slots, strict=True):
            close_to(row[3])
            last = page.off << geometry.bits | slot
            if kinds[row[4]] in HEAD_KINDS:
                chain[-1][3] = last
            chain.append([row, base + slot, last, last])
        if changes:
            yield changes
            changes = []
    close_to(0)
    yield changes


def _slots(homes: list[int], geometry: Geometry) -> list[int]:
    """Slots for a page's rows: their homes if that leaves room for those without one (-1)."""
    slots: list[int] = []
    for index, home in enumerate([*homes, geometry.slots]):
        if home >= 0:
            if between := index - len(slots):
                previous = slots[-1] if slots else -1
                step = min(geometry.stride, (home - previous) // (between + 1))
                if not step:
                    return eased(homes, geometry.stride // 2, geometry.slots)
                slots += range(previous + step, previous + step * between + 1, step)
            slots.append(home)
    return slots[:-1]
