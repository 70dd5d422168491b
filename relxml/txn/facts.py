"""Turns the edits of one statement into facts, and into the locks that keep those facts true.

The edits are replayed at commit on a state that others have changed meanwhile. The *guards* made
here lock all that the checks and the facts relied on: that each target exists, its ancestors'
names, the content of whatever is removed, renamed or overwritten, and the names of new attributes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Any, Final

from relxml.model.node import ANY_NODE, ATTRIBUTE, DOCUMENT, ELEMENT, END, TEXT, Event
from relxml.model.qname import QName
from relxml.store.columns import Nodes
from relxml.store.editing import locate_targets
from relxml.store.edits import Content, Edits
from relxml.store.node import StoredNode
from relxml.store.view import View
from relxml.txn.claims import Claim
from relxml.txn.locks import (
    ANYTHING,
    CONTENT,
    EXISTENCE,
    MARKUP_BELOW,
    PRESENCE,
    READ_EVERYTHING,
    TEXT_BELOW,
    VALUE,
    WRITE_EVERYTHING,
    Fact,
    Lock,
)
from relxml.txn.patterns import (
    TEXT_LABEL,
    Labels,
    Pattern,
    label_of,
    step_to,
)
from relxml.txn.places import Place, Places

MOST_TARGETS: Final = 500
"""A statement with more writes to whole subtrees above them, until there are no more than this."""
_MOST_EVENTS: Final = 4000
"""A larger subtree is not described node by node."""
_GREATEST_DEPTH: Final = 64
_LONGEST_VALUE: Final = 1000

_Outline = dict[Labels, set[str | None]]
"""The string values on each relative path of a subtree; `None` for one that is not known."""


def claim_for(view: View, edits: Edits) -> Claim:
    """The facts and guards of `edits`, which refer to the state `view`."""
    return _Writes(view, edits).claim()


class _Writes:
    def __init__(self, view: View, edits: Edits) -> None:
        self.view = view
        self.edits = edits
        self.renames = dict(edits.renames)
        self.facts: list[Fact] = []
        self.guards: defaultdict[tuple[Pattern, str], set[int]] = defaultdict(set)
        """The scopes of the lock with each pattern and mode."""

    def claim(self) -> Claim:
        located = locate_targets(self.view, self.edits)
        nodes = {target: StoredNode(self.view, *where) for target, where in located.items()}
        if len(nodes) <= MOST_TARGETS:
            places = Places(self.view, nodes.values())
            self._describe(nodes, {target: places.of(node) for target, node in nodes.items()})
        else:
            written = self._few_above(list(nodes.values()))
            if len(written) > MOST_TARGETS:
                return Claim([READ_EVERYTHING], [WRITE_EVERYTHING])
            places = Places(self.view, written)
            for node in written:
                self._anything(places.of(node))
        locks = [Lock(tuple(sorted(ids)), *kind) for kind, ids in self.guards.items()]
        return Claim(locks + places.existence_locks(), dict.fromkeys(self.facts))

    def _few_above(self, nodes: Sequence[StoredNode]) -> list[StoredNode]:
        """Few nodes that have all of `nodes` below them, unless the documents are too many."""
        documents: set[StoredNode] = set()
        level = Nodes.of(self.view, nodes).in_document_order()
        while len(level) and (len(level) + len(documents) > MOST_TARGETS or level.sides):
            if DOCUMENT in level.kinds():
                documents.update(node for node in level if node.kind == DOCUMENT)
            level = Nodes.of(self.view, self.view.step(level, "parent", ANY_NODE))
        return [*documents, *level]

    def _describe(self, nodes: dict[int, StoredNode], places: dict[int, Place]) -> None:
        edits = self.edits
        for target, position, content in edits.inserts:
            place = places[target]
            self._add(place if position in ("first", "last") else place.parent, content)
        for target, name, value in edits.attributes:
            self._add(places[target], [(ATTRIBUTE, name, value)])
        for target, _, _ in edits.declarations:
            self._anything(places[target])
        for target in edits.deletes:
            self._remove(places[target], nodes[target])
        for target, content in edits.replacements:
            self._remove(places[target], nodes[target])
            self._add(places[target].parent, content)
        for target, value in edits.values:
            self._set_value(places[target], nodes[target], value)
        for target, name in edits.renames:
            self._rename(places[target], nodes[target], name)

    # One kind of edit each

    def _add(self, parent: Place, content: Content) -> None:
        if not content:
            return
        self._children_change(parent, content[0][0])
        for event in content if content[0][0] == ATTRIBUTE else ():
            self._guard_attribute(parent, event[1])
        outline = _outline(content)
        if outline is None:
            self._anything(parent)
        for path, values in (outline or {}).items():
            self._fact(parent, PRESENCE, path, values)

    def _remove(self, place: Place, node: StoredNode) -> None:
        self._children_change(place.parent, node.kind)
        if node.kind != TEXT:
            self._subtree(place, node)

    def _rename(self, place: Place, node: StoredNode, name: QName) -> None:
        self._fact(place.parent, MARKUP_BELOW)
        self._subtree(place, node)
        if node.kind == ATTRIBUTE:
            self._guard_attribute(place.parent, name)

    def _set_value(self, place: Place, node: StoredNode, value: str) -> None:
        kind = node.kind
        if kind == TEXT:
            parent = node.parent()
            assert parent is not None
            if len(list(islice(parent.axis("child"), 2))) == 1:
                self._set_value(place.parent, parent, value)
            else:
                self._children_change(place.parent, TEXT)
            return
        self._guard_content(place)
        self._fact(place.parent, TEXT_BELOW if kind == ELEMENT else MARKUP_BELOW)
        if kind != ELEMENT:
            self._fact(
                place, VALUE, (), {node.string_value(), value} if kind == ATTRIBUTE else {None}
            )
        elif node.row.size == node.row.head:
            values: set[str | None] = {node.string_value(), value}
            self._fact(place, VALUE, (), values)
            self._fact(place, PRESENCE, (TEXT_LABEL,), values - {""})
        else:
            self._anything(place)

    # Parts of edits

    def _children_change(self, parent: Place, kind: str) -> None:
        if kind == ATTRIBUTE:
            self._fact(parent, MARKUP_BELOW)
            return
        self._fact(parent, TEXT_BELOW)
        # Whether text merges depends on what other transactions do to the same parent.
        self._fact(parent, PRESENCE, (TEXT_LABEL,))

    def _subtree(self, place: Place, node: StoredNode) -> None:
        """`node` and all below it leave their paths, and enter new ones if it is renamed."""
        self._guard_content(place)
        outline = _outline(node.events())
        if outline is None:
            self._anything(place)
        for path, values in (outline or {}).items():
            self._fact(place, PRESENCE, path[1:], values)

    def _anything(self, place: Place) -> None:
        self._guard_content(place)
        self._fact(place, ANYTHING)

    def _fact(
        self,
        place: Place,
        effect: str,
        path: Labels = (),
        values: Collection[str | None] | None = None,
    ) -> None:
        """State a fact under the names that hold before the statement, and under those after."""
        ids, labels = place
        if len(ids) > _GREATEST_DEPTH:
            self._anything(Place(ids[:_GREATEST_DEPTH], labels[:_GREATEST_DEPTH]))
            return
        stated = None if values is None else _stated(values)
        self.facts.append(Fact(ids, labels + path, effect, stated))
        if self.renames and not self.renames.keys().isdisjoint(ids):
            renamed = [
                label_of(label[0], self.renames[each]) if each in self.renames else label
                for each, label in zip(ids, labels, strict=True)
            ]
            self.facts.append(Fact(ids, (*renamed, *path), effect, stated))

    def _guard_content(self, place: Place) -> None:
        self.guards[(), CONTENT].add(place.ids[-1])

    def _guard_attribute(self, element: Place, name: QName) -> None:
        step = step_to(label_of(ATTRIBUTE, name))
        self.guards[(step,), EXISTENCE].add(element.ids[-1])


def _stated(values: Collection[str | None]) -> tuple[str, ...] | None:
    known: Any = values
    if None in values or max(map(len, known), default=0) > _LONGEST_VALUE:
        return None
    return tuple(sorted(known))


def _outline(events: Iterable[Event]) -> _Outline | None:
    """The paths and values of some sibling nodes, or `None` if they are too many or too deep."""
    outline: _Outline = defaultdict(set)
    path: Labels = ()
    texts: list[str] = []
    starts: list[int] = []
    for count, event in enumerate(events):
        kind = event[0]
        if count > _MOST_EVENTS or len(path) > _GREATEST_DEPTH:
            return None
        if kind == ELEMENT:
            path += (label_of(ELEMENT, event[1]),)
            starts.append(len(texts))
            for name, value in event[2]:
                outline[*path, label_of(ATTRIBUTE, name)].add(value)
        elif kind == END:
            pieces = texts[starts.pop() :]
            is_short = sum(map(len, pieces)) <= _LONGEST_VALUE
            outline[path].add("".join(pieces) if is_short else None)
            path = path[:-1]
        elif kind == TEXT:
            texts.append(event[1])
            outline[*path, TEXT_LABEL].add(event[1])
        elif kind == ATTRIBUTE:
            outline[label_of(ATTRIBUTE, event[1]),].add(event[2])
        else:
            # The value of a comment or processing instruction is a string, and compares otherwise.
            outline[*path, (kind, "", event[1] if len(event) > 2 else "")].add(None)
    return outline
