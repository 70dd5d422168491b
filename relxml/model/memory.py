"""Nodes in memory: what constructors, `copy` and `fn:parse-xml` make.

Nodes are mutable. Whoever changes a tree keeps `owner` in step with `children` and `attributes`,
and calls `changed()` on a node of it first; the tree is numbered again when its order is next
needed. An element's own name always binds its prefix (or takes the default namespace away), so
moving or renaming an element needs no declaration for it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from relxml.model.items import Untyped
from relxml.model.memory_axes import AXES, Numbering
from relxml.model.node import (
    ANY_NODE,
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    END,
    NAMESPACE,
    PROCESSING_INSTRUCTION,
    TEXT,
    Axis,
    DocumentInfo,
    Event,
    Node,
    NodeFilter,
)
from relxml.model.qname import QName

NO_DECLARATIONS: Mapping[str, str] = {}
_END = (END,)
_ATTRIBUTE_BITS = 32


class MemoryNode(Node):
    """`place`, `last` and `index` hold only while `numbering` is current."""

    __slots__ = ("index", "last", "numbering", "owner", "place", "tree")

    kind: str = ""
    name: QName | None = None
    navigator = None
    children: Any = ()
    attributes: Any = ()

    owner: Any
    numbering: Numbering | None
    tree: int
    """The tree's number, kept by its root so that it outlives a numbering."""
    place: int
    last: int
    """The place of the last descendant."""
    index: int
    """The position among the owner's children or attributes."""

    def changed(self) -> None:
        """Note that the structure, names or namespaces of this node's tree are changing."""
        if self.numbering is not None:
            self.numbering.current = False

    def numbered(self) -> Numbering:
        """The current numbering of this node's tree."""
        numbering = self.numbering
        if numbering is None or not numbering.current:
            root = self
            while root.owner is not None:
                root = root.owner
            numbering = Numbering(root)
        return numbering

    def parent(self) -> Node | None:
        return self.owner  # type: ignore[no-any-return]

    def root(self) -> Node:
        return self if self.owner is None else self.numbered().nodes[0]

    def axis(self, axis: Axis, test: NodeFilter = ANY_NODE) -> Iterable[Node]:
        nodes = AXES[axis](self)
        kind, uri, local = test
        if uri is None and local is None:
            return nodes if kind is None else (node for node in nodes if node.kind == kind)
        if uri is None or local is None or kind is None:
            return (node for node in nodes if test.accepts(node.kind, node.name))
        return (
            node
            for node in nodes
            if node.kind == kind and node.name.local == local and node.name.uri == uri
        )

    def order_key(self) -> tuple[int, int]:
        return self.numbered().tree, self.place << _ATTRIBUTE_BITS

    def in_scope_namespaces(self) -> Mapping[str, str]:
        return NO_DECLARATIONS


class Leaf(MemoryNode):
    """A node that holds its own string value."""

    __slots__ = ("value",)

    def __init__(self, value: str) -> None:
        self.value = value
        self.owner = self.numbering = None

    def string_value(self) -> str:
        return self.value

    def event(self) -> Event:
        return self.kind, self.value

    def events(self) -> Iterator[Event]:
        yield self.event()


class Text(Leaf):
    __slots__ = ()
    kind = TEXT

    def typed_value(self) -> Untyped:
        return Untyped(self.value)


class Comment(Leaf):
    __slots__ = ()
    kind = COMMENT


class ProcessingInstruction(Leaf):
    __slots__ = ("name",)
    kind = PROCESSING_INSTRUCTION
    name: QName

    def __init__(self, target: str, value: str) -> None:
        super().__init__(value)
        self.name = QName("", target)

    def event(self) -> Event:
        return PROCESSING_INSTRUCTION, self.name.local, self.value


class Namespace(Leaf):
    """A binding on its own, as a computed constructor makes it; `value` is the URI."""

    __slots__ = ("name", "prefix")
    kind = NAMESPACE

    def __init__(self, prefix: str, uri: str) -> None:
        super().__init__(uri)
        self.prefix = prefix
        self.name = QName("", prefix) if prefix else None

    def event(self) -> Event:
        return NAMESPACE, self.prefix, self.value


class Attribute(Leaf):
    __slots__ = ("name",)
    kind = ATTRIBUTE
    name: QName

    def __init__(self, name: QName, value: str, owner: Element | None = None) -> None:
        self.name = name
        self.value = value
        self.owner = owner
        self.numbering = None

    def typed_value(self) -> Untyped:
        return Untyped(self.value)

    def order_key(self) -> tuple[int, int]:
        return self.numbered().tree, (self.place << _ATTRIBUTE_BITS) + self.index + 1

    def event(self) -> Event:
        return ATTRIBUTE, self.name, self.value


class Parent(MemoryNode):
    """A document or an element. No child is an empty text node or a text node after another."""

    __slots__ = ("children",)
    children: list[Any]

    def string_value(self) -> str:
        children = self.children
        if len(children) == 1 and children[0].kind == TEXT:
            return children[0].value  # type: ignore[no-any-return]
        if not children:
            return ""
        return "".join(self.numbered().texts_below(self))

    def typed_value(self) -> Untyped:
        return Untyped(self.string_value())

    def events(self) -> Iterator[Event]:
        scope: dict[str, str] = {}
        open_nodes: list[tuple[Iterator[Any], list[tuple[str, str]]]] = []
        siblings: Iterator[Any] = iter((self,))
        while True:
            for node in siblings:
                if isinstance(node, Leaf):
                    yield node.event()
                    continue
                hidden: list[tuple[str, str]] = []
                yield node.start_event(scope, hidden, node is self)
                open_nodes.append((siblings, hidden))
                siblings = iter(node.children)
                break
            else:
                if not open_nodes:
                    return
                siblings, hidden = open_nodes.pop()
                scope.update(hidden)
                yield _END

    def start_event(
        self, scope: dict[str, str], hidden: list[tuple[str, str]], outermost: bool
    ) -> Event:
        """This node's event. Its bindings enter `scope`, and those they replace go to `hidden`."""
        return (DOCUMENT,)


class Document(Parent):
    __slots__ = ("info",)
    kind = DOCUMENT

    def __init__(self, info: DocumentInfo) -> None:
        self.info = info
        self.children = []
        self.owner = self.numbering = None

    def document_info(self) -> DocumentInfo:
        return self.info


class Element(Parent):
    """`declarations` may be shared between elements: replace it, never change it in place.

    It lists what the element adds to its parent's bindings; the URI `""` takes one away. It must
    cover the prefixes of the attributes. `untyped` is false for the annotation `xs:anyType`.
    `uninherited` are prefixes of the parent that are out of scope here though a walk says nothing.
    """

    __slots__ = ("attributes", "base_uri", "declarations", "name", "uninherited", "untyped")
    kind = ELEMENT
    name: QName
    attributes: list[Attribute]

    def __init__(
        self,
        name: QName,
        declarations: Mapping[str, str] = NO_DECLARATIONS,
        base_uri: str | None = None,
    ) -> None:
        self.name = name
        self.declarations = declarations
        self.base_uri = base_uri
        self.untyped = True
        self.uninherited: Sequence[str] = ()
        self.attributes = []
        self.children = []
        self.owner = self.numbering = None

    def inherited_base_uri(self) -> str | None:
        return self.base_uri

    def own_bindings(self) -> Mapping[str, str]:
        """The declarations, with the binding that the element's name implies."""
        name = self.name
        if name.prefix == "xml" or self.declarations.get(name.prefix) == name.uri:
            return self.declarations
        return {**self.declarations, name.prefix: name.uri}

    def in_scope_namespaces(self) -> Mapping[str, str]:
        numbering = self.numbering
        known = numbering.scopes if numbering is not None and numbering.current else {}
        unknown = []
        node = self
        while isinstance(node, Element) and node not in known:
            unknown.append(node)
            node = node.owner
        scope = known.get(node, NO_DECLARATIONS)
        for node in reversed(unknown):
            bindings = {**dict.fromkeys(node.uninherited, ""), **node.own_bindings()}
            if any(scope.get(prefix, "") != uri for prefix, uri in bindings.items()):
                scope = {prefix: uri for prefix, uri in {**scope, **bindings}.items() if uri}
            known[node] = scope
        return scope

    def start_event(
        self, scope: dict[str, str], hidden: list[tuple[str, str]], outermost: bool
    ) -> Event:
        name = self.name
        declared = []
        inherits = outermost and self.owner is not None
        if inherits or self.declarations or scope.get(name.prefix, "") != name.uri:
            bindings = self.in_scope_namespaces() if inherits else self.own_bindings()
            for prefix, uri in bindings.items():
                if (outer := scope.get(prefix, "")) != uri:
                    hidden.append((prefix, outer))
                    declared.append((prefix, uri))
                    scope[prefix] = uri
        return ELEMENT, name, [(each.name, each.value) for each in self.attributes], declared


_LEAVES: dict[str, Any] = {
    TEXT: Text,
    COMMENT: Comment,
    PROCESSING_INSTRUCTION: ProcessingInstruction,
    ATTRIBUTE: Attribute,
    NAMESPACE: Namespace,
}


def build_tree(
    events: Iterable[Event], *, base_uri: str | None = None, info: DocumentInfo | None = None
) -> Any:
    """A new node from the events of one. Adjacent text is joined; `info` is for a document."""
    top = parent = Document(DocumentInfo())
    texts: list[str] = []
    node: Any
    for event in events:
        kind = event[0]
        if kind == TEXT and parent is not top:
            texts.append(event[1])
            continue
        if texts:
            append_text(parent, "".join(texts))
            texts.clear()
        if kind == END:
            parent = parent.owner
            continue
        if kind == ELEMENT:
            node = Element(event[1], dict(event[3]) if event[3] else NO_DECLARATIONS, base_uri)
            if event[2]:
                node.attributes = [Attribute(name, value, node) for name, value in event[2]]
        elif kind == DOCUMENT:
            node = Document(info or DocumentInfo(base_uri=base_uri))
        else:
            node = _LEAVES[kind](*event[1:])
        node.owner = parent
        parent.children.append(node)
        if kind in (ELEMENT, DOCUMENT):
            parent = node
    root = top.children[0]
    root.owner = None
    return root


def append_text(parent: Parent, text: str) -> None:
    """Add a text node, unless it is empty, to a parent whose last child is not one."""
    if text:
        node = Text(text)
        node.owner = parent
        parent.children.append(node)
