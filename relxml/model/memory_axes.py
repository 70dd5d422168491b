"""Document order and the twelve axes of nodes in memory.

A `Numbering` lists a tree's nodes, without attributes, in document order, so the descendants of a
node are one run of that list. An attribute has its element's place.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

from relxml.model.node import ATTRIBUTE, TEXT, Node, next_tree_number


class Numbering:
    """The document order of one tree, good until the tree changes."""

    def __init__(self, root: Any) -> None:
        if not hasattr(root, "tree"):
            root.tree = next_tree_number()
        self.tree: int = root.tree
        self.current = False
        self.scopes: dict[Any, Mapping[str, str]] = {}
        """The in-scope namespaces of the elements that have been asked for them."""
        self.nodes: list[Node] = []
        self._number(root)
        self.current = True

    def _number(self, root: Any) -> None:
        nodes = self.nodes
        open_nodes = []
        siblings = enumerate((root,))
        while True:
            for index, node in siblings:
                node.numbering = self
                node.index = index
                node.place = node.last = place = len(nodes)
                nodes.append(node)
                for position, attribute in enumerate(node.attributes):
                    attribute.numbering = self
                    attribute.index = position
                    attribute.place = attribute.last = place
                if node.children:
                    open_nodes.append((node, siblings))
                    siblings = enumerate(node.children)
                    break
            else:
                if not open_nodes:
                    return
                node, siblings = open_nodes.pop()
                node.last = len(nodes) - 1

    @cached_property
    def _text_places(self) -> list[int]:
        return [place for place, node in enumerate(self.nodes) if node.kind == TEXT]

    def texts_below(self, node: Any) -> list[str]:
        """The values of the text nodes below `node`, in time that depends only on their number."""
        places = self._text_places
        below = places[bisect_right(places, node.place) : bisect_right(places, node.last)]
        return [self.nodes[place].string_value() for place in below]


def _descendants(node: Any) -> Iterable[Any]:
    if not node.children:
        return ()
    nodes = node.numbered().nodes
    return map(nodes.__getitem__, range(node.place + 1, node.last + 1))


def _ancestors(node: Any) -> Iterator[Any]:
    while (node := node.owner) is not None:
        yield node


def _siblings(node: Any, direction: int) -> Iterable[Any]:
    if node.owner is None or node.kind == ATTRIBUTE:
        return ()
    node.numbered()
    siblings = node.owner.children
    end = len(siblings) if direction > 0 else -1
    return map(siblings.__getitem__, range(node.index + direction, end, direction))


def _following(node: Any) -> Iterable[Any]:
    nodes = node.numbered().nodes
    return map(nodes.__getitem__, range(node.last + 1, len(nodes)))


def _preceding(node: Any) -> Iterable[Any]:
    nodes = node.numbered().nodes
    place = node.place
    earlier = map(nodes.__getitem__, range(place - 1, -1, -1))
    return (other for other in earlier if other.last < place)


AXES: dict[str, Callable[[Any], Iterable[Any]]] = {
    "child": lambda node: node.children,
    "attribute": lambda node: node.attributes,
    "self": lambda node: (node,),
    "parent": lambda node: () if node.owner is None else (node.owner,),
    "descendant": _descendants,
    "descendant-or-self": lambda node: chain((node,), _descendants(node)),
    "ancestor": _ancestors,
    "ancestor-or-self": lambda node: chain((node,), _ancestors(node)),
    "following-sibling": lambda node: _siblings(node, 1),
    "preceding-sibling": lambda node: _siblings(node, -1),
    "following": _following,
    "preceding": _preceding,
}
