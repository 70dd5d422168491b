"""Axis steps from many nodes at once, and document order.

Stored nodes step as a set through their navigator; nodes in memory are walked, each at most once.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from relxml.errors import QueryError
from relxml.model.items import Item, Value
from relxml.model.matching import describe_item
from relxml.model.node import REVERSE_AXES, Axis, Navigator, Node, NodeFilter

_DISJOINT_AXES = ("child", "attribute", "self", "parent")
"""On these, the walks from different nodes have at most one node in common."""


def document_order(nodes: Iterable[Node]) -> Sequence[Node]:
    """`nodes` in document order, without duplicates."""
    if hasattr(nodes, "in_document_order"):  # A column of stored nodes sorts without reading them.
        return nodes.in_document_order()  # type: ignore[no-any-return]
    by_key = {node.order_key(): node for node in nodes}
    return [by_key[key] for key in sorted(by_key)]


def require_nodes(items: Value, code: str, role: str) -> None:
    """Raise the error `code` unless all of `items` are nodes."""
    if getattr(items, "navigator", None) is None:
        for item in items:
            if not isinstance(item, Node):
                raise not_a_node(item, code, role)


def not_a_node(item: Item, code: str, role: str) -> QueryError:
    return QueryError(code, f"{role} must be a node, not {describe_item(item)}")


def take_step(nodes: Value, axis: Axis, test: NodeFilter) -> Value:
    """The nodes on `axis` of any of `nodes` that pass `test`, in document order."""
    navigator: Navigator | None = getattr(nodes, "navigator", None)
    if navigator is not None:
        return navigator.step(nodes, axis, test)
    if len(nodes) == 1:
        node = nodes[0]
        if node.navigator is not None:
            return node.navigator.step(nodes, axis, test)  # type: ignore[no-any-return]
        found = list(node.axis(axis, test))
        return found[::-1] if axis in REVERSE_AXES else found
    groups: dict[Navigator | None, list[Node]] = {}
    for node in nodes:
        groups.setdefault(node.navigator, []).append(node)
    results = [
        _step_in_memory(group, axis, test) if owner is None else owner.step(group, axis, test)
        for owner, group in groups.items()
    ]
    return results[0] if len(results) == 1 else document_order(chain.from_iterable(results))


def _step_in_memory(nodes: list[Node], axis: Axis, test: NodeFilter) -> Value:
    if axis in _DISJOINT_AXES:
        return document_order(chain.from_iterable(node.axis(axis, test) for node in nodes))
    # In this order, a walk that meets a node of an earlier walk has nothing new to find.
    ordered = document_order(nodes)
    seen: set[Node] = set()
    for node in reversed(ordered) if axis == "preceding" else ordered:
        for found in node.axis(axis):
            if found in seen:
                break
            seen.add(found)
    return document_order(node for node in seen if test.accepts(node.kind, node.name))
