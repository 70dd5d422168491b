"""The changes that the store can apply: plain values that name nodes by id.

The edits of one statement refer to the state before it and take effect together, with the meaning
that `upd:applyUpdates` gives them. They have been checked already, and namespaces are explicit:
the store writes the declarations that it is given and no others. Edits under a deleted or replaced
node are allowed and have no effect.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from relxml.model.node import Event
from relxml.model.qname import QName
from relxml.store.rows import Row

Content: TypeAlias = Sequence[Event]
"""New sibling nodes, as the events of one after the other. No document events."""

Position: TypeAlias = Literal["before", "after", "first", "last"]


class Located(NamedTuple):
    """Where the targets are in one state, which spares looking for them there again."""

    view: Callable[[], object]
    """Gives the view of that state, without keeping it open."""
    places: dict[int, tuple[Row, int]]


@dataclass(slots=True)
class Edits:
    """All that one statement changes. Inserts at one position of one target keep their order."""

    inserts: list[tuple[int, Position, Content]] = field(default_factory=list)
    attributes: list[tuple[int, QName, str]] = field(default_factory=list)
    """(element, name, value) of each attribute to add after the element's others."""
    declarations: list[tuple[int, str, str]] = field(default_factory=list)
    """(element, prefix, URI) of each namespace declaration to add, or to change if it is there."""
    deletes: list[int] = field(default_factory=list)
    replacements: list[tuple[int, Content]] = field(default_factory=list)
    """A node and what takes its place; attribute events for an attribute."""
    values: list[tuple[int, str]] = field(default_factory=list)
    """The new value of a node; for an element, the text that replaces all its children."""
    renames: list[tuple[int, QName]] = field(default_factory=list)
    located: Located | None = field(default=None, compare=False, repr=False)

    def __bool__(self) -> bool:
        lists = self.inserts, self.attributes, self.declarations, self.deletes
        return any((*lists, self.replacements, self.values, self.renames))
