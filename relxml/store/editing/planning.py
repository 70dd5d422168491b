"""Turns edits into changes to rows, and drops those that a removal makes pointless."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

from relxml.errors import TransactionError
from relxml.model.node import ATTRIBUTE, ELEMENT, NAMESPACE
from relxml.store.editing import seams
from relxml.store.editing.fragments import Splice, Supply, declaration_name
from relxml.store.editing.neighbours import Neighbours
from relxml.store.editing.removal import Removal
from relxml.store.editing.seams import Seams, TextChange, place_at
from relxml.store.edits import Edits
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row

if TYPE_CHECKING:
    from relxml.store.view import View


class Plan:
    """The changes of one statement. Positions are those before it."""

    def __init__(self, view: View, edits: Edits, first_id: int) -> None:
        self._view = view
        self._edits = edits
        self._located = locate_targets(view, edits)
        self.supply = Supply(view.guide, first_id)
        self.neighbours = Neighbours(view, map(itemgetter(0), self._located.values()))
        self.renames: dict[int, int] = {}
        """The new name of each row, by id."""
        self.texts: list[TextChange] = []
        """The side `SELF` stands for the value of a row that is not an element."""
        self.head_splices: list[Splice] = []
        self._plan_removal()
        self._plan_values()
        self._plan_renames()
        self._plan_declarations()
        self._plan_replacements()
        self._plan_attributes()
        self._plan_inserts()
        self._seams.join()
        self.texts += self._seams.changes
        # The sort is stable, and what goes into an element's head comes before any new child.
        self.splices = sorted(self.head_splices + self._seams.splices, key=attrgetter("after"))

    def _plan_removal(self) -> None:
        edits, located, kinds = self._edits, self._located, self._view.guide.kinds
        new_values = {id: value for id, value in edits.values if id & 3}
        removed = []
        for id in chain(edits.deletes, map(itemgetter(0), edits.replacements)):
            if id & 3:
                new_values[id] = ""
            elif (row := located[id][0]).level:
                removed.append(row)
        valued = (located[id][0] for id, _ in edits.values if not id & 3)
        emptied = [row for row in valued if kinds[row.name] == ELEMENT]
        self.removal = removal = Removal(self.neighbours, removed, emptied)
        self._seams = Seams(self.neighbours, new_values)
        for id, row in removal.tops.items():
            if kinds[row.name] != ATTRIBUTE:
                self._seams.close_over(row, removal.previous[id])
        for id in new_values:
            if self._keeps_text(*located[id]):
                self._seams.open(*located[id])

    def _keeps_text(self, row: Row, side: int) -> bool:
        return self.removal.keeps_beside(row) if side == TAIL else self.removal.keeps_inside(row)

    def _plan_values(self) -> None:
        removal = self.removal
        for id, value in self._edits.values:
            row, side = self._located[id]
            if side:
                continue
            change: TextChange
            if row.id in removal.emptied:
                text_id = self.supply.text_id()
                change = row, FIRST_TEXT, value or None, text_id if value else None
            else:
                change = row, SELF, value, None
            if removal.keeps(row.pre):
                self.texts.append(change)

    def _plan_renames(self) -> None:
        guide, keeps = self._view.guide, self.removal.keeps
        latest, old_name, new_name = None, -1, -1
        for id, name in self._edits.renames:
            row = self._located[id][0]
            if name is not latest or row.name != old_name:
                latest, old_name = name, row.name
                new_name = guide.name_id(guide.kinds[old_name], name)
            if new_name != old_name and (not self.removal.lows or keeps(row.pre)):
                self.renames[row.id] = new_name

    def _plan_declarations(self) -> None:
        for id, prefix, uri in self._edits.declarations:
            row = self._located[id][0]
            splice = self.supply.splice([(NAMESPACE, prefix, uri)], row.id, row.level + 1)
            if self.removal.keeps(row.pre):
                present = self._view.declarations_of(row)
                name = declaration_name(self._view.guide, prefix)
                if same := [each for each in present if each.name == name]:
                    self.texts.append((same[0], SELF, uri, None))
                else:
                    self._add_to_head(splice, (present[-1] if present else row).pre)

    def _plan_attributes(self) -> None:
        for id, name, value in self._edits.attributes:
            row = self._located[id][0]
            splice = self.supply.splice([(ATTRIBUTE, name, value)], row.id, row.level + 1)
            if self.removal.keeps(row.pre):
                self._add_to_head(splice, row.pre + row.head)

    def _add_to_head(self, splice: Splice, after: int) -> None:
        if splice.fragment.rows:
            splice.after = after
            self.head_splices.append(splice)

    def _plan_replacements(self) -> None:
        removal, kinds = self.removal, self._view.guide.kinds
        for id, content in self._edits.replacements:
            row, side = self._located[id]
            splice = self.supply.splice(content, *_parent_and_level(row, side))
            if side:
                if self._keeps_text(row, side):
                    self._seams.add(self._seams.open(row, side), seams.AS_TEXT, splice)
            elif row.id not in removal.tops:
                continue
            elif kinds[row.name] == ATTRIBUTE:
                self._add_to_head(splice, row.pre)
            else:
                place = place_at(removal.previous[row.id], row.level)
                self._seams.add(place, seams.AS_NEXT_CHILD, splice)

    def _plan_inserts(self) -> None:
        removal, add, open = self.removal, self._seams.add, self._seams.open
        before: list[tuple[Row, Splice]] = []
        for id, position, content in self._edits.inserts:
            row, side = self._located[id]
            if position in ("first", "last"):
                splice = self.supply.splice(content, row.id, row.level + 1)
                if not removal.keeps_inside(row):
                    continue
                if position == "first":
                    add(open(row, FIRST_TEXT), seams.OPENING, splice)
                else:
                    add(place_at(row.pre + row.size, row.level + 1), seams.CLOSING, splice)
                continue
            splice = self.supply.splice(content, *_parent_and_level(row, side))
            if side:
                if self._keeps_text(row, side):
                    rank = seams.BEFORE_TEXT if position == "before" else seams.AFTER_TEXT
                    add(open(row, side), rank, splice)
            elif removal.keeps_beside(row):
                if position == "after":
                    add(open(row, TAIL), seams.OPENING, splice)
                else:
                    before.append((row, splice))
        found = self.neighbours.previous([row.pre for row, _ in before])
        for (row, splice), previous in zip(before, found, strict=True):
            add(place_at(previous, row.level), seams.CLOSING, splice)


def _parent_and_level(row: Row, side: int) -> tuple[int, int]:
    return (row.id, row.level + 1) if side == FIRST_TEXT else (row.parent, row.level)


def locate_targets(view: View, edits: Edits) -> dict[int, tuple[Row, int]]:
    if edits.located is not None and edits.located.view() is view:
        return edits.located.places
    changes: Iterable[tuple[object, ...]] = chain(
        edits.inserts,
        edits.attributes,
        edits.declarations,
        edits.replacements,
        edits.values,
        edits.renames,
    )
    targets = {*edits.deletes, *map(itemgetter(0), changes)}
    located = view.locate(targets)
    if len(located) < len(targets):
        raise TransactionError("a node that the statement changes has been deleted meanwhile")
    return located
