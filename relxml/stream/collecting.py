"""Turning the edits of statements into changes to the nodes of a file.

The edits of one statement take effect together. Those of a later statement are laid over them,
which is possible as long as they aim at nodes that still stand in the file as they were read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import itemgetter

from relxml.errors import DocumentError
from relxml.model.node import ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, END, TEXT
from relxml.model.qname import QName
from relxml.store.edits import Content, Edits, Position
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT, SELF
from relxml.stream.changes import Attribute, Change, Surroundings, Tag
from relxml.stream.rendering import Renderer, declaration_name
from relxml.stream.workspace import Workspace


def target_ids(edits: Edits) -> Iterator[int]:
    lists = edits.inserts, edits.attributes, edits.declarations, edits.replacements
    return chain(edits.deletes, map(itemgetter(0), chain(*lists, edits.values, edits.renames)))


class ChangeSet:
    """The changes of one pass that the merge has not taken yet."""

    def __init__(self, workspace: Workspace, renderer: Renderer) -> None:
        self._workspace = workspace
        self._renderer = renderer
        self._changes: dict[int, Change] = defaultdict(Change)
        """By row id, which is the order of the file."""
        self._changed_attributes: set[int] = set()
        self._text_may_have_moved = False
        self._roots = 1

    def __bool__(self) -> bool:
        return bool(self._changes)

    def admits(self, ids: Iterable[int]) -> bool:
        """Whether edits to these nodes can be laid over the earlier ones."""
        moved, changed = self._text_may_have_moved, self._changed_attributes
        return not self or not any(id < 0 or id in changed or (moved and id & 3) for id in ids)

    def add(self, edits: Edits) -> None:
        """Where two edits of one node compete, the later one here is the one that counts."""
        view = self._workspace.writer.view
        places = edits.located.places if edits.located else view.locate(target_ids(edits))
        targets = {id: StoredNode(view, *place) for id, place in places.items()}
        inserts: dict[tuple[int, Position], list[Content]] = defaultdict(list)
        for id, position, content in edits.inserts:
            inserts[id, position].append(content)
        for (id, position), contents in inserts.items():
            content = contents[0] if len(contents) == 1 else list(chain(*contents))
            self._insert(targets[id], position, content)
        for id, prefix, uri in edits.declarations:
            written = declaration_name(prefix)
            self._tag(targets[id].row.id).attributes[written] = [Attribute(written, uri)]
        for id, name, value in edits.attributes:
            self._tag(targets[id].row.id).added.append(Attribute(name.lexical, value))
        names, values = dict(edits.renames), dict(edits.values)
        removed: dict[int, Content] = dict.fromkeys(edits.deletes, ())
        removed.update(edits.replacements)
        for id in (names.keys() | values.keys()) - removed.keys():
            self._alter(targets[id], names.get(id), values.get(id))
        for id, content in removed.items():
            self._replace(targets[id], content)

    def take(self, before: int | None = None) -> Iterator[Change]:
        """The changes to the rows before an id, or else to all, in the order of the file."""
        if before is None and self._roots != 1:
            raise self._not_a_file(f"the update would leave {self._roots} root elements")
        self._changed_attributes.clear()
        for id in sorted(id for id in self._changes if before is None or id < before):
            change = self._changes.pop(id)
            change.start, change.close = self._workspace.span(id)
            yield change

    def _tag(self, row_id: int) -> Tag:
        change = self._changes[row_id]
        change.tag = change.tag or Tag()
        return change.tag

    def _surroundings(self, node: StoredNode) -> Surroundings:
        change = self._changes[node.row.id]
        if node.side == SELF:
            return change
        if node.side == FIRST_TEXT:
            change.text = change.text or Surroundings()
            return change.text
        change.tail = change.tail or Surroundings()
        return change.tail

    def _insert(self, target: StoredNode, position: Position, content: Content) -> None:
        self._text_may_have_moved = True
        markup = self._renderer.content(content)
        if target.kind == DOCUMENT:
            row_id = self._workspace.top_level[0 if position == "first" else -1]
            self._check_top_level(row_id, content)
            outermost = self._changes[row_id]
            if position == "first":
                outermost.before = markup + outermost.before
            else:
                outermost.after += markup
        elif position == "first":
            change = self._changes[target.row.id]
            change.first = markup + change.first
        elif position == "last":
            self._changes[target.row.id].last += markup
        else:
            if _is_top_level(target):
                self._check_top_level(target.row.id, content)
            around = self._surroundings(target)
            if position == "before":
                around.before += markup
            else:
                around.after = markup + around.after

    def _alter(self, target: StoredNode, name: QName | None, value: str | None) -> None:
        kind, old_name = target.kind, target.name.lexical if target.name else ""
        new_name = name.lexical if name else old_name
        if kind == ATTRIBUTE:
            self._replace_attribute(target, [Attribute(new_name, value)])
        elif kind == TEXT:
            self._surroundings(target).value = value
        elif kind == ELEMENT:
            if new_name != old_name:
                self._tag(target.row.id).name = new_name
            if value is not None:
                self._text_may_have_moved = True
                change = self._changes[target.row.id]
                change.value, change.first, change.last = value, b"", b""
        else:
            text = target.string_value() if value is None else value
            if (new_name, text) != (old_name, target.string_value()):
                event = (kind, text) if kind == COMMENT else (kind, new_name, text)
                self._changes[target.row.id].replacement = self._renderer.content([event])

    def _replace(self, target: StoredNode, content: Content) -> None:
        if target.kind == ATTRIBUTE:
            successors = [Attribute(name.lexical, value) for _, name, value in content]
            self._replace_attribute(target, successors)
            return
        if _is_top_level(target):
            self._roots -= target.kind == ELEMENT
            self._check_top_level(target.row.id, content)
        self._text_may_have_moved = True
        self._surroundings(target).replacement = self._renderer.content(content)

    def _replace_attribute(self, target: StoredNode, successors: list[Attribute]) -> None:
        assert target.name is not None
        self._changed_attributes.add(target.node_id)
        self._tag(target.row.parent).attributes[target.name.lexical] = successors

    def _check_top_level(self, neighbour: int, content: Content) -> None:
        """Count the elements that go beside a child of the document node, and refuse text."""
        depth = 0
        for event in content:
            if depth == 0 and event[0] == TEXT and event[1].strip(" \t\n"):
                raise self._not_a_file("the update would put text outside the root element")
            if depth == 0 and event[0] == ELEMENT:
                self._roots += 1
                if neighbour in self._workspace.top_level[: self._workspace.before_doctype]:
                    raise self._not_a_file("the update would put an element before the DOCTYPE")
            depth += (event[0] == ELEMENT) - (event[0] == END)

    def _not_a_file(self, cause: str) -> DocumentError:
        rule = "an XML file has one root element, after any DOCTYPE, and no text beside it"
        return DocumentError(f"{cause}, but {rule}", self._workspace.label)


def _is_top_level(node: StoredNode) -> bool:
    return node.side == SELF and node.row.level == 1
