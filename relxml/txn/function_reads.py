"""How much the built-in functions and the sequence types read of the nodes that they are given.

A function that is not listed is taken to read each node and all below it. One that looks above or
beside its arguments, or at the database as a whole, must be listed.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Final

from relxml.model import qname
from relxml.model.qname import QName
from relxml.model.types import AnyItem, AtomicType, NodeTest, SequenceType
from relxml.txn.locks import CONTENT, EXISTENCE


class Reads(Enum):
    CONTENT = auto()
    IDENTITY = auto()
    """Only which nodes they are, and their names and namespaces."""
    SELECTION = auto()
    """As `IDENTITY`, and it returns some of them."""
    ROOT = auto()
    DOCUMENT = auto()
    """Anything in the documents that hold the arguments or the context item."""
    FETCH = auto()
    """It asks for stored documents by name, and may return them."""
    SEARCH = auto()
    """The elements in the text indexes."""
    DATABASE = auto()


_FUNCTIONS: Final = {
    name: reads
    for reads, names in {
        Reads.IDENTITY: "boolean count document-uri empty exists generate-id in-scope-prefixes "
        "last local-name name namespace-uri nilled node-name not position",
        Reads.SELECTION: "exactly-one head innermost one-or-more outermost reverse tail "
        "unordered zero-or-one insert-before remove subsequence",
        Reads.ROOT: "root",
        Reads.DOCUMENT: "base-uri element-with-id id idref lang path",
        Reads.FETCH: "collection doc doc-available uri-collection",
        Reads.DATABASE: "function-lookup load-xquery-module transform",
    }.items()
    for name in names.split()
}
_LOOKS_ELSEWHERE: Final = (Reads.ROOT, Reads.DOCUMENT, Reads.FETCH, Reads.SEARCH, Reads.DATABASE)


def reads_of(name: QName) -> Reads:
    if name.uri == qname.FN:
        return _FUNCTIONS.get(name.local, Reads.CONTENT)
    if name == QName(qname.FT, "search"):
        return Reads.SEARCH
    return (
        Reads.CONTENT
        if name.uri in (qname.XS, qname.MATH, qname.MAP, qname.ARRAY)
        else Reads.DATABASE
    )


def looks_elsewhere(name: QName) -> bool:
    return reads_of(name) in _LOOKS_ELSEWHERE


def mode_to_match(*types: SequenceType | None) -> str:
    """The lock that testing nodes against `types`, or converting them, needs."""
    for item in (each.item for each in types if each):
        by_name = isinstance(item, NodeTest) and item.root_element is None
        if not (item is None or by_name or isinstance(item, AnyItem)):
            return CONTENT
    return EXISTENCE


def may_be_node(sequence_type: SequenceType | None) -> bool:
    if sequence_type is None:
        return True
    return not (sequence_type.item is None or isinstance(sequence_type.item, AtomicType))
