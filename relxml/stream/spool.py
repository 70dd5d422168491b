"""A pending update list that moves to disk when it grows long, and comes back in batches.

Primitives can conflict only if they aim at one row or its attributes, so a batch of whole rows is
checked as the entire list would be. New namespace bindings and `fn:put` reach further: a list with
either comes back whole.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, Literal

import apsw

from relxml.limits import Limits
from relxml.model.node import ATTRIBUTE, TEXT, Node
from relxml.model.qname import QName
from relxml.store.edits import Content, Position
from relxml.store.node import StoredNode
from relxml.store.view import View
from relxml.update.pending import PendingUpdates

IN_MEMORY = 30_000
"""How many primitives are held before they move to disk. A large one counts as several."""
BATCH = 4_000
_EVENTS_PER_PRIMITIVE = 4
_BYTES_PER_PRIMITIVE = 200
_SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE primitive (row INTEGER, list INTEGER, place INTEGER, node INTEGER, details BLOB)"""


def _weight(content: Content) -> float:
    text = sum(len(event[1]) for event in content if event[0] == TEXT)
    return 1 + len(content) / _EVENTS_PER_PRIMITIVE + text / _BYTES_PER_PRIMITIVE


class SpooledUpdates(PendingUpdates):
    """The updates of one statement on `view`. Take them with `batches`, or else with `whole`."""

    def __init__(self, view: View, limits: Limits) -> None:
        super().__init__(limits)
        self._view = view
        self._weight = 0.0
        self._disk: apsw.Connection | None = None
        self._moved = [0] * len(self._lists())
        """How many members of each list are on disk."""
        self._unstored: dict[tuple[int, int], Any] = {}
        """Those among them, by list and place, that aim at a node in memory."""

    def insert(self, target: Node, position: Position | Literal["into"], content: Content) -> None:
        super().insert(target, position, content)
        self._added(_weight(content))

    def insert_attribute(self, element: Node, name: QName, value: str) -> None:
        super().insert_attribute(element, name, value)
        self._added(1 + len(value) / _BYTES_PER_PRIMITIVE)

    def delete(self, nodes: Iterable[Node]) -> None:
        rest = iter(nodes)
        while some := list(islice(rest, BATCH)):
            super().delete(some)
            self._added(len(some))

    def replace_node(self, target: Node, content: Content) -> None:
        super().replace_node(target, content)
        self._added(_weight(content))

    def replace_value(self, target: Node, value: str) -> None:
        super().replace_value(target, value)
        self._added(1 + len(value) / _BYTES_PER_PRIMITIVE)

    def rename(self, target: Node, name: QName) -> None:
        super().rename(target, name)
        self._added(1)

    def mark(self) -> list[int]:
        return [held + moved for held, moved in zip(super().mark(), self._moved, strict=True)]

    def restore(self, mark: list[int]) -> None:
        for number, length in enumerate(mark):
            if self._disk and length < self._moved[number]:
                self._moved[number] = length
                forget = "DELETE FROM primitive WHERE list = ? AND place >= ?"
                self._disk.execute(forget, (number, length))
        super().restore([length - moved for length, moved in zip(mark, self._moved, strict=True)])

    @property
    def _is_divisible(self) -> bool:
        return not (self._asked.declarations or self.puts)

    def _added(self, weight: float) -> None:
        self._weight += weight
        if self._weight > (BATCH if self._disk else IN_MEMORY) and self._is_divisible:
            self._move_to_disk()

    def _move_to_disk(self) -> apsw.Connection:
        if self._disk is None:
            self._disk = apsw.Connection("")
            self._disk.execute(_SCHEMA).fetchall()
        with self._disk:
            for number, members in enumerate(self._lists()):
                places = enumerate(members, self._moved[number])
                rows = (self._record(number, place, member) for place, member in places)
                self._disk.executemany("INSERT INTO primitive VALUES (?, ?, ?, ?, ?)", rows)
                self._moved[number] += len(members)
                members.clear()
        self._weight = 0
        return self._disk

    def _record(self, number: int, place: int, member: Any) -> tuple[Any, ...]:
        target, details = (member[0], member[1:]) if type(member) is tuple else (member, None)
        if not isinstance(target, StoredNode):
            self._unstored[number, place] = member
            return 0, number, place, None, None
        row = target.row.parent if target.kind == ATTRIBUTE else target.row.id
        return row, number, place, target.node_id, details and pickle.dumps(details)

    # Reading back

    @property
    def is_spooled(self) -> bool:
        return self._disk is not None and self._is_divisible

    def target_ids(self) -> Iterator[int]:
        query = "SELECT node FROM primitive WHERE node IS NOT NULL"
        return map(itemgetter(0), self._move_to_disk().execute(query))

    def whole(self) -> PendingUpdates:
        if self._disk is None:
            return self
        pending = self._filled(self._disk.execute("SELECT * FROM primitive").fetchall())
        for members, newest in zip(pending._lists(), self._lists(), strict=True):
            members.extend(newest)
        return pending

    def batches(self) -> Iterator[tuple[PendingUpdates, int | None]]:
        """Each batch in the order of the rows, with the id of the row that the next begins at."""
        batch: list[Any] = []
        weight = 0.0
        ordered = self._move_to_disk().execute("SELECT * FROM primitive ORDER BY row, list, place")
        for row, records in groupby(ordered, itemgetter(0)):
            if weight > BATCH:
                yield self._filled(batch), row
                batch, weight = [], 0
            for record in records:
                batch.append(record)
                weight += 1 + len(record[4] or b"") / _BYTES_PER_PRIMITIVE
        yield self._filled(batch), None

    def _filled(self, records: list[Any]) -> PendingUpdates:
        pending, view = PendingUpdates(self._limits), self._view
        pending.inherit_namespaces = self.inherit_namespaces
        lists = pending._lists()
        places = view.locate(record[3] for record in records if record[3] is not None)
        for _, number, place, node, details in records:
            if node is None:
                lists[number].append(self._unstored[number, place])
            else:
                target = StoredNode(view, *places[node])
                lists[number].append((target, *pickle.loads(details)) if details else target)
        return pending
