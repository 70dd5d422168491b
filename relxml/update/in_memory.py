"""Applies checked primitives to nodes in memory, as `upd:applyUpdates` orders them.

The children or attributes of a node are rebuilt once, however many primitives touch them.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import chain, groupby
from typing import Any

from relxml.model.memory import Attribute, Text, build_tree
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, END, TEXT
from relxml.store.edits import Content
from relxml.update.primitives import Primitives


def apply_in_memory(primitives: Primitives) -> None:
    """Change the targets of `primitives`, all of which are in memory."""
    lists: Any = primitives  # The targets are known to be the mutable kind of node.
    for target in lists.targets():
        target.changed()
    for target, name in lists.renames:
        if target.kind == ELEMENT:
            target.declarations = target.own_bindings()  # The old name's binding stays in scope.
        target.name = name
    for element, prefix, uri in lists.declarations:
        element.declarations = {**element.declarations, prefix: uri}
    for element, name, value in lists.attributes:
        element.attributes.append(Attribute(name, value, element))
    for target, value in lists.values:
        if target.kind != ELEMENT:
            target.value = value
    _restructure(lists)
    for target, value in lists.values:
        if target.kind == ELEMENT:
            _set_children(target, [Text(value)])


def _restructure(lists: Any) -> None:
    """Insert, replace and delete nodes."""
    added: dict[tuple[Any, str], list[Any]] = defaultdict(list)
    parents = {target.owner for target, _ in lists.values if target.kind == TEXT}
    for target, position, content in lists.inserts:
        added[target, position] += _new_nodes(content, target)
        parents.add(target if position in ("first", "last") else target.owner)
    substitutes: dict[Any, list[Any]] = {target: [] for target in lists.deletes}
    for target, content in lists.replacements:
        substitutes[target] = _new_nodes(content, target)
    parents.update(target.owner for target in substitutes)
    for parent in parents - {None}:
        children = [*added.get((parent, "first"), ())]
        for child in parent.children:
            children += added.get((child, "before"), ())
            children += substitutes.get(child, (child,))
            children += added.get((child, "after"), ())
        children += added.get((parent, "last"), ())
        _set_children(parent, children)
        if parent.attributes:
            attributes = [substitutes.get(old, (old,)) for old in parent.attributes]
            parent.attributes = _adopted(parent, parent.attributes, [*chain(*attributes)])


def _new_nodes(content: Content, target: Any) -> list[Any]:
    if target.kind == ATTRIBUTE:
        return [Attribute(name, value) for _, name, value in content]
    return build_tree([(DOCUMENT,), *content, (END,)]).children  # type: ignore[no-any-return]


def _set_children(parent: Any, nodes: list[Any]) -> None:
    """Make `nodes` the children of `parent`, with adjacent text joined and empty text left out."""
    children: list[Any] = []
    for is_text, run in groupby(nodes, key=lambda node: node.kind == TEXT):
        if not is_text:
            children += run
        elif texts := [text for text in run if text.value]:
            texts[0].value = "".join(text.value for text in texts)
            children.append(texts[0])
    parent.children = _adopted(parent, parent.children, children)


def _adopted(parent: Any, old: list[Any], new: list[Any]) -> list[Any]:
    for node in old:
        node.owner = None
    for node in new:
        node.owner = parent
    return new
