"""Where new children go among the old ones, and how the text around them joins up.

A *place* is where a text node can stand: after an element's start tag, or after a child. It is
named by the position of the last row before it and by its level. When a child is removed, the
places on its two sides become one *seam*. Within a seam, text that meets is joined, and keeps the
id of its first part that existed before.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, Final, NamedTuple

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


def place_at(pre: int, level: int) -> int:
    """A number that sorts places in document order: after one row, the deeper is first."""
    return pre << LEVEL_BITS | _DEEPEST - level


def place_of(row: Row, side: int) -> int:
    if side == TAIL:
        return place_at(row.pre + row.size, row.level)
    return place_at(row.pre + row.head, row.level + 1)


class TextChange(NamedTuple):
    """The text on one side of an old row. `id` is `None` if there is no text."""

    row: Row
    side: int
    text: str | None
    id: int | None


class Seams:
    """Gathers what happens at each place, and then joins it."""

    def __init__(self, neighbours: Neighbours, new_values: dict[int, str]) -> None:
        self._neighbours = neighbours
        self._new_values = new_values
        """By node id, what old text nodes become; `""` for those that go."""
        self._holders: dict[int, tuple[Row, int]] = {}
        self._seam_of: dict[int, int] = {}
        self._pieces: list[tuple[int, Any]] = []
        self.splices: list[Splice] = []
        self.changes: list[TextChange] = []

    def open(self, row: Row, side: int) -> int:
        """The place on this side of `row`, whose old text may now have to change or move."""
        place = place_of(row, side)
        if place not in self._holders:
            self._holders[place] = row, side
            if text := row.text_at(side):
                id = row.node_id(side)
                old = id, self._new_values.get(id, text)
                self._pieces.append((place << _RANK_BITS | AS_TEXT, old))
        return place

    def add(self, place: int, rank: int, splice: Splice) -> None:
        splice.leans_forward = rank in (OPENING, AFTER_TEXT)
        self._pieces.append((place << _RANK_BITS | rank, splice))

    def close_over(self, row: Row, previous: int) -> None:
        """Join the places around a removed child. Children must come in document order."""
        before = place_at(previous, row.level)
        after = self.open(row, TAIL) if row.tail else place_of(row, TAIL)
        self._seam_of[after] = self._seam_of.get(before, before)

    def join(self) -> None:
        """Work out `splices`, in document order, and `changes`."""
        self._pieces.sort(key=itemgetter(0))
        seam_of = self._seam_of

        def seam(piece: tuple[int, Any]) -> int:
            place = piece[0] >> _RANK_BITS
            return seam_of.get(place, place)

        # The old text of a seam that nobody opened comes first, and matters only if text follows.
        unopened: list[tuple[int, _Text]] = []
        for place, pieces in groupby(self._pieces, seam):
            first = self._join_seam(place >> LEVEL_BITS, pieces)
            holder = self._holders.get(place)
            if holder is not None:
                self._set(*holder, first)
            elif first.value:
                unopened.append((place, first))
        self._append(unopened)

    def _join_seam(self, after: int, pieces: Any) -> _Text:
        """Give each splice its tail, and return the text before the first of them."""
        first = text = _Text()
        latest: Splice | None = None
        for _, piece in pieces:
            if piece.__class__ is tuple:
                text.add(*piece, is_old=True)
                continue
            fragment = piece.fragment
            if fragment.leading:
                text.add(text_node_id(piece.id), fragment.leading, is_old=False)
            if fragment.rows:
                if latest is not None:
                    text.follow(latest)
                latest, text = piece, _Text()
                piece.after = after
                self.splices.append(piece)
                if fragment.trailing:
                    text.add(_own_tail_id(piece), fragment.trailing, is_old=False)
        if latest is not None:
            text.follow(latest)
        return first

    def _append(self, additions: Sequence[tuple[int, _Text]]) -> None:
        holders = self._neighbours.holders(
            [place >> LEVEL_BITS for place, _ in additions],
            [_DEEPEST - (place & _DEEPEST) for place, _ in additions],
        )
        for (row, side), (_, text) in zip(holders, additions, strict=True):
            if old := row.text_at(side):
                self.changes.append(TextChange(row, side, old + text.value, row.node_id(side)))
            else:
                self.changes.append(TextChange(row, side, text.value, text.id))

    def _set(self, row: Row, side: int, text: _Text) -> None:
        old = row.text if side == FIRST_TEXT else row.tail
        if text.value != (old or "") or (old and text.id != row.node_id(side)):
            self.changes.append(TextChange(row, side, text.value or None, text.id))


def _own_tail_id(splice: Splice) -> int:
    return (splice.id - 1 - splice.fragment.last) << 2 | TAIL


class _Text:
    """Adjacent texts as one."""

    __slots__ = ("_is_old", "_parts", "id")

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._is_old = False
        self.id: int | None = None

    def add(self, id: int, value: str, is_old: bool) -> None:
        if value:
            self._parts.append(value)
            if self.id is None or (is_old and not self._is_old):
                self.id, self._is_old = id, is_old

    @property
    def value(self) -> str:
        return "".join(self._parts)

    def follow(self, splice: Splice) -> None:
        if self._parts:
            splice.tail = self.value
            splice.tail_id = None if self.id == _own_tail_id(splice) else self.id
