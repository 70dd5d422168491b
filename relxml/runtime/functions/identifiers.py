"""`fn:id`, `fn:element-with-id` and `fn:idref`.

An attribute is an ID if it is `xml:id` or the DTD says so, and a reference if the DTD says so.
"""

from __future__ import annotations

from collections.abc import Iterator

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.chars import collapse_whitespace, is_ncname, split_whitespace
from relxml.model.items import Value
from relxml.model.memory import MemoryNode
from relxml.model.node import ATTRIBUTE, ELEMENT, Node, NodeFilter
from relxml.runtime.context import Context
from relxml.runtime.functions.nodes import context_node
from relxml.runtime.functions.registry import builtin
from relxml.runtime.steps import document_order, take_step


@builtin("fn:id(xs:string*, [node()]) as element()*", focus=True)
@builtin("fn:element-with-id(xs:string*, [node()]) as element()*", focus=True)
def elements_with_ids(context: Context, references: Value, node: Node | None = None) -> Value:
    index = _index(context, node, "ID")
    tokens = (token for text in references for token in split_whitespace(text))
    owners = (index[token][0].parent() for token in tokens if token in index)
    return document_order(owner for owner in owners if owner is not None)


@builtin("fn:idref(xs:string*, [node()]) as node()*", focus=True)
def references_to_ids(context: Context, ids: Value, node: Node | None = None) -> Value:
    index = _index(context, node, "IDREF")
    return document_order(each for text in ids for each in index.get(collapse_whitespace(text), ()))


def _index(context: Context, node: Node | None, kind: str) -> dict[str, list[Node]]:
    """The attributes of one kind in the document of `node`, by token, in document order."""
    document = (context_node(context) if node is None else node).root()
    if document.document_info() is None:
        raise QueryError("FODC0001", "IDs are looked up in a tree whose root is not a document")
    # The numbering of a tree in memory is replaced whenever an update changes the tree.
    key = kind, document, document.numbered() if isinstance(document, MemoryNode) else None
    index: dict[str, list[Node]] | None = context.execution.cache.get(key)
    if index is None:
        index = context.execution.cache[key] = {}
        for attribute in document_order(_attributes(document, kind)):
            text = collapse_whitespace(attribute.string_value())
            for token in filter(is_ncname, [text] if kind == "ID" else text.split(" ")):
                index.setdefault(token, []).append(attribute)
    return index


def _attributes(document: Node, kind: str) -> Iterator[Node]:
    if kind == "ID":
        elements = take_step((document,), "descendant", NodeFilter(ELEMENT))
        yield from take_step(elements, "attribute", NodeFilter(ATTRIBUTE, qname.XML, "id"))
    info = document.document_info()
    for element_name, attribute_name, declared in info.attribute_types if info else ():
        if declared.removesuffix("S") == kind:
            elements = _named((document,), ELEMENT, element_name)
            yield from _named(elements, ATTRIBUTE, attribute_name)


def _named(nodes: Value, kind: str, lexical: str) -> list[Node]:
    """The descendant elements, or the attributes, of `nodes` whose name is written `lexical`."""
    test = NodeFilter(kind, None, lexical.rpartition(":")[2])
    found = take_step(nodes, "descendant" if kind == ELEMENT else "attribute", test)
    return [node for node in found if node.name.lexical == lexical]
