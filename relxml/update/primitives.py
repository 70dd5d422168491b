"""Update primitives: what a statement asks for, as plain tuples in a list for each kind.

Targets are nodes of the state before the statement. New content is held as events, so it is a copy
from the moment at which it is made.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from relxml.model.node import Node
from relxml.model.qname import QName
from relxml.store.edits import Content, Position

target_of = itemgetter(0)


@dataclass(eq=False, repr=False)
class Primitives:
    """The lists of `store.edits.Edits`, with nodes in the place of their ids."""

    inserts: list[tuple[Node, Position, Content]] = field(default_factory=list)
    attributes: list[tuple[Node, QName, str]] = field(default_factory=list)
    declarations: list[tuple[Node, str, str]] = field(default_factory=list)
    deletes: list[Node] = field(default_factory=list)
    replacements: list[tuple[Node, Content]] = field(default_factory=list)
    values: list[tuple[Node, str]] = field(default_factory=list)
    renames: list[tuple[Node, QName]] = field(default_factory=list)

    def tuple_lists(self) -> dict[str, list[Any]]:
        """By name, the lists whose members are tuples that begin with a target."""
        return {name: members for name, members in vars(self).items() if name != "deletes"}

    def targets(self) -> Iterator[Node]:
        yield from self.deletes
        for members in self.tuple_lists().values():
            yield from map(target_of, members)

    def retargeted(self, copies: Mapping[Node, Node]) -> Primitives:
        """The primitives whose targets have `copies`, aimed at those."""
        lists: dict[str, Any] = {
            name: [(copies[target], *rest) for target, *rest in members if target in copies]
            for name, members in self.tuple_lists().items()
        }
        return Primitives(deletes=[copies[n] for n in self.deletes if n in copies], **lists)
