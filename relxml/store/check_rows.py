"""The part of `check` that walks every row in document order, by `pg_off` and not by the runs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from relxml.model.chars import find_non_xml_char
from relxml.model.node import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    NAMESPACE,
    PROCESSING_INSTRUCTION,
)
from relxml.model.qname import XML
from relxml.store.guide import HEAD_KINDS
from relxml.store.rows import ROW_COLUMNS, Row

if TYPE_CHECKING:
    from relxml.store.view import View

_PARENT_KINDS = (DOCUMENT, ELEMENT)
_KINDS = (*_PARENT_KINDS, *HEAD_KINDS, COMMENT, PROCESSING_INSTRUCTION)
_ROWS_AT_ONCE = 8192
_WELL_TYPED = " AND ".join(
    [f"typeof(s.{column}) = 'integer'" for column in ("size", "head", "level", "name", "up")]
    + [f"typeof(s.{column}) IN ('integer', 'null')" for column in ("id", "text_id", "tail_id")]
    + [f"typeof(s.{column}) <> 'blob'" for column in ("text", "tail")]
)
_PAGES = f"""
SELECT p.document, {_WELL_TYPED}, s.rid + ((p.off - p.page) << :bits), {ROW_COLUMNS}
FROM (SELECT * FROM pg_off WHERE off > :off ORDER BY off LIMIT :pages) p
CROSS JOIN page_slot s ON s.rid BETWEEN p.page << :bits AND ((p.page + 1) << :bits) - 1
ORDER BY p.off, s.rid"""


class _Name(NamedTuple):
    kind: str
    uri: str
    local: str
    prefix: str


@dataclass(slots=True)
class _Open:
    """A row whose subtree is being walked."""

    row: Row
    path: int | None
    scope: dict[str, str]
    head_end: int
    head: set[tuple[str, str, str]] = field(default_factory=set)
    has_attributes: bool = False
    has_children: bool = False


def row_problems(view: View) -> Iterator[str]:
    walk = _Walk(view)
    bits = view.geometry.bits
    bindings = {"bits": bits, "off": -1, "pages": max(1, _ROWS_AT_ONCE // view.geometry.rows)}
    while found := view.fetch(_PAGES, bindings):
        for values in found:
            row = Row._make(values[2:])
            if values[1]:
                walk.visit(row, values[0])
            else:
                walk.report(row, "has a value of the wrong type")
        bindings["off"] = row.pre >> bits
        yield from walk.problems
        walk.problems.clear()
    walk.close_to(0)
    yield from walk.problems


class _Walk:
    def __init__(self, view: View) -> None:
        self._view = view
        self._names = {id: _Name(*name) for id, *name in view.fetch("SELECT * FROM xml_name")}
        self._paths: dict[tuple[Any, int], int] = {
            (parent, name): id for id, parent, name in view.fetch("SELECT * FROM xml_path")
        }
        self._open: list[_Open] = []
        self._last = -1
        self._document: int | None = None
        self._label = "no document"
        self._before_doctype = 0
        self.problems: list[str] = []

    def report(self, row: Row, problem: str) -> None:
        self.problems.append(f"in {self._label}, the row at pre {row.pre} {problem}")

    def visit(self, row: Row, document: int) -> None:
        self.close_to(max(0, row.level))
        self._last = row.pre
        name = self._names.get(row.name)
        if row.level == 0:
            self._begin_document(row)
        if document != self._document:
            self.report(row, "is on a page of another document")
        if name is None or name.kind not in _KINDS:
            self.report(row, f"has the unknown name {row.name}")
        elif row.level != len(self._open) or (name.kind == DOCUMENT) != (row.level == 0):
            self.report(row, f"cannot be on level {row.level}")
        else:
            self._check_texts(row, name.kind)
            self._enter(row, name)

    def _begin_document(self, row: Row) -> None:
        view = self._view
        found = view.fetch(
            "SELECT name, iif(doctype IS NULL, 0, doctype_position) FROM xml_document "
            "WHERE node = ?",
            (row.id,),
        )
        name, self._before_doctype = found[0] if found else (None, 0)
        self._label = repr(name) if found else "no document"
        if self._document is not None and row.id <= self._document:
            self.report(row, "begins a document out of the order of loading")
        self._document = row.id
        if not found:
            self.report(row, "is on level 0 but not in xml_document")
        if row.pre & view.geometry.mask:
            self.report(row, "begins a document in the middle of a page")

    def _check_texts(self, row: Row, kind: str) -> None:
        text, tail = row.text, row.tail
        if tail == "" or (text == "" and kind in _PARENT_KINDS):
            self.report(row, "has an empty text node")
        if kind not in _PARENT_KINDS and (text is None or row.text_id is not None):
            self.report(row, "lacks a plain value")
        if tail is not None and kind in (DOCUMENT, *HEAD_KINDS):
            self.report(row, "cannot have a tail")
        if (text is None and row.text_id is not None) or (tail is None and row.tail_id is not None):
            self.report(row, "has an id for a text node that is not there")
        if (text or tail) and find_non_xml_char(f"{text}{tail}") >= 0:
            self.report(row, "has a character that XML does not allow")

    def _enter(self, row: Row, name: _Name) -> None:
        parent = self._open[-1] if self._open else None
        path = self._paths.get((parent.path, row.name)) if parent else 0
        if parent:
            if path is None and parent.path is not None:
                self.report(row, "is on a path that the guide lacks")
            if row.parent != parent.row.id:
                self.report(row, f"names {row.parent} as its parent, not {parent.row.id}")
            if name.kind in HEAD_KINDS:
                self._add_to_head(parent, row, name)
            else:
                self._add_child(parent, row, name)
        if name.kind in _PARENT_KINDS:
            self._open.append(_Open(row, path, parent.scope if parent else {"xml": XML}, row.pre))
        elif row.size or row.head:
            self.report(row, "is a leaf but has a size or a head")

    def _add_to_head(self, owner: _Open, row: Row, name: _Name) -> None:
        owner.head_end = row.pre
        is_late = owner.has_children or (name.kind == NAMESPACE and owner.has_attributes)
        if is_late or not owner.row.level:
            self.report(row, "is an attribute or a declaration out of place")
        if name[:3] in owner.head:
            self.report(row, f"repeats the {name.kind} {name.local!r}")
        owner.head.add(name[:3])
        if name.kind == NAMESPACE:
            owner.scope = {**owner.scope, name.local: row.text or ""}
        if name.kind == ATTRIBUTE:
            owner.has_attributes = True
            if name.uri != (owner.scope.get(name.prefix) if name.prefix else ""):
                self.report(row, f"needs a declaration of the prefix {name.prefix!r}")

    def _add_child(self, parent: _Open, row: Row, name: _Name) -> None:
        parent.has_children = True
        if row.level == 1 and self._before_doctype:
            self._before_doctype -= 1
            if name.kind == ELEMENT:
                self._before_doctype = 0
                self.report(row, "is an element before the document type declaration")

    def close_to(self, level: int) -> None:
        while len(self._open) > level:
            closed = self._open.pop()
            row, name = closed.row, self._names[closed.row.name]
            if row.size != self._last - row.pre:
                self.report(row, f"has the size {row.size}, not {self._last - row.pre}")
            if row.head != closed.head_end - row.pre:
                self.report(row, f"has the head {row.head}, not {closed.head_end - row.pre}")
            if name.uri != closed.scope.get(name.prefix, ""):
                self.report(row, f"needs a declaration of the prefix {name.prefix!r}")
            if not row.level and self._before_doctype:
                self.report(row, "has fewer children than its doctype_position")
