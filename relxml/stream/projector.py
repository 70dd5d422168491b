"""The projector: which nodes of a file a statement needs, as a tree of path patterns.

A `Place` stands for all the nodes that its path from the document node reaches. It needs them at
one of three levels, or only leads to places that do. The ancestors of a needed node are always
kept, and a kept element has all its attributes and namespaces.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import Literal, TypeAlias

from relxml.errors import printable
from relxml.model.node import (
    ANY_NODE,
    ATTRIBUTE,
    DOCUMENT,
    ELEMENT,
    REVERSE_AXES,
    TEXT,
    Axis,
    NodeFilter,
)

ANY_ELEMENT = NodeFilter(ELEMENT)
_MAX_PLACES = 2_000
_MAX_REPEATS = 3
"""A test that repeats more often on one path is taken for a recursion, and becomes `//test`."""

Edge: TypeAlias = Literal["child", "descendant", "attribute", "between"]
"""`between` is `descendant`, for nodes that are known to be ancestors of kept ones."""


class Level(IntEnum):
    NOTHING = 0
    NODE = 1
    CHILDREN = 2
    """The node, its text, and its other children alone, which keep the text nodes apart."""
    SUBTREE = 3


_LEVEL_WORDS = {
    Level.NODE: "the node alone",
    Level.CHILDREN: "one level below",
    Level.SUBTREE: "everything below",
}


class CannotTell(Exception):
    """The statement may need any part of the document."""


class Place:
    """One path pattern. Equal patterns of one projector are the same object."""

    def __init__(
        self,
        parent: Place | None = None,
        edge: Edge = "child",
        test: NodeFilter | None = None,
        is_one_node: bool = False,
    ) -> None:
        self.is_one_node = is_one_node
        """Whether it stands for a given node, and not for a step of the statement."""
        self.parent = parent
        self.edge = edge
        self.test = test or NodeFilter(DOCUMENT)
        self.level = Level.NOTHING
        self.below: dict[tuple[Edge, NodeFilter], Place] = {}
        self.root: Place = parent.root if parent else self
        self.all: list[Place] = parent.all if parent else []
        self.all.append(self)

    @property
    def may_have_children(self) -> bool:
        return self.test.kind in (None, ELEMENT, DOCUMENT)

    def need(self, level: Level) -> None:
        """Keep the nodes of this place, at `level` or more."""
        if self.edge == "attribute" and self.parent:
            self.parent.need(Level.NODE)
        elif self.edge != "between" or level > Level.NODE:
            self.level = max(self.level, level if self.may_have_children else Level.NODE)

    def step(self, axis: Axis, test: NodeFilter) -> set[Place]:
        """Places that cover every node on `axis` of this one's that passes `test`."""
        if axis in ("child", "descendant", "attribute"):
            return self._down(axis, test)
        if axis == "self":
            return {self} if _overlap(self.test, test) else set()
        if axis == "descendant-or-self":
            return self.step("self", test) | self._down("descendant", test)
        self.need(Level.NODE)
        if axis in ("following", "preceding"):
            return self.root._down("descendant", test)
        if axis in ("following-sibling", "preceding-sibling"):
            return {s for parent in self._up(ANY_NODE) for s in parent._down("child", test)}
        assert axis in REVERSE_AXES
        if axis == "parent":
            return self._up(test)
        found = {ancestor for place in self.chain() for ancestor in place._up(test)}
        return found | self.step("self", test) if axis == "ancestor-or-self" else found

    def chain(self) -> Iterator[Place]:
        """This place and those that lead to it."""
        place: Place | None = self
        while place:
            yield place
            place = place.parent

    def _up(self, test: NodeFilter) -> set[Place]:
        if self.parent is None:
            return set()
        parents = self.parent.step("self", test)
        if self.edge in ("descendant", "between") and test.kind in (None, ELEMENT):
            parents.add(self.parent._place("between", test._replace(kind=ELEMENT)))
        return parents

    def _down(self, edge: Edge, test: NodeFilter) -> set[Place]:
        if not self.may_have_children or test.kind == DOCUMENT:
            return set()
        if edge == "attribute":
            return {self._place(edge, NodeFilter(ATTRIBUTE))}
        repeats = [each for each in self.chain() if each.test == test and not each.is_one_node]
        if len(repeats) >= _MAX_REPEATS and (start := repeats[-1].parent):
            return {start._place("descendant", test)}
        return {self._place(edge, test)}

    def _place(self, edge: Edge, test: NodeFilter) -> Place:
        if (edge, test) not in self.below:
            if len(self.all) >= _MAX_PLACES:
                raise CannotTell
            self.below[edge, test] = Place(self, edge, test)
        return self.below[edge, test]

    def __str__(self) -> str:
        steps = [
            ("/" if place.edge == "child" else "//") + _test_text(place.test)
            for place in self.chain()
            if place.parent
        ]
        return "".join(reversed(steps)) or "/"


def _overlap(first: NodeFilter, second: NodeFilter) -> bool:
    return all(a is None or b is None or a == b for a, b in zip(first, second, strict=True))


def _test_text(test: NodeFilter) -> str:
    if test.kind != ELEMENT:
        return f"{test.kind or 'node'}({test.local or ''})"
    if test.uri is None:
        return f"*:{test.local}" if test.local else "*"
    return (f"Q{{{printable(test.uri)}}}" if test.uri else "") + (test.local or "*")


class Projector:
    """The places of one or more statements."""

    def __init__(self) -> None:
        self.root = Place()
        self.statements = 0

    def keep_everything(self) -> None:
        self.root.need(Level.SUBTREE)

    def settle(self) -> None:
        """Turn needs for text into levels of the parents, and drop what leads to no need."""
        for place in reversed(self.root.all):
            parent = place.parent
            if parent is None:
                break
            if place.level and place.test.kind in (None, TEXT):
                parent.need(Level.CHILDREN if place.edge == "child" else Level.SUBTREE)
                if place.test.kind == TEXT:
                    place.level = Level.NOTHING
            if not place.level and not place.below:
                del parent.below[place.edge, place.test]

    def needs(self) -> Iterator[Place]:
        """The places that need something, without those inside a subtree that is kept whole."""
        stack = [self.root]
        while stack:
            place = stack.pop()
            if place.level > (Level.NOTHING if place.parent else Level.NODE):
                yield place
            if place.level < Level.SUBTREE:
                stack.extend(sorted(place.below.values(), key=str, reverse=True))

    def __str__(self) -> str:
        rows = [(str(place), _LEVEL_WORDS[place.level]) for place in self.needs()]
        rows = rows or [("/", _LEVEL_WORDS[Level.NODE])]
        width = max(len(path) for path, _ in rows)
        return "\n".join(f"{path:{width}}  {words}" for path, words in rows)
