"""New content as rows without a place, and the ids that it takes.

Ids are handed out in the order of the edits, whether or not an edit has any effect, so they depend
on nothing but the edits and the first id.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from relxml.model.node import ATTRIBUTE, COMMENT, ELEMENT, END, NAMESPACE, TEXT
from relxml.model.qname import QName
from relxml.store.edits import Content, Edits
from relxml.store.guide import LEVEL_BITS, Guide
from relxml.store.rows import FIRST_TEXT, TAIL

# The members of a fragment's row. The first two count rows; `PARENT` is an index, or -1.
BELOW, HEAD, DEPTH, NAME, PARENT, VALUE, FOLLOWING = range(7)


class Fragment:
    """Sibling nodes: the text before the first row, the rows, and the text after the last."""

    __slots__ = ("last", "leading", "rows", "trailing")

    def __init__(self, guide: Guide, content: Content) -> None:
        self.leading = ""
        self.rows: list[list[Any]] = []
        self.last = -1
        """The index of the last row that has no parent here."""
        self._read(guide, content)
        self.trailing: str = (self.rows and self.rows[self.last][FOLLOWING]) or ""

    def _read(self, guide: Guide, content: Content) -> None:
        rows, name_id = self.rows, guide.name_id
        depth, parent = 0, -1
        holder: list[Any] = []  # the row, and its member, that the next text goes to
        side = VALUE
        for event in content:
            kind = event[0]
            if kind == TEXT:
                if not holder:
                    self.leading += event[1]
                elif event[1]:
                    holder[side] = holder[side] + event[1] if holder[side] else event[1]
            elif kind == END:
                holder, side = rows[parent], FOLLOWING
                holder[BELOW] = len(rows) - parent - 1
                depth, parent = depth - 1, holder[PARENT]
            else:
                if not depth:
                    self.last = len(rows)
                if kind != ELEMENT:
                    holder, side = [0, 0, depth, _leaf_name(guide, event), parent], FOLLOWING
                    holder += event[-1], None
                    rows.append(holder)
                    continue
                holder, side = [0, 0, depth, name_id(ELEMENT, event[1]), parent, None, None], VALUE
                depth, parent = depth + 1, len(rows)
                rows.append(holder)
                for prefix, uri in event[3]:
                    rows.append([0, 0, depth, declaration_name(guide, prefix), parent, uri, None])
                for name, value in event[2]:
                    rows.append([0, 0, depth, name_id(ATTRIBUTE, name), parent, value, None])
                holder[HEAD] = len(rows) - parent - 1


def declaration_name(guide: Guide, prefix: str) -> int:
    return guide.name_id(NAMESPACE, QName("", prefix))


def _leaf_name(guide: Guide, event: tuple[Any, ...]) -> int:
    kind = event[0]
    if kind == COMMENT:
        return guide.name_id(COMMENT)
    return guide.name_id(kind, event[1] if kind == ATTRIBUTE else QName("", event[1]))


class Splice:
    """A fragment on its way into a document, where its rows come after the position `after`."""

    __slots__ = ("after", "fragment", "id", "leans_forward", "level", "parent", "tail", "tail_id")

    def __init__(self, fragment: Fragment, id: int, parent: int, level: int) -> None:
        self.fragment = fragment
        self.id = id
        """The row id that the leading text's id is made from; the rows take those below it."""
        self.parent = parent
        self.level = level
        self.after = 0
        self.leans_forward = False
        """Whether another insert of the same kind would come before this one, not after it."""
        self.tail: str | None = None
        self.tail_id: int | None = None


def records(
    splices: Iterable[Splice], pres: Sequence[int], rids: Sequence[int]
) -> Iterator[tuple[Any, ...]]:
    """The rows for `page_slot` of one splice after the other, with these positions."""
    place = 0
    for splice in splices:
        id, level, fragment = splice.id, splice.level, splice.fragment
        for index, (below, head, depth, name, parent, text, tail) in enumerate(fragment.rows):
            id -= 1
            tail_id = None
            if index == fragment.last:
                tail = splice.tail
                tail_id = None if splice.tail_id == id << 2 | TAIL else splice.tail_id
            pre = pres[place]
            yield (
                rids[place],
                below and pres[place + below] - pre,
                head and pres[place + head] - pre,
                level + depth,
                name,
                parent - index if depth else id - splice.parent,
                id,
                tail_id,
                tail,
                text,
            )
            place += 1


def keys_of(splices: Iterable[Splice]) -> list[int]:
    """The name and level of each of their rows, as made by `guide.index_key`."""
    return [
        row[NAME] << LEVEL_BITS | splice.level + row[DEPTH]
        for splice in splices
        for row in splice.fragment.rows
    ]


class Supply:
    """Makes fragments, once for content that is used again, and hands out ids."""

    def __init__(self, guide: Guide, next_id: int) -> None:
        self.next_id = next_id
        self._guide = guide
        self._fragments: dict[int, tuple[Content, Fragment]] = {}

    def splice(self, content: Content, parent: int, level: int) -> Splice:
        known = self._fragments.get(id(content))
        if known is None:
            known = self._fragments[id(content)] = content, Fragment(self._guide, content)
        splice = Splice(known[1], -self.next_id, parent, level)
        self.next_id += len(known[1].rows) + 1
        return splice

    def text_id(self) -> int:
        self.next_id += 1
        return text_node_id(1 - self.next_id)


def text_node_id(unused_row_id: int) -> int:
    """The id of a text node that came without a row."""
    return unused_row_id << 2 | FIRST_TEXT


def ids_needed(edits: Edits) -> int:
    """At least as many ids as applying `edits` takes."""
    count = len(edits.values) + 2 * (len(edits.attributes) + len(edits.declarations))
    for content in [entry[2] for entry in edits.inserts] + [new for _, new in edits.replacements]:
        count += 1 + len(content)
        count += sum(len(event[2]) + len(event[3]) for event in content if event[0] == ELEMENT)
    return count
