"""Keeps a document type declaration between the same comments, and before the first element."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from relxml.model.node import ELEMENT
from relxml.store import scans
from relxml.store.editing.fragments import DEPTH, NAME, Splice
from relxml.store.editing.planning import Plan

if TYPE_CHECKING:
    from relxml.store.view import View

_FIRST_ROWS = "SELECT {pre} FROM {rows} ORDER BY {forwards} LIMIT :count"


def new_positions(view: View, plan: Plan) -> list[tuple[int, int]]:
    """(`doctype_position`, document) wherever it may change. Needs the rows as they were."""
    splices: dict[int, list[Splice]] = defaultdict(list)
    for splice in plan.splices:
        if splice.level == 1:
            splices[splice.parent].append(splice)
    changed = {*splices, *(row.parent for row in plan.removal.tops.values() if row.level == 1)}
    if not changed:
        return []
    declared = view.fetch(
        "SELECT node, doctype_position FROM xml_document "
        "WHERE node IN carray(?) AND doctype_position > 0",
        (scans.integers(changed),),
    )
    return [(_position(view, plan, id, count, splices[id]), id) for id, count in declared]


def _position(view: View, plan: Plan, id: int, count: int, splices: list[Splice]) -> int:
    [document] = plan.neighbours.fetch([id])
    sql, bindings = scans.prepare(view, _FIRST_ROWS, scans.ALL_ROWS, document.pre + 1, document.end)
    leading = view.column(sql, {**bindings, "count": count})
    # Whether each top-level row before the declaration is an element, by the position it follows.
    rows = [(pre - 1, False) for pre in leading if plan.removal.keeps(pre)]
    rows[:0] = [
        (splice.after, view.guide.kinds[row[NAME]] == ELEMENT)
        for splice in splices
        if splice.after < leading[-1]
        for row in splice.fragment.rows
        if not row[DEPTH]
    ]
    rows.sort(key=lambda row: row[0])
    return next((index for index, (_, is_element) in enumerate(rows) if is_element), len(rows))
