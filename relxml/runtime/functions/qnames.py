"""Making an `xs:QName` and taking one apart."""

from __future__ import annotations

from relxml.errors import QueryError
from relxml.model.atomic import CLASSES
from relxml.model.casts import resolve_qname
from relxml.model.chars import split_qname
from relxml.model.items import AnyURI, Item
from relxml.model.node import Node
from relxml.model.numerics import invalid_value
from relxml.model.qname import QName
from relxml.runtime.functions.registry import builtin

_NCNAME = CLASSES["NCName"]


@builtin("fn:QName(xs:string?, xs:string) as xs:QName")
def qname(uri: str | None, lexical: str) -> QName:
    parts = split_qname(lexical)
    if parts is None:
        raise invalid_value(lexical, "QName", "FOCA0002")
    prefix, local = parts
    if prefix and not uri:
        raise QueryError("FOCA0002", f"{lexical} has a prefix, so it needs a namespace")
    return QName(str(uri or ""), str(local), prefix)


@builtin("fn:resolve-QName(xs:string?, element()) as xs:QName?")
def resolve_in_element(lexical: str | None, element: Node) -> QName | None:
    if lexical is None:
        return None
    return resolve_qname(lexical, element.in_scope_namespaces(), "FOCA0002")


@builtin("fn:prefix-from-QName(xs:QName?) as xs:NCName?")
def prefix_from_qname(name: QName | None) -> Item:
    return _NCNAME(name.prefix) if name and name.prefix else None


@builtin("fn:local-name-from-QName(xs:QName?) as xs:NCName?")
def local_name_from_qname(name: QName | None) -> Item:
    return _NCNAME(name.local) if name else None


@builtin("fn:namespace-uri-from-QName(xs:QName?) as xs:anyURI?")
def namespace_uri_from_qname(name: QName | None) -> AnyURI | None:
    return AnyURI(name.uri) if name else None
