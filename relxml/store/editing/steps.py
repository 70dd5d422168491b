"""The steps of applying edits, in their order, and the statements that write old and new rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from relxml.store import scans
from relxml.store.editing import deletion, doctypes
from relxml.store.editing.extents import new_extents
from relxml.store.editing.pages import Pages
from relxml.store.editing.paths import extend_guide
from relxml.store.editing.placement import Gap, Placement
from relxml.store.editing.planning import Plan
from relxml.store.edits import Edits
from relxml.store.layout import Layout
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row

if TYPE_CHECKING:
    from relxml.store.writer import Writer

_SET_TEXT = {
    SELF: "UPDATE page_slot SET text = ?1 WHERE rid = ?3",
    FIRST_TEXT: "UPDATE page_slot SET text = ?, text_id = ? WHERE rid = ?",
    TAIL: "UPDATE page_slot SET tail = ?, tail_id = ? WHERE rid = ?",
}
_MOVE = "UPDATE page_slot SET rid = ?, id = coalesce(id, rid), size = ?, head = ? WHERE rid = ?"
_INSERT = """
INSERT INTO page_slot (rid, size, head, level, name, up, id, tail_id, tail, text)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"""


def apply(writer: Writer, edits: Edits) -> None:
    """Change the rows as `edits` say. New nodes take their ids from `writer.next_id` on."""
    view = writer.view
    layout = view.layout
    plan = Plan(view, edits, writer.next_id)
    writer.next_id = plan.supply.next_id
    extend_guide(view, plan)
    doctype_positions = doctypes.new_positions(view, plan)

    deletion.reclaim(writer, 2 * sum(len(splice.fragment.rows) for splice in plan.splices))
    pages = Pages(writer)
    deletion.remove(writer, pages, plan.removal)
    placement = Placement(view, pages, plan.removal, plan.splices)
    extents = sorted(new_extents(plan, placement, pages.have_moved))
    _write_names(writer, layout, plan)
    _write_texts(writer, layout, plan)

    pages.save()
    _write_extents(writer, layout, extents, placement.moves)
    if placement.gaps:
        writer.execute_many(_INSERT, _new_records(writer.view.layout, placement.gaps))
    if doctype_positions:
        sql = "UPDATE xml_document SET doctype_position = ? WHERE node = ?"
        writer.execute_many(sql, doctype_positions)


def drop_document(writer: Writer, row: Row) -> None:
    """Delete the rows and the pages of the document whose row this is."""
    pages = Pages(writer)
    bits = writer.geometry.bits
    deletion.delete_rids(writer, pages.unlink(row.pre >> bits, row.end >> bits))
    # What was deleted from it earlier must not outlast it either.
    deletion.reclaim(writer, deletion.EVERYTHING)
    pages.save()


def _write_names(writer: Writer, layout: Layout, plan: Plan) -> None:
    pres: dict[int, list[int]] = defaultdict(list)
    for id, name in plan.renames.items():
        pres[name].append(plan.neighbours.rows[id].pre)
    for name, group in pres.items():
        rids = scans.integers(layout.rids(group))
        writer.execute("UPDATE page_slot SET name = ? WHERE rid IN carray(?)", (name, rids))


def _write_texts(writer: Writer, layout: Layout, plan: Plan) -> None:
    for side, sql in _SET_TEXT.items():
        if changes := [change for change in plan.texts if change.side == side]:
            rids = layout.rids([change.row.pre for change in changes])
            writer.execute_many(
                sql,
                [
                    (text, None if id == row.id << 2 | side else id, rid)
                    for (row, _, text, id), rid in zip(changes, rids, strict=True)
                ],
            )


def _write_extents(
    writer: Writer, old: Layout, extents: Sequence[tuple[Row, int, int]], moves: dict[int, int]
) -> None:
    if not extents:
        return
    new = writer.view.layout
    staying, rising, falling = [], [], []
    rids = old.rids([row.pre for row, _, _ in extents])
    for (row, size, head), rid in zip(extents, rids, strict=True):
        if row.pre not in moves:
            staying.append((size, head, rid))
        elif (new_rid := new.rid(moves[row.pre])) > rid:
            rising.append((new_rid, size, head, rid))
        else:
            falling.append((new_rid, size, head, rid))
    writer.execute_many("UPDATE page_slot SET size = ?, head = ? WHERE rid = ?", staying)
    if moves:
        # In this order, each row finds its new slot vacated.
        writer.execute_many(_MOVE, chain(falling, reversed(rising)))


def _new_records(layout: Layout, gaps: Sequence[Gap]) -> Iterator[tuple[Any, ...]]:
    pres = [pre for gap in gaps for pre in gap.pres]
    rids = layout.rids(pres)
    start = 0
    for gap in gaps:
        for splice in gap.splices:
            yield from splice.records(start, pres, rids)
            start += len(splice.fragment.rows)
