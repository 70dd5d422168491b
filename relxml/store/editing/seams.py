"""Where new children go among the old ones, and how the text around them joins up.

A *place* is where a text node can stand: after an element's start tag, or after a child. It is
named by the position of the last row before it and by its level. When a child is removed, the
places on its two sides become one *seam*. Within a seam, text that meets is joined, and keeps the
id of its first part that existed before.
"""

from __future__ import annotations

from operator import itemgetter
from typing import Any, Final

from relxml.store.editing.fragments import Splice, text_node_id
from relxml.store.editing.neighbours import Neighbours
from relxml.store.guide import LEVEL_BITS
from relxml.store.rows import FIRST_TEXT, TAIL, Row

# The order of what meets in one place.
OPENING: Final = 0
BEFORE_TEXT: Final = 1
AS_TEXT: Final = 2
AFTER_TEXT: Final = 3
CLOSING: Final = 4
AS_NEXT_CHILD: Final = 5
_RANK_BITS = 3
_DEEPEST = (1 << LEVEL_BITS) - 1

TextChange = tuple[Row, int, str | None, int | None]
"""An old row, one of its sides, the text that is there now and the id of that node."""


def place_at(pre: int, level: int) -> int:
    """A number that sorts places in document order: after one row, the deeper is first."""
    return pre << LEVEL_BITS | _DEEPEST - level


class Seams:
    """Gathers what happens at each place, and then joins it."""

    def __init__(self, neighbours: Neighbours, new_values: dict[int, str]) -> None:
        self._neighbours = neighbours
        self._new_values = new_values
        """By node id, what old text nodes become; `""` for those that go."""
        self._holders: dict[int, tuple[Row, int, str, int | None]] = {}
        self._seam_of: dict[int, int] = {}
        self._pieces: list[tuple[int, Any]] = []
        """Each is a splice, or the id and the value of an old text node."""
        self.splices: list[Splice] = []
        self.changes: list[TextChange] = []

    def open(self, row: Row, side: int) -> int:
        """The place on this side of `row`, whose old text may now have to change or move."""
        if side == TAIL:
            place, text, id = place_at(row.pre + row.size, row.level), row.tail, row.tail_id
        else:
            place, text, id = place_at(row.pre + row.head, row.level + 1), row.text, row.text_id
        if place not in self._holders:
            if text:
                id = id or row.id << 2 | side
                old = id, self._new_values.get(id, text)
                self._pieces.append((place << _RANK_BITS | AS_TEXT, old))
            self._holders[place] = row, side, text or "", id
        return place

    def add(self, place: int, rank: int, splice: Splice) -> None:
        splice.leans_forward = rank in (OPENING, AFTER_TEXT)
        self._pieces.append((place << _RANK_BITS | rank, splice))

    def close_over(self, row: Row, previous: int) -> None:
        """Join the places around a removed child. Children must come in document order."""
        before = place_at(previous, row.level)
        self._seam_of[self.open(row, TAIL)] = self._seam_of.get(before, before)

    def join(self) -> None:
        """Work out `splices`, in document order, and `changes`."""
        holders, changes = self._holders, self.changes
        # The old text of a seam that nobody opened comes first, and matters only if text follows.
        appended = []
        for owner, text, id in self._joined_texts():
            if owner.__class__ is Splice:
                owner.tail, owner.tail_id = text or None, id
            elif holder := holders.get(owner):
                if holder[2] != text or holder[3] != id:
                    changes.append((holder[0], holder[1], text or None, id))
            elif text:
                appended.append((owner, text, id))
        if not appended:
            return
        levels = [_DEEPEST - (place & _DEEPEST) for place, _, _ in appended]
        rows = self._neighbours.holders([place >> LEVEL_BITS for place, _, _ in appended], levels)
        for row, level, (_, text, id) in zip(rows, levels, appended, strict=True):
            side, old = (TAIL, row.tail) if row.level == level else (FIRST_TEXT, row.text)
            changes.append(
                (row, side, old + text, row.node_id(side)) if old else (row, side, text, id)
            )

    def _joined_texts(self) -> list[tuple[Any, str, int | None]]:
        """Each text with its id, and with the seam that it begins or the splice that it follows."""
        self._pieces.sort(key=itemgetter(0))
        seam_of, splices = self._seam_of.get, self.splices
        texts: list[tuple[Any, str, int | None]] = []
        owner: int | Splice
        seam = owner = -1
        text, id, is_old = "", None, False
        for key, piece in self._pieces:
            place = key >> _RANK_BITS
            if (place := seam_of(place, place)) != seam:
                texts.append((owner, text, id))
                seam = owner = place
                text, id, is_old = "", None, False
            if piece.__class__ is tuple:
                if piece[1] and not is_old:
                    id, is_old = piece[0], True
                text += piece[1]
                continue
            fragment = piece.fragment
            if fragment.leading:
                id = id or text_node_id(piece.id)
                text += fragment.leading
            if fragment.rows:
                texts.append((owner, text, id))
                owner, text, is_old = piece, fragment.trailing, False
                id = (piece.id - 1 - fragment.last) << 2 | TAIL if text else None
                piece.after = seam >> LEVEL_BITS
                splices.append(piece)
        texts.append((owner, text, id))
        return texts
