"""A row of `page_slot` in Python, and the ids and order of the nodes that it holds.

A row holds up to three nodes, one on each *side*: itself, its first text and its tail. A node's id
is its row's id times four plus its side, unless the row stores another id for that text.
"""

from __future__ import annotations

from typing import Final, NamedTuple

SELF: Final = 0
FIRST_TEXT: Final = 1
TAIL: Final = 2
_ORDER_BITS = 33
_LAST_IN_SLOT = (1 << _ORDER_BITS) - 1

ROW_COLUMNS = (
    "s.size, s.head, s.level, s.name, coalesce(s.id, s.rid), coalesce(s.id, s.rid) - s.up, "
    "s.text, s.tail, s.text_id, s.tail_id"
)
"""The members of a `Row` after `pre`."""


class Row(NamedTuple):
    pre: int
    size: int
    head: int
    level: int
    name: int
    id: int
    parent: int
    text: str | None
    tail: str | None
    text_id: int | None
    tail_id: int | None

    @property
    def end(self) -> int:
        """The position of the last row of the subtree."""
        return self.pre + self.size

    def node_id(self, side: int) -> int:
        stored = None if side == SELF else self.text_id if side == FIRST_TEXT else self.tail_id
        return self.id << 2 | side if stored is None else stored

    def text_at(self, side: int) -> str | None:
        return self.tail if side == TAIL else self.text

    def order(self, side: int) -> int:
        return document_order(self.pre, self.size, self.head, self.level, side)


def document_order(pre: int, size: int, head: int, level: int, side: int) -> int:
    """A number that sorts nodes in document order. Of the tails after one row, deeper is first."""
    if side == SELF:
        return pre << _ORDER_BITS
    if side == FIRST_TEXT:
        return (pre + head) << _ORDER_BITS | 1
    return (pre + size) << _ORDER_BITS | _LAST_IN_SLOT - level


def order_before(pre: int) -> int:
    """The least order key at a position."""
    return pre << _ORDER_BITS


def position_of(order: int) -> int:
    """The position of the last row that begins at or before an order key."""
    return order >> _ORDER_BITS


def order_after(pre: int) -> int:
    """A number past every node that stands before the row after `pre`."""
    return pre << _ORDER_BITS | _LAST_IN_SLOT
