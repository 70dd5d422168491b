"""The interned names and the DataGuide, as one connection knows them.

Both only grow between vacuums, so a connection catches up by reading the new rows. The guide is a
superset: a path in it may have no node, but every row lies on a path in it.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from relxml.model.node import ATTRIBUTE, COMMENT, DOCUMENT, NAMESPACE, NodeFilter
from relxml.model.qname import QName

HEAD_KINDS = (ATTRIBUTE, NAMESPACE)
"""The kinds of row that belong to an element without being its children."""
NO_NAME = QName("", "")
LEVEL_BITS = 32
_MEMO_SIZE = 4096


def index_key(name: int, level: int) -> int:
    """A name and a level as one number: the prefix of a range in the index `slot_name`."""
    return name << LEVEL_BITS | level


class GuidePath:
    """One path of names from a document node."""

    __slots__ = ("children", "id", "key", "level", "name", "parent")

    def __init__(self, id: int, parent: GuidePath | None, name: int) -> None:
        self.id = id
        self.parent = parent
        self.name = name
        self.level: int = parent.level + 1 if parent else 0
        self.key = index_key(name, self.level)
        self.children: dict[int, GuidePath] = {}


def paths_below(starts: Iterable[GuidePath]) -> Iterator[GuidePath]:
    """Every path that extends one of `starts`, once."""
    waiting = list(starts)
    expanded = set(waiting)
    while waiting:
        for child in waiting.pop().children.values():
            yield child
            if child.children and child not in expanded:
                expanded.add(child)
                waiting.append(child)


class Guide:
    """Names and paths by id. What is added here is saved by the writer before it commits."""

    def __init__(self, epoch: int) -> None:
        self.epoch = epoch
        self.kinds: list[str] = []
        self.names: list[QName] = []
        self.paths: list[GuidePath] = []
        self.paths_by_key: dict[int, list[GuidePath]] = {}
        self.levels_by_name: list[list[int]] = []
        self.names_by_level: dict[int, list[int]] = {}
        self.has_namespaces = False
        self.memo: dict[Hashable, Any] = {}
        """Answers derived from the guide, forgotten whenever it grows."""
        self._name_ids: dict[tuple[str, str, str, str], int] = {}
        self._ids_by_local: dict[str, list[int]] = {}

    def name_id(self, kind: str, name: QName = NO_NAME) -> int:
        """The id of a name, which is added if it is new."""
        key = (kind, name.uri, name.local, name.prefix)
        id = self._name_ids.get(key)
        if id is None:
            id = self._name_ids[key] = len(self.names)
            self.kinds.append(sys.intern(kind))
            self.names.append(name)
            self.levels_by_name.append([])
            self._ids_by_local.setdefault(name.local, []).append(id)
            self.has_namespaces |= kind == NAMESPACE
            self.memo.clear()
        return id

    def extend(self, parent: GuidePath | None, name: int) -> GuidePath:
        """The path `parent/name`, which is added if it is new."""
        path = parent.children.get(name) if parent else None
        if path is None:
            path = GuidePath(len(self.paths), parent, name)
            self.paths.append(path)
            if parent:
                parent.children[name] = path
            if path.key not in self.paths_by_key:
                self.paths_by_key[path.key] = []
                self.levels_by_name[name].append(path.level)
                self.names_by_level.setdefault(path.level, []).append(name)
            self.paths_by_key[path.key].append(path)
            self.memo.clear()
        return path

    def node_name(self, name: int) -> QName | None:
        return None if self.kinds[name] in (DOCUMENT, COMMENT) else self.names[name]

    def matching_names(self, test: NodeFilter, attributes: bool) -> frozenset[int]:
        """The names of the attribute rows, or else of the child rows, that pass `test`."""
        found: frozenset[int] | None = self.memo.get((test, attributes))
        if found is None:
            ids = self._ids_by_local.get(test.local, ()) if test.local else range(len(self.names))
            found = frozenset(
                id
                for id in ids
                if (self.kinds[id] == ATTRIBUTE) == attributes
                and self.kinds[id] not in (NAMESPACE, DOCUMENT)
                and test.accepts(self.kinds[id], self.node_name(id))
            )
            self.remember((test, attributes), found)
        return found

    def remember(self, question: Hashable, answer: Any) -> None:
        if len(self.memo) >= _MEMO_SIZE:
            self.memo.clear()
        self.memo[question] = answer

    def only_roots_declare(self) -> bool:
        """Whether no element other than a document's root has a namespace declaration."""
        return self.deepest_declarer() <= 1

    def deepest_declarer(self) -> int:
        """The level below which no element has a namespace declaration."""
        found: int | None = self.memo.get("declarer")
        if found is None:
            declarations = (name for name, kind in enumerate(self.kinds) if kind == NAMESPACE)
            levels = (level for name in declarations for level in self.levels_by_name[name])
            found = max(levels, default=1) - 1
            self.remember("declarer", found)
        return found

    def are_leaves(self, paths: frozenset[GuidePath]) -> bool:
        """Whether no node on `paths` has a child other than text."""
        found: bool | None = self.memo.get((paths, "leaves"))
        if found is None:
            found = all(self.kinds[name] in HEAD_KINDS for path in paths for name in path.children)
            self.remember((paths, "leaves"), found)
        return found
