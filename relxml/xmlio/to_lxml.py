"""A copy of a node for lxml."""

from __future__ import annotations

from typing import Any

from lxml import etree

from relxml.errors import DocumentError
from relxml.model.node import COMMENT, DOCUMENT, ELEMENT, PROCESSING_INSTRUCTION, Node
from relxml.xmlio.serialize import serialize_pieces


def to_lxml(node: Node) -> Any:
    """lxml has no objects for text and attributes, so those are given as strings."""
    if node.kind == COMMENT:
        return etree.Comment(node.string_value())
    if node.kind == PROCESSING_INSTRUCTION:
        return etree.ProcessingInstruction(str(node.name), node.string_value())
    if node.kind not in (ELEMENT, DOCUMENT):
        return node.string_value()
    parser = etree.XMLParser(huge_tree=True, collect_ids=False)
    try:
        for piece in serialize_pieces([node], {}):
            parser.feed(piece.encode())
        root = parser.close()
    except etree.XMLSyntaxError as error:
        raise DocumentError(f"lxml cannot hold this {node.kind}: {error}") from None
    return root.getroottree() if node.kind == DOCUMENT else root
