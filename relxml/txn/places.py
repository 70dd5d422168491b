"""Where stored nodes are: the ids and labels on the way from the database down to each."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from relxml.model.node import DOCUMENT
from relxml.store.ancestry import ancestry
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT, Row
from relxml.store.view import View
from relxml.txn.locks import EXISTENCE, Lock
from relxml.txn.patterns import DATABASE, DATABASE_LABEL, TEXT_LABEL, Label, Labels, step_to

_TEXT_CHILDREN = (step_to(TEXT_LABEL),)


class Place(NamedTuple):
    ids: tuple[int, ...]
    labels: Labels

    @property
    def parent(self) -> Place:
        return Place(self.ids[:-1], self.labels[:-1])


class Places:
    """The places of `nodes`, all of which are in the state `view`."""

    def __init__(self, view: View, nodes: Collection[StoredNode]) -> None:
        self._guide = view.guide
        self._nodes = nodes
        self._links = ancestry(view, {_nearest_row(node.row, node.side) for node in nodes})
        self._known: dict[int, Place] = {}

    def of(self, node: StoredNode) -> Place:
        row, side = node.row, node.side
        nearest = _nearest_row(row, side)
        place = self._known.get(nearest)
        if place is None:
            place = self._known[nearest] = self._of_row(nearest)
        if not (row.level or side):
            return place
        label = TEXT_LABEL if side else self._label(row.name)
        return Place((*place.ids, row.node_id(side)), (*place.labels, label))

    def _of_row(self, row_id: int) -> Place:
        ids, labels = [], []
        while (link := self._links[row_id]).document is None:
            ids.append(row_id << 2)
            labels.append(self._label(link.name))
            row_id = link.parent
        return Place(
            (DATABASE, row_id << 2, *reversed(ids)),
            (DATABASE_LABEL, (DOCUMENT, "", link.document), *reversed(labels)),
        )

    def _label(self, name: int) -> Label:
        qname = self._guide.names[name]
        return self._guide.kinds[name], qname.uri, qname.local

    def existence_locks(self) -> list[Lock]:
        """Locks that notice when a node is removed or renamed, with an ancestor or alone."""
        ids = {row_id << 2 for row_id in self._links}
        ids.update([node.node_id for node in self._nodes])
        locks = [Lock(tuple(sorted(ids)), (), EXISTENCE)] if ids else []
        # Facts name no text node: which of two survives a merge depends on the order of commits.
        if parents := {_nearest_row(n.row, n.side) << 2 for n in self._nodes if n.side}:
            locks.append(Lock(tuple(sorted(parents)), _TEXT_CHILDREN, EXISTENCE))
        return locks


def _nearest_row(row: Row, side: int) -> int:
    """The row id of a node's parent; of a document, its own."""
    return row.id if side == FIRST_TEXT or not row.level else row.parent


def existence_locks(nodes: Iterable[StoredNode]) -> list[Lock]:
    """`Places.existence_locks` for nodes of any states."""
    by_view: dict[View, list[StoredNode]] = {}
    for node in nodes:
        by_view.setdefault(node.view, []).append(node)
    return [lock for pair in by_view.items() for lock in Places(*pair).existence_locks()]
