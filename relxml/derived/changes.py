"""What the edits of one statement change, and which rows of a definition could notice.

The changed nodes and their ancestors are held as a small tree of `Place`s. A node never moves to
another parent, so the one tree is true of the states before and after the edits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING

from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE, TEXT, Axis, NodeFilter
from relxml.model.qname import QName
from relxml.store.ancestry import ancestry
from relxml.store.axes import steps
from relxml.store.columns import Nodes
from relxml.store.editing import locate_targets
from relxml.store.rows import FIRST_TEXT, Row

if TYPE_CHECKING:
    from relxml.derived.reads import Read
    from relxml.store.edits import Edits
    from relxml.store.view import View

_DOWNWARDS = ("child", "attribute", "descendant", "descendant-or-self")
_ANY_KIND = ""


class Place:
    """A node. One without an `id` stands for some children of its parent: text, or of any kind."""

    __slots__ = ("id", "kind", "level", "name", "old_name", "parent")

    def __init__(
        self, parent: Place | None, kind: str, name: QName | None = None, id: int | None = None
    ) -> None:
        self.parent = parent
        self.level: int = parent.level + 1 if parent else 0
        self.kind = kind
        self.name = self.old_name = name
        self.id = id


def _passing(places: Iterable[Place], test: NodeFilter) -> set[Place]:
    """Those that pass `test` before the edits or after them."""
    accepts = test.accepts
    return {
        place
        for place in places
        if accepts(place.kind, place.name)
        or place.kind == _ANY_KIND
        or (place.old_name is not place.name and accepts(place.kind, place.old_name))
    }


def with_ancestors(places: Iterable[Place | None]) -> set[Place]:
    found: set[Place] = set()
    for place in places:
        while place is not None and place not in found:
            found.add(place)
            place = place.parent
    return found


def ids_of(places: Iterable[Place | None]) -> set[int]:
    return {place.id for place in places if place and place.id is not None}


def nodes_by_id(view: View, ids: Iterable[int]) -> Nodes:
    """Those of the rows with these ids that exist in `view`, in document order."""
    return Nodes.of_rows(view, sorted(view.rows_by_id(sorted(ids)).values()))


def row_ids(nodes: Nodes) -> list[int]:
    return [id >> 2 for id in nodes.ids()]


def below(nodes: Nodes, test: NodeFilter, *, or_self: bool = False) -> Nodes:
    """The descendants of `nodes` that pass `test`, or their attributes if it asks for those."""
    if test.kind != ATTRIBUTE:
        return steps.step(nodes, "descendant", test)
    owners = steps.step(
        nodes, "descendant-or-self" if or_self else "descendant", NodeFilter(ELEMENT)
    )
    return steps.step(owners, "attribute", test)


class Changes:
    """Made on the state before the edits, and completed on the state after them."""

    def __init__(self, view: View, edits: Edits) -> None:
        self._places: dict[int, Place] = {}
        self._renamed: list[Place] = []
        self._appearing: list[Place] = []
        """The nodes that come or go, under their name at least."""
        self._cut: list[Place] = []
        """Those of them that take unknown nodes with them."""
        self._touched: set[Place] = set()
        self._removed_rows: list[Row] = []
        self._emptied_rows: list[Row] = []
        self._note(view, edits)

    def _note(self, view: View, edits: Edits) -> None:
        located = locate_targets(view, edits)
        self._enter(view, [row for row, _ in located.values()])
        places = self._places
        texts: set[Place | None] = set()
        """The nodes among whose children a text may change, as it does when its neighbours do."""

        def parent_of(id: int) -> Place | None:
            row, side = located[id]
            return places[row.id] if side == FIRST_TEXT else places[row.id].parent

        for id in {*edits.deletes, *map(itemgetter(0), edits.replacements)}:
            row, side = located[id]
            if side or places[row.id].kind != ATTRIBUTE:
                texts.add(parent_of(id))
            if not side and row.level:  # To delete a document node has no effect.
                self._appearing.append(places[row.id])
                if row.size:
                    self._cut.append(places[row.id])
                    self._removed_rows.append(row)
        for id, position, _ in edits.inserts:
            texts.add(places[id >> 2] if position in ("first", "last") else parent_of(id))
        for id, _ in edits.values:
            row, side = located[id]
            if side:
                texts.add(parent_of(id))
            else:
                self._note_value(places[row.id], row)
        for id, _, _ in edits.declarations:
            self._appearing.append(Place(places[id >> 2], NAMESPACE))
        for id, name in edits.renames:
            places[id >> 2].name = name
            self._renamed.append(places[id >> 2])
        self._appearing += self._renamed
        self._appearing += [Place(parent, TEXT) for parent in texts if parent]

    def _note_value(self, place: Place, row: Row) -> None:
        if place.kind != ELEMENT:
            self._touched.add(place)
        elif row.size == row.head:
            self._appearing.append(Place(place, TEXT))
        else:
            self._appearing.append(Place(place, _ANY_KIND))
            self._emptied_rows.append(row)

    def doomed(self, view: View, test: NodeFilter) -> set[int]:
        """The row ids of the nodes that pass `test` and go because a node above them does."""
        ids: set[int] = set()
        for rows in filter(None, (self._removed_rows, self._emptied_rows)):
            nodes = below(Nodes.of_rows(view, rows), test, or_self=rows is self._removed_rows)
            ids.update(row_ids(nodes))
        return ids

    def complete(self, view: View, new_ids: Iterable[int]) -> None:
        self._appearing += self._enter(view, view.rows_by_id(new_ids).values())
        self._touched = with_ancestors(chain(self._touched, self._appearing))

    def _enter(self, view: View, rows: Collection[Row]) -> list[Place]:
        """The places of `rows`, which are added to the tree with their ancestors."""
        places, guide = self._places, view.guide
        links = {row.id: (row.parent, row.name) for row in rows if row.id not in places}
        above = {parent for parent, _ in links.values()}.difference(links)
        found = ancestry(view, [id for id in above if id not in places])
        links.update((id, link[:2]) for id, link in found.items())
        for first in links:
            id = first
            missing: list[int] = []
            while id not in places and id not in missing[-1:]:  # A document is its own parent.
                missing.append(id)
                id = links[id][0]
            for id in reversed(missing):
                parent, name = links[id]
                places[id] = Place(places.get(parent), guide.kinds[name], guide.node_name(name), id)
        return [places[row.id] for row in rows]

    def noticed(self, view: View, reads: list[Read]) -> set[Place]:
        """The nodes that, if they are rows or were, may have changed in what `reads` reach."""
        rows: set[Place] = set()
        reached: dict[Read, set[Place]] = defaultdict(set)
        for read in reversed(reads):
            changed = self._appearing if read.axis in _DOWNWARDS else self._renamed
            hits = reached[read] | _passing(changed, read.test)
            if read.reads_content:
                hits |= _passing(self._touched, read.test)
            if read.axis.startswith("descendant"):
                hits.update(self._cut)
            if not read.sources:
                rows |= hits
            elif hits:
                for source in read.sources:
                    reached[source] |= self._backwards(view, hits, read.axis, source.test)
        return {place for place in rows if place.id is not None}

    def _backwards(self, view: View, hits: set[Place], axis: Axis, test: NodeFilter) -> set[Place]:
        """The nodes that pass `test` and have one of `hits` on their `axis`."""
        found = _passing(hits, test) if axis.endswith("self") else set()
        if axis in ("child", "attribute"):
            found |= _passing({hit.parent for hit in hits if hit.parent}, test)
        elif axis.startswith("descendant"):
            found |= _passing(with_ancestors(hit.parent for hit in hits), test)
        elif axis != "self" and test.kind != DOCUMENT:
            nodes = nodes_by_id(view, ids_of(hits))
            found.update(self._read_below(nodes, test, deep=axis != "parent"))
        return found

    def _read_below(self, nodes: Nodes, test: NodeFilter, deep: bool) -> Iterable[Place]:
        view = nodes.navigator
        tests = [test, test._replace(kind=ATTRIBUTE)] if test.kind is None else [test]
        for each in tests:
            axis: Axis = "attribute" if each.kind == ATTRIBUTE else "child"
            found = below(nodes, each, or_self=True) if deep else steps.step(nodes, axis, each)
            for place, side in zip(self._enter(view, found.rows()), found.all_sides(), strict=True):
                yield Place(place if side == FIRST_TEXT else place.parent, TEXT) if side else place
