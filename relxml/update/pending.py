"""The pending update list: it gathers a statement's primitives and checks them as a whole.

Nothing is changed while it grows. The callers have checked the kinds of the targets already. A
stored node's parent, attributes or namespaces each cost a query, so they are asked for only where a
rule needs them.
"""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from itertools import compress
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal

from relxml.limits import Limits
from relxml.model.allocation import without_collections
from relxml.model.node import ATTRIBUTE, ELEMENT, Node
from relxml.model.qname import QName
from relxml.store.edits import Content, Edits, Located, Position
from relxml.store.node import StoredNode
from relxml.store.rows import Row
from relxml.update.checks import check_attribute_names, check_compatibility, check_limits
from relxml.update.namespaces import NamespaceFixer, is_new_binding, may_have_bindings
from relxml.update.primitives import Primitives, target_of

if TYPE_CHECKING:
    from pathlib import Path

_DEFAULT_LIMITS = Limits()
_place_of = attrgetter("row", "side")


class PendingUpdates:
    """The updates of one statement, or of one `modify` clause."""

    def __init__(self, limits: Limits = _DEFAULT_LIMITS) -> None:
        self._limits = limits
        self._asked = Primitives()
        self._inserts_into: list[tuple[Node, Position, Content]] = []
        self.puts: list[tuple[Node, Path]] = []
        """What `fn:put` is to write, and where; see `update.puts`."""
        self.words: list[str] = []
        """The transaction words that were evaluated, in order."""
        self.inherit_namespaces = True
        """Whether an element's namespaces reach new children, and its new namespaces any child."""

    def insert(self, target: Node, position: Position | Literal["into"], content: Content) -> None:
        """Add nodes other than attributes."""
        if not content:
            return
        if position == "into":
            self._inserts_into.append((target, "last", content))
        else:
            self._asked.inserts.append((target, position, content))

    def insert_attribute(self, element: Node, name: QName, value: str) -> None:
        if name.prefix:
            self._bind(element, name)
        self._asked.attributes.append((element, name, value))

    def delete(self, nodes: Iterable[Node]) -> None:
        self._asked.deletes += [node for node in nodes if node.has_parent()]

    def replace_node(self, target: Node, content: Content) -> None:
        if target.kind == ATTRIBUTE:
            for _, name, _ in content:
                self._bind_for_attribute(target, name)
        self._asked.replacements.append((target, content))

    def replace_value(self, target: Node, value: str) -> None:
        self._asked.values.append((target, value))

    def rename(self, target: Node, name: QName) -> None:
        if name.uri or may_have_bindings(target):
            if target.kind == ELEMENT:
                self._bind(target, name)
            else:
                self._bind_for_attribute(target, name)
        self._asked.renames.append((target, name))

    def _bind_for_attribute(self, attribute: Node, name: QName) -> None:
        if name.prefix and (element := attribute.parent()) is not None:
            self._bind(element, name)

    def _bind(self, element: Node, name: QName) -> None:
        if is_new_binding(element, name):
            self._asked.declarations.append((element, name.prefix, name.uri))

    def _lists(self) -> list[list[Any]]:
        return [*vars(self._asked).values(), self._inserts_into, self.puts, self.words]

    def mark(self) -> list[int]:
        """The present state, for `restore`."""
        return [len(members) for members in self._lists()]

    def restore(self, mark: list[int]) -> None:
        """Forget all that was added since `mark`."""
        for members, length in zip(self._lists(), mark, strict=True):
            del members[length:]

    def checked(self) -> Primitives:
        """The primitives with their namespaces made explicit. Raises if they conflict."""
        primitives = Primitives(**vars(self._asked))
        # What is inserted `as last` must end up after what is merely inserted `into`.
        primitives.inserts = self._inserts_into + primitives.inserts
        check_compatibility(primitives, [path for _, path in self.puts])
        NamespaceFixer(primitives, self.inherit_namespaces).fix()
        check_attribute_names(primitives)
        return primitives

    @without_collections()
    def edits(self) -> Edits:
        """The checked changes to stored nodes.

        Nodes in memory are left as they are: they end with the statement, or belong to a result.
        """
        primitives = self.checked()
        check_limits(primitives, self._limits)
        edits = Edits()
        places: dict[int, tuple[Row, int]] = {}
        view = None
        for name, members in vars(primitives).items():
            targets = members if name == "deletes" else list(map(target_of, members))
            is_stored = [target.__class__ is StoredNode for target in targets]
            if not any(is_stored):
                continue
            stored = list(compress(targets, is_stored))
            view = stored[0].view
            ids = [node.node_id if node.side else node.row.id << 2 for node in stored]
            places.update(zip(ids, map(_place_of, stored), strict=True))
            if name == "deletes":
                edits.deletes = list(dict.fromkeys(ids))
            else:
                _, *details = zip(*compress(members, is_stored), strict=True)
                setattr(edits, name, list(zip(ids, *details, strict=True)))
        edits.located = view and Located(weakref.ref(view), places)
        return edits
