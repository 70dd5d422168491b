"""A stored document as XML text, with its document type declaration where it stood."""

from __future__ import annotations

from collections.abc import Iterator

from relxml.model.node import ELEMENT
from relxml.store import markup
from relxml.store.node import StoredNode
from relxml.xmlio.serialize import serialize_pieces


def document_pieces(document: StoredNode) -> Iterator[str]:
    """The text of a document, in constant memory."""
    view = document.view
    info = view.document_info(document.row)
    if not info.doctype:
        yield from markup.pieces(view, document.row)
        return
    doctype = f"{info.doctype}\n"
    for position, child in enumerate(document.axis("child")):
        if doctype and (position >= info.doctype_position or child.kind == ELEMENT):
            yield doctype
            doctype = ""
        yield from serialize_pieces([child], {})
    yield doctype
