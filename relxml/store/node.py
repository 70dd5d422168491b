"""A stored node: one side of a row, in one state of the database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from relxml.model.node import (
    ANY_NODE,
    DOCUMENT,
    ELEMENT,
    TEXT,
    Axis,
    DocumentInfo,
    Event,
    Node,
    NodeFilter,
)
from relxml.model.qname import QName
from relxml.store import markup, subtrees
from relxml.store.rows import FIRST_TEXT, SELF, Row

if TYPE_CHECKING:
    from relxml.store.view import View


class StoredNode(Node):
    """Its name, and its value if it is a leaf, are at hand; all else costs a statement."""

    __slots__ = ("row", "side", "view")

    def __init__(self, view: View, row: Row, side: int = SELF) -> None:
        self.view = view
        self.row = row
        self.side = side

    @property
    def node_id(self) -> int:
        """Never changes, and is never given to another node of this database."""
        return self.row.node_id(self.side)

    @property
    def kind(self) -> str:
        return TEXT if self.side else self.view.guide.kinds[self.row.name]

    @property
    def name(self) -> QName | None:
        return None if self.side else self.view.guide.node_name(self.row.name)

    @property
    def navigator(self) -> View:
        return self.view

    def string_value(self) -> str:
        row = self.row
        if self.side or row.size == row.head:
            return row.text_at(self.side) or ""
        return subtrees.string_values(self.view, [row.pre], [row.end])[0]

    def parent(self) -> StoredNode | None:
        if self.side == FIRST_TEXT:
            return StoredNode(self.view, self.row)
        return StoredNode(self.view, self.view.parent_row(self.row)) if self.row.level else None

    def has_parent(self) -> bool:
        return bool(self.row.level or self.side)

    def root(self) -> StoredNode:
        if not self.has_parent():
            return self
        return StoredNode(self.view, self.view.document_rows((self.row.pre,))[0])

    def axis(self, axis: Axis, test: NodeFilter = ANY_NODE) -> Iterable[Node]:
        from relxml.store.axes.walking import walk

        return walk(self, axis, test)

    def order_key(self) -> tuple[int, int]:
        return self.view.file.tree, self.row.order(self.side)

    def in_scope_namespaces(self) -> Mapping[str, str]:
        return self.view.namespaces_of(self.row) if self.kind == ELEMENT else {}

    def document_info(self) -> DocumentInfo | None:
        return self.view.document_info(self.row) if self.kind == DOCUMENT else None

    def events(self) -> Iterator[Event]:
        if self.side:
            return iter([(TEXT, self.string_value())])
        return subtrees.events(self.view, self.row)

    def markup(self) -> Iterable[str] | None:
        return markup.pieces(self.view, self.row) if self.kind in (ELEMENT, DOCUMENT) else None

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, StoredNode)
            and self.node_id == other.node_id
            and self.view.file is other.view.file
        )

    def __hash__(self) -> int:
        return self.row.node_id(self.side) if self.side else self.row.id << 2

    def __repr__(self) -> str:
        return f"<stored {self.kind} {self.name or ''} at {self.row.pre}>"
