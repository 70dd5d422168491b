"""The content of new nodes: copying, joining text, and settling an element's namespaces.

Every node that enters a tree here has no parent and nothing else refers to it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize
from relxml.model.function import Function
from relxml.model.items import Item, Value
from relxml.model.matching import describe_item
from relxml.model.memory import Attribute, Element, MemoryNode, Namespace, Parent, Text, build_tree
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, NAMESPACE, TEXT, Node, NodeFilter
from relxml.model.qname import QName
from relxml.model.watch import paced
from relxml.syntax.static_context import StaticContext

_ELEMENTS = NodeFilter(ELEMENT)


def joined_text(value: Value) -> str:
    """The atomized `value` as strings, with a space between each and the next."""
    items = atomize(value)
    return to_string(items[0]) if len(items) == 1 else " ".join(map(to_string, paced(items)))


def copy_node(static: StaticContext, node: Node) -> Any:
    """A copy of `node` without a parent, under the module's namespace and construction modes."""
    kind = node.kind
    if kind == ATTRIBUTE:
        assert node.name is not None
        return Attribute(node.name, node.string_value())
    copy = build_tree(node.events(), base_uri=static.base_uri, info=node.document_info())
    if kind not in (ELEMENT, DOCUMENT):
        return copy
    if not static.preserve_namespaces:
        for element in copy.axis("descendant-or-self", _ELEMENTS):
            element.declarations = _attribute_bindings(element.attributes)
    if static.construction_preserve and isinstance(node, MemoryNode):
        originals: Iterable[Any] = node.axis("descendant-or-self", _ELEMENTS)
        copies = copy.axis("descendant-or-self", _ELEMENTS)
        for original, element in zip(originals, copies, strict=True):
            element.untyped = original.untyped
    return copy


def _attribute_bindings(attributes: list[Attribute]) -> dict[str, str]:
    names = (attribute.name for attribute in attributes)
    return {name.prefix: name.uri for name in names if name.prefix not in ("", "xml")}


def content_nodes(static: StaticContext, value: Value) -> list[Any]:
    """The new nodes that `value` stands for as an enclosed expression."""
    content = Content(static)
    content.add(value, False)
    return content.finish()


class Content:
    """Gathers the nodes of some enclosed expressions, joining adjacent text."""

    __slots__ = ("_nodes", "_static", "_texts")

    def __init__(self, static: StaticContext) -> None:
        self._static = static
        self._nodes: list[Any] = []
        self._texts: list[str] = []

    def add(self, value: Iterable[Item], is_new: bool, after_atomic: bool = False) -> bool:
        """Add `value`, without copying if it `is_new`. Tells whether it ends in an atomic value."""
        texts = self._texts
        for item in paced(value) if type(value) is range else value:
            if isinstance(item, Node):
                after_atomic = False
                kind = item.kind
                if kind == TEXT:
                    texts.append(item.string_value())
                elif kind == DOCUMENT:
                    self.add(item.axis("child"), False)
                else:
                    if texts:
                        self._end_text()
                    self._nodes.append(item if is_new else copy_node(self._static, item))
            elif isinstance(item, Array):
                after_atomic = self.add(item.flattened(), False, after_atomic)
            elif isinstance(item, Function):
                raise QueryError("XQTY0105", f"{describe_item(item)} cannot be a node's content")
            else:
                texts.append(" " + to_string(item) if after_atomic else to_string(item))
                after_atomic = True
        return after_atomic

    def _end_text(self) -> None:
        if text := "".join(self._texts):
            self._nodes.append(Text(text))
        self._texts.clear()

    def finish(self) -> list[Any]:
        if self._texts:
            self._end_text()
        return self._nodes


def adopt_children(parent: Parent, children: list[Any]) -> None:
    """Make `children` the content of a new document or element."""
    for child in children:
        if child.kind in (ATTRIBUTE, NAMESPACE):
            what = describe_item(child)
            if parent.kind == DOCUMENT:
                raise QueryError("XPTY0004", f"a document cannot contain {what}")
            raise QueryError("XQTY0024", f"{what} must come before the element's other content")
        if child.numbering is not None:
            child.changed()
        child.owner = parent
    parent.children = children


def fill_element(element: Element, nodes: list[Any], fixed: Mapping[str, str]) -> None:
    """Give a new element its attributes, namespaces and children.

    `fixed` are the bindings that a namespace node may not contradict.
    """
    leading = 0
    for node in nodes:
        if node.kind not in (ATTRIBUTE, NAMESPACE):
            break
        leading += 1
    if leading:
        attributes = [node for node in nodes[:leading] if node.kind == ATTRIBUTE]
        if len(attributes) < leading:
            _add_namespaces(element, [n for n in nodes[:leading] if n.kind == NAMESPACE], fixed)
        _add_attributes(element, attributes)
    adopt_children(element, nodes[leading:] if leading else nodes)


def _add_namespaces(element: Element, nodes: list[Namespace], fixed: Mapping[str, str]) -> None:
    bindings = dict(fixed)
    name = element.name
    if not name.uri:
        bindings[""] = ""
    for node in nodes:
        if node.prefix != "xml" and bindings.setdefault(node.prefix, node.value) != node.value:
            prefix = f"the prefix {node.prefix}" if node.prefix else "the default namespace"
            raise QueryError("XQDY0102", f"{prefix} has two bindings on the element {name}")
    element.declarations = {**element.declarations, **bindings}
    if bindings.get(name.prefix, name.uri) != name.uri:
        element.name = _with_free_prefix(name, element.declarations)


def _add_attributes(element: Element, attributes: list[Attribute]) -> None:
    if len(attributes) > 1:
        _require_distinct_names(element, attributes)
    bindings = None
    for attribute in attributes:
        attribute.owner = element
        name = attribute.name
        if name.prefix and name.prefix != "xml":
            if bindings is None:
                bindings = element.declarations = dict(element.own_bindings())
            if bindings.get(name.prefix, name.uri) != name.uri:
                name = attribute.name = _with_free_prefix(name, bindings)
            bindings[name.prefix] = name.uri
    element.attributes = attributes


def _require_distinct_names(element: Element, attributes: list[Attribute]) -> None:
    seen = set()
    for attribute in attributes:
        key = attribute.name.uri, attribute.name.local
        if key in seen:
            duplicate = f"the element {element.name} has two attributes named {attribute.name}"
            raise QueryError("XQDY0025", duplicate)
        seen.add(key)


def _with_free_prefix(name: QName, bindings: Mapping[str, str]) -> QName:
    """`name` with a prefix that `bindings` leave free, or bind to its namespace already."""
    candidates = (f"{name.prefix or 'ns'}_{number}" for number in count(1))
    prefix = next(each for each in candidates if bindings.get(each, name.uri) == name.uri)
    return QName(name.uri, name.local, prefix)


def stop_inheritance(element: Element, children: Iterable[Any]) -> None:
    """Keep the bindings of the parentless `element` out of the scope of `children`."""
    hidden = dict.fromkeys(element.own_bindings(), "")
    for child in children:
        if child.kind == ELEMENT:
            child.declarations = {**hidden, **child.declarations}
