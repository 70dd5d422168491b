"""The steps of applying edits, in their order, and the statements that write old and new rows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

from relxml.model.allocation import without_collections
from relxml.store.editing import deletion, doctypes
from relxml.store.editing.extents import Extents, new_extents
from relxml.store.editing.fragments import keys_of, records
from relxml.store.editing.pages import Pages
from relxml.store.editing.paths import extend_guide
from relxml.store.editing.placement import Placement
from relxml.store.editing.planning import Plan
from relxml.store.edits import Edits
from relxml.store.guide import index_key
from relxml.store.layout import Layout
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row

if TYPE_CHECKING:
    from relxml.store.writer import Writer

_SET_TEXT = {
    SELF: "UPDATE page_slot SET text = ?1 WHERE rid = ?3",
    FIRST_TEXT: "UPDATE page_slot SET text = ?, text_id = ? WHERE rid = ?",
    TAIL: "UPDATE page_slot SET tail = ?, tail_id = ? WHERE rid = ?",
}
_RENAME = "UPDATE page_slot SET name = ? WHERE rid = ?"
_MOVE = "UPDATE page_slot SET rid = ?, id = coalesce(id, rid), size = ?, head = ? WHERE rid = ?"
_INSERT = """
INSERT INTO page_slot (rid, size, head, level, name, up, id, tail_id, tail, text)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"""


@without_collections()
def apply(writer: Writer, edits: Edits) -> None:
    """Change the rows as `edits` say. New nodes take their ids from `writer.next_id` on."""
    view = writer.view
    layout = view.layout
    plan = Plan(view, edits, writer.next_id)
    writer.next_id = plan.supply.next_id
    extend_guide(view, plan)
    doctype_positions = doctypes.new_positions(view, plan)

    deletion.reclaim(writer, 2 * sum([len(splice.fragment.rows) for splice in plan.splices]))
    pages = Pages(writer)
    deletion.remove(writer, pages, plan.removal)
    placement = Placement(view, pages, plan.removal, plan.splices)
    extents = new_extents(plan, placement, pages.have_moved)
    _write_names(writer, layout, plan)
    _write_texts(writer, layout, plan)

    pages.save()
    _write_extents(writer, layout, extents, placement.moves)
    if placement.gaps:
        pres = [pre for gap in placement.gaps.values() for pre in gap.pres]
        writer.execute_many(_INSERT, records(plan.splices, pres, writer.view.layout.rids(pres)))
        writer.gains.update(keys_of(plan.splices))
    if doctype_positions:
        sql = "UPDATE xml_document SET doctype_position = ? WHERE node = ?"
        writer.execute_many(sql, doctype_positions)


def drop_document(writer: Writer, row: Row) -> None:
    """Delete the rows and the pages of the document whose row this is."""
    pages = Pages(writer)
    bits = writer.geometry.bits
    for first, last in pages.unlink(row.pre >> bits, row.end >> bits):
        deletion.delete_range(writer, first, last)
    # What was deleted from it earlier must not outlast it either.
    deletion.reclaim(writer, deletion.EVERYTHING)
    pages.save()


def _write_names(writer: Writer, layout: Layout, plan: Plan) -> None:
    if plan.renames:
        rows, names = plan.neighbours.fetch(plan.renames), plan.renames.values()
        pres, _, _, levels, old_names, *_ = zip(*rows, strict=True)
        writer.execute_many(_RENAME, zip(names, layout.rids(pres), strict=True))
        for (old, new, level), count in Counter(zip(old_names, names, levels, strict=True)).items():
            writer.gains[index_key(old, level)] -= count
            writer.gains[index_key(new, level)] += count


def _write_texts(writer: Writer, layout: Layout, plan: Plan) -> None:
    if not plan.texts:
        return
    by_side: dict[int, list[tuple[str | None, int | None, int]]] = defaultdict(list)
    rids = layout.rids([change[0].pre for change in plan.texts])
    for (row, side, text, id), rid in zip(plan.texts, rids, strict=True):
        by_side[side].append((text, None if id == row.id << 2 | side else id, rid))
    for side, changes in by_side.items():
        writer.execute_many(_SET_TEXT[side], changes)


def _write_extents(
    writer: Writer, old: Layout, extents: Sequence[Extents], moves: dict[int, int]
) -> None:
    if not extents:
        return
    new = writer.view.layout
    staying, rising, falling = [], [], []
    rids = old.rids([each[0] for each in extents])
    for (pre, size, head), rid in zip(extents, rids, strict=True):
        if pre not in moves:
            staying.append((size, head, rid))
        elif (new_rid := new.rid(moves[pre])) > rid:
            rising.append((new_rid, size, head, rid))
        else:
            falling.append((new_rid, size, head, rid))
    if staying:
        writer.execute_many("UPDATE page_slot SET size = ?, head = ? WHERE rid = ?", staying)
    if moves:
        # In this order, each row finds its new slot vacated.
        writer.execute_many(_MOVE, chain(falling, reversed(rising)))
