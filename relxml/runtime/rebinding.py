"""Nodes that a caller passes in, as the same nodes in the state that a statement reads."""

from __future__ import annotations

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model.arrays import Array
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.runtime.stack import deep_stack
from relxml.store.node import StoredNode
from relxml.store.view import View

_ATOMIC = frozenset({str, int, float, bool})


def rebound(value: Value, view: View, updating: bool, role: str) -> Value:
    """`value` with each stored node of this database, in maps and arrays too, found again by id.

    An updating statement gets a copy of a node of another database, which it must not change.
    """
    if type(value) is range or getattr(value, "navigator", None) is view:
        return value
    items = list(value)
    if _ATOMIC.issuperset(map(type, items)):
        return items
    ids = {
        index: item.node_id
        for index, item in enumerate(items)
        if isinstance(item, StoredNode)
        and item.view is not view
        and item.view.file.path == view.file.path
    }
    places = view.locate(ids.values())
    for index, item in enumerate(items):
        if index in ids:
            if ids[index] not in places:
                raise QueryError("XPDY0002", f"the {item.kind} node in {role} has been deleted")
            items[index] = StoredNode(view, *places[ids[index]])
        elif not isinstance(item, StoredNode):
            items[index] = _rebound_inside(item, view, updating, role)
        elif item.view is not view and (updating or item.view.file.is_projection):
            from relxml.model.memory import build_tree

            items[index] = build_tree(item.events(), info=item.document_info())
    return items


def _rebound_inside(item: Item, view: View, updating: bool, role: str) -> Item:
    if not isinstance(item, Array | Map) or not _holds_stored_nodes(item):
        return item
    with deep_stack(Limits()):
        if isinstance(item, Array):
            return Array([rebound(member, view, updating, role) for member in item.members])
        return Map((key, rebound(value, view, updating, role)) for key, value in item.items())


def _holds_stored_nodes(container: Array | Map) -> bool:
    waiting = [container]
    while waiting:
        container = waiting.pop()
        for member in container.members if isinstance(container, Array) else container.values():
            for item in () if type(member) is range else member:
                if isinstance(item, StoredNode):
                    return True
                if isinstance(item, Array | Map):
                    waiting.append(item)
    return False
