"""The protocol that stored and in-memory nodes share.

Two node objects are the same node exactly when they are `==`; stored nodes are made afresh on each
read, so `is` means nothing. No method recurses on the depth of a tree.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, Final, Literal, NamedTuple, Protocol, TypeAlias

from relxml.model.items import Item, Untyped
from relxml.model.qname import QName

DOCUMENT: Final = "document"
ELEMENT: Final = "element"
ATTRIBUTE: Final = "attribute"
TEXT: Final = "text"
COMMENT: Final = "comment"
PROCESSING_INSTRUCTION: Final = "processing-instruction"
NAMESPACE: Final = "namespace"
END: Final = "end"

Axis: TypeAlias = Literal[
    "child",
    "descendant",
    "descendant-or-self",
    "attribute",
    "self",
    "following-sibling",
    "following",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "preceding-sibling",
    "preceding",
]
REVERSE_AXES: Final = frozenset(
    {"parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding"}
)

Event: TypeAlias = tuple[Any, ...]
"""One step of a walk over a tree, told apart by its first member:

    (DOCUMENT,) ... (END,)
    (ELEMENT, name, [(name, value), ...], [(prefix, uri), ...]) ... (END,)
    (TEXT, text)    (COMMENT, text)    (PROCESSING_INSTRUCTION, target, text)
    (ATTRIBUTE, name, value)    (NAMESPACE, prefix, uri)    only for such a node on its own

An element's last member lists the bindings that differ from, or repeat, its parent's; the URI `""`
takes a binding away. The element that a walk starts from lists all that are in scope.
"""

next_tree_number = count(1).__next__
"""Numbers the trees of this process, which puts them in a stable document order."""


class NodeFilter(NamedTuple):
    """What a step keeps. `None` accepts any; a processing instruction's target is `local`."""

    kind: str | None = None
    uri: str | None = None
    local: str | None = None

    def accepts(self, kind: str, name: QName | None) -> bool:
        if self.kind is not None and kind != self.kind:
            return False
        if self.uri is None and self.local is None:
            return True
        return (
            name is not None and self.local in (None, name.local) and self.uri in (None, name.uri)
        )


ANY_NODE: Final = NodeFilter()


class DocumentInfo(NamedTuple):
    """What a document node knows besides its children."""

    uri: str | None = None
    base_uri: str | None = None
    doctype: str | None = None
    """The document type declaration as written."""
    doctype_position: int = 0
    """How many comments and processing instructions stand before the declaration."""
    attribute_types: tuple[tuple[str, str, str], ...] = ()
    """(element, attribute, "ID" | "IDREF" | "IDREFS") from the DTD, by lexical names."""


class Navigator(Protocol):
    """Takes a step from many nodes at once."""

    def step(self, nodes: Sequence[Any], axis: Axis, test: NodeFilter) -> Sequence[Node]:
        """The nodes on `axis` of any of `nodes`, in document order and without duplicates."""


class Node:
    """A node of any kind, wherever it lives."""

    __slots__ = ()

    @property
    def kind(self) -> str:
        raise NotImplementedError

    @property
    def name(self) -> QName | None:
        """The node name; a target or a namespace node's prefix is a name in no namespace."""
        raise NotImplementedError

    @property
    def navigator(self) -> Navigator | None:
        """What steps from this node and its like as a set; `None` for a node in memory."""
        return None

    def string_value(self) -> str:
        raise NotImplementedError

    def typed_value(self) -> Item:
        if self.kind in (COMMENT, PROCESSING_INSTRUCTION, NAMESPACE):
            return self.string_value()
        return Untyped(self.string_value())

    def parent(self) -> Node | None:
        raise NotImplementedError

    def has_parent(self) -> bool:
        return self.parent() is not None

    def root(self) -> Node:
        node = self
        while (parent := node.parent()) is not None:
            node = parent
        return node

    def axis(self, axis: Axis, test: NodeFilter = ANY_NODE) -> Iterable[Node]:
        """The nodes on `axis` that pass `test`, lazily; nearest first on a reverse axis."""
        raise NotImplementedError

    def order_key(self) -> tuple[int, int]:
        """(tree number, place in the tree): sorting by it gives document order."""
        raise NotImplementedError

    def in_scope_namespaces(self) -> Mapping[str, str]:
        """An element's bindings by prefix (`""` is the default), without `xml`."""
        raise NotImplementedError

    def document_info(self) -> DocumentInfo | None:
        """The properties of a document node; `None` for every other kind."""
        return None

    def inherited_base_uri(self) -> str | None:
        """The base URI that a node without a parent has before any `xml:base` of its own."""
        info = self.document_info()
        return info.base_uri if info else None

    def events(self) -> Iterator[Event]:
        """A walk over this node and all below it, in constant memory for a stored node."""
        raise NotImplementedError

    def markup(self) -> Iterable[str] | None:
        """A shortcut for serializers, or `None` if this node has none.

        The pieces are what the XML method writes for `events()` with no indenting, no declaration
        and an encoding that has every character.
        """
        return None
