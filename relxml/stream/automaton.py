"""A projector as a deterministic automaton over element names, built as the names turn up.

A state is what the projector wants of one element and below it. With a DTD, a search for `//name`
ends at the elements that cannot contain it. relxml does not validate, so such a state also lists
the names whose presence would show the DTD to be wrong.
"""

from __future__ import annotations

from relxml.model.node import ELEMENT
from relxml.stream.projector import Level, Place, Projector
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.handler import split_name


class State:
    __slots__ = ("awaited", "is_end", "keep", "keeps_text", "level", "moves", "ruled_out")

    def __init__(self, level: Level, awaited: frozenset[Place], ruled_out: frozenset[str]) -> None:
        self.level = level
        self.awaited = awaited
        """The places that a child may belong to."""
        self.ruled_out = ruled_out
        """Local names that would have been awaited, had the DTD not excluded them."""
        self.keep = level >= Level.NODE
        self.keeps_text = level >= Level.CHILDREN
        self.is_end = not awaited and not self.keeps_text
        """Whether all below the element can be skipped."""
        self.moves: dict[str, State] = {}

    def keeps_leaf(self, kind: str) -> bool:
        """Whether a child that is a comment, or an instruction, is needed."""
        return self.keeps_text or any(p.test.kind == kind for p in self.awaited)


class Automaton:
    def __init__(self, projector: Projector) -> None:
        self.dtd: Dtd | None = None
        self._states: dict[tuple[Level, frozenset[Place], frozenset[str]], State] = {}
        root = projector.root
        # The merge needs every child of the document node, to keep the file well-formed.
        self.start = self._state(max(root.level, Level.CHILDREN), set(root.below.values()))

    def move(self, state: State, raw_name: str) -> State:
        """The state of a child called `raw_name`, which is then found in `state.moves`."""
        name = split_name(raw_name)
        level = {Level.SUBTREE: Level.SUBTREE, Level.CHILDREN: Level.NODE}.get(
            state.level, Level.NOTHING
        )
        awaited = {place for place in state.awaited if place.edge != "child"}
        for place in state.awaited:
            if place.test.accepts(ELEMENT, name):
                level = max(level, place.level)
                awaited.update(place.below.values())
        ruled_out = self._ruled_out(name.local, awaited) if level < Level.CHILDREN else None
        following = self._state(level, set() if ruled_out else awaited, ruled_out or frozenset())
        state.moves[raw_name] = following
        return following

    def _ruled_out(self, element: str, awaited: set[Place]) -> frozenset[str] | None:
        if self.dtd is None or self.dtd.entities.has_markup:
            return None
        if any(place.test.kind != ELEMENT or not place.test.local for place in awaited):
            return None
        wanted = frozenset(place.test.local or "" for place in awaited)
        possible = self.dtd.descendants(element)
        return wanted if possible is not None and wanted.isdisjoint(possible) else None

    def _state(
        self, level: Level, awaited: set[Place], ruled_out: frozenset[str] = frozenset()
    ) -> State:
        key = level, frozenset(() if level == Level.SUBTREE else awaited), ruled_out
        if key not in self._states:
            self._states[key] = State(*key)
        return self._states[key]
