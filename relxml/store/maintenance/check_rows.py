"""The part of `check` that walks every row in document order, by `pg_off` and not by the runs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from relxml.model.chars import find_non_xml_char
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE
from relxml.model.qname import XML

if TYPE_CHECKING:
    from relxml.store.view import View

_ROWS_AT_ONCE = 8192
_IS_LEAF = "n.kind NOT IN ('element', 'document')"
_FAULTS = {
    "has a value of the wrong type": (
        "typeof(s.size + s.head + s.level + s.up) <> 'integer' OR s.text >= x'' OR s.tail >= x'' "
        "OR max(s.size, s.head, s.level, s.up, coalesce(s.id, 0)) >= ''"
    ),
    "has an unknown name": (
        "n.id IS NULL OR n.kind NOT IN "
        "('element', 'attribute', 'namespace', 'comment', 'processing-instruction', 'document')"
    ),
    "has an empty text node": f"s.tail = '' OR (s.text = '' AND NOT {_IS_LEAF})",
    "lacks a plain value": f"(s.text IS NULL OR s.text_id IS NOT NULL) AND {_IS_LEAF}",
    "is a leaf but has a size or a head": f"(s.size OR s.head) AND {_IS_LEAF}",
    "cannot have a tail": "s.tail IS NOT NULL AND n.kind IN ('attribute', 'namespace', 'document')",
    "has an id for a text node that is not there": (
        "(s.text_id IS NOT NULL AND s.text IS NULL) OR (s.tail_id IS NOT NULL AND s.tail IS NULL)"
    ),
}
"""What can be wrong with a row on its own. Such a row is left out of the walk."""
_FAULT = " ".join(f"WHEN {test} THEN '{fault}'" for fault, test in _FAULTS.items())
_PAGES = f"""
SELECT CASE {_FAULT} END, p.document, s.rid + ((p.off - p.page) << :bits), s.size, s.head, s.level,
    s.name, coalesce(s.id, s.rid), s.up, coalesce(s.text, '') || coalesce(s.tail, '')
FROM pg_off p
CROSS JOIN page_slot s ON s.rid BETWEEN p.page << :bits AND ((p.page + 1) << :bits) - 1
LEFT JOIN xml_name n ON n.id = s.name
WHERE p.off IN (SELECT off FROM pg_off WHERE off > :off ORDER BY off LIMIT :pages)
ORDER BY p.off, s.rid"""


class _Name(NamedTuple):
    kind: str
    uri: str
    local: str
    prefix: str


class _Open:
    """An element or a document whose subtree is being walked."""

    __slots__ = ("has_attributes", "head", "head_end", "id", "path", "row", "scope")

    def __init__(self, row: Any, path: int | None, scope: dict[str, str]) -> None:
        self.row = row
        self.id = row[7]
        self.path = path
        self.scope = scope
        self.head_end = row[2]
        self.head: set[tuple[str, ...]] | None = None
        self.has_attributes = False


def row_problems(view: View) -> Iterator[str]:
    walk = _Walk(view)
    bits = view.geometry.bits
    bindings = {"bits": bits, "off": -1, "pages": max(1, _ROWS_AT_ONCE // view.geometry.rows)}
    while rows := view.fetch(_PAGES, bindings):
        walk.visit(rows)
        bindings["off"] = rows[-1][2] >> bits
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
        self._document = -1
        self._label = "no document"
        self._before_doctype = 0
        self.problems: list[str] = []

    def _report(self, pre: int, problem: str) -> None:
        self.problems.append(f"in {self._label}, the row at pre {pre} {problem}")

    def visit(self, rows: list[Any]) -> None:
        opened, names, paths, report = self._open, self._names, self._paths, self._report
        has_bad_text = find_non_xml_char("".join([row[-1] for row in rows])) >= 0
        for row in rows:
            fault, document, pre, _, _, level, name_id, id, up, text = row
            if fault:
                report(pre, fault)
                continue
            if 0 <= level < len(opened):
                self.close_to(level)
            name = names[name_id]
            if level != len(opened) or (name.kind == DOCUMENT) != (level == 0):
                report(pre, f"cannot be on level {level}")
            elif not level:
                self._begin_document(pre, id)
                opened.append(_Open(row, 0, {"xml": XML}))
            else:
                parent = opened[-1]
                path = paths.get((parent.path, name_id))
                if path is None and parent.path is not None:
                    report(pre, "is on a path that the guide lacks")
                if id - up != parent.id:
                    report(pre, f"names {id - up} as its parent, not {parent.id}")
                if name.kind == ELEMENT:
                    opened.append(_Open(row, path, parent.scope))
                elif name.kind in (ATTRIBUTE, NAMESPACE):
                    self._add_to_head(parent, pre, name, text)
                if level == 1 and self._before_doctype:
                    self._pass_before_doctype(pre, name)
            if document != self._document:
                report(pre, "is on a page of another document")
            if has_bad_text and find_non_xml_char(text) >= 0:
                report(pre, "has a character that XML does not allow")
            self._last = pre

    def _begin_document(self, pre: int, id: int) -> None:
        found = self._view.fetch(
            "SELECT name, iif(doctype IS NULL, 0, CAST(doctype_position AS INTEGER)) "
            "FROM xml_document WHERE node = ?",
            (id,),
        )
        name, self._before_doctype = found[0] if found else (None, 0)
        self._label = repr(name) if found else "no document"
        if not found:
            self._report(pre, "is on level 0 but not in xml_document")
        if id <= self._document:
            self._report(pre, "begins a document out of the order of loading")
        if pre & self._view.geometry.mask:
            self._report(pre, "begins a document in the middle of a page")
        self._document = id

    def _add_to_head(self, owner: _Open, pre: int, name: _Name, value: str) -> None:
        is_late = self._last != owner.head_end or (name.kind == NAMESPACE and owner.has_attributes)
        if is_late or owner is self._open[0]:
            self._report(pre, "is an attribute or a declaration out of place")
        owner.head_end, owner.head = pre, owner.head or set()
        if name[:3] in owner.head:
            self._report(pre, f"repeats the {name.kind} {name.local!r}")
        owner.head.add(name[:3])
        if name.kind == NAMESPACE:
            owner.scope = {**owner.scope, name.local: value}
            return
        owner.has_attributes = True
        if name.uri != (owner.scope.get(name.prefix) if name.prefix else ""):
            self._report(pre, f"needs a declaration of the prefix {name.prefix!r}")

    def _pass_before_doctype(self, pre: int, name: _Name) -> None:
        self._before_doctype -= 1
        if name.kind == ELEMENT:
            self._before_doctype = 0
            self._report(pre, "is an element before the document type declaration")

    def close_to(self, depth: int) -> None:
        opened = self._open
        while len(opened) > depth:
            closed = opened.pop()
            _, _, pre, size, head, level, name_id, _, _, _ = closed.row
            name = self._names[name_id]
            if size != self._last - pre:
                self._report(pre, f"has the size {size}, not {self._last - pre}")
            if head != closed.head_end - pre:
                self._report(pre, f"has the head {head}, not {closed.head_end - pre}")
            if name.uri != closed.scope.get(name.prefix, ""):
                self._report(pre, f"needs a declaration of the prefix {name.prefix!r}")
            if not level and self._before_doctype:
                self._report(pre, "has fewer children than its doctype_position")
