"""The accessors, the functions on nodes, and those that read the focus or the static context."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from relxml.model import qname
from relxml.model.atomize import atomize, string_of
from relxml.model.casts import cast
from relxml.model.items import AnyURI, Item, Value
from relxml.model.node import (
    ANY_NODE,
    ATTRIBUTE,
    DOCUMENT,
    ELEMENT,
    NAMESPACE,
    PROCESSING_INSTRUCTION,
    Node,
    NodeFilter,
)
from relxml.model.qname import QName
from relxml.model.uri import resolve_reference
from relxml.runtime.context import Context
from relxml.runtime.functions.registry import builtin
from relxml.runtime.steps import document_order, not_a_node, take_step
from relxml.syntax.static_context import StaticContext

_Function = TypeVar("_Function", bound=Callable[..., Any])

_XML_BASE = NodeFilter(ATTRIBUTE, qname.XML, "base")
_XML_LANG = NodeFilter(ATTRIBUTE, qname.XML, "lang")


def context_node(context: Context) -> Node:
    item = context.focus()
    if not isinstance(item, Node):
        raise not_a_node(item, "XPTY0004", "the context item")
    return item


def _on_a_node(name: str, result: str) -> Callable[[_Function], _Function]:
    """Register `fn:name(node()?)`, and `fn:name()` for the context node."""

    def register(function: _Function) -> _Function:
        builtin(f"fn:{name}() as {result}", focus=True)(
            lambda context: function(context_node(context))
        )
        return builtin(f"fn:{name}(node()?) as {result}")(function)

    return register


@builtin("fn:position() as xs:integer", focus=True)
def position(context: Context) -> int:
    context.focus()
    return context.position


@builtin("fn:last() as xs:integer", focus=True)
def last(context: Context) -> int:
    context.focus()
    return context.size


@builtin("fn:static-base-uri() as xs:anyURI?")
def static_base_uri(static: StaticContext) -> AnyURI | None:
    return AnyURI(static.base_uri) if static.base_uri else None


@builtin("fn:string(item()?) as xs:string")
def string(item: Item) -> str:
    return "" if item is None else string_of(item)


@builtin("fn:string() as xs:string", focus=True)
def string_of_focus(context: Context) -> str:
    return string_of(context.focus())


@builtin("fn:data(item()*) as xs:anyAtomicType*")
def data(items: Value) -> Value:
    return atomize(items)


@builtin("fn:data() as xs:anyAtomicType*", focus=True)
def data_of_focus(context: Context) -> Value:
    return atomize((context.focus(),))


@_on_a_node("node-name", "xs:QName?")
def node_name(node: Node | None) -> QName | None:
    return None if node is None else node.name


@_on_a_node("name", "xs:string")
def name(node: Node | None) -> str:
    return found.lexical if (found := node_name(node)) else ""


@_on_a_node("local-name", "xs:string")
def local_name(node: Node | None) -> str:
    return found.local if (found := node_name(node)) else ""


@_on_a_node("namespace-uri", "xs:anyURI")
def namespace_uri(node: Node | None) -> AnyURI:
    return AnyURI(found.uri if (found := node_name(node)) else "")


@_on_a_node("nilled", "xs:boolean?")
def nilled(node: Node | None) -> bool | None:
    return False if node is not None and node.kind == ELEMENT else None


@_on_a_node("root", "node()?")
def root(node: Node | None) -> Node | None:
    return None if node is None else node.root()


@_on_a_node("has-children", "xs:boolean")
def has_children(node: Node | None) -> bool:
    return node is not None and _first(node.axis("child")) is not None


def _first(nodes: Iterable[Node]) -> Node | None:
    return next(iter(nodes), None)


@_on_a_node("generate-id", "xs:string")
def generate_id(node: Node | None) -> str:
    return "" if node is None else "t{}n{}".format(*node.order_key()).replace("-", "m")


@_on_a_node("document-uri", "xs:anyURI?")
def document_uri(node: Node | None) -> AnyURI | None:
    info = None if node is None else node.document_info()
    return AnyURI(info.uri) if info and info.uri else None


@_on_a_node("base-uri", "xs:anyURI?")
def base_uri(node: Node | None) -> AnyURI | None:
    if node is None:
        return None
    lineage = list(node.axis("ancestor-or-self"))
    base = lineage[-1].inherited_base_uri()
    for ancestor in reversed(lineage):
        for attribute in ancestor.axis("attribute", _XML_BASE):
            reference = attribute.string_value()
            base = resolve_reference(reference, base) if base else reference
    return None if base is None else AnyURI(base)


@_on_a_node("path", "xs:string?")
def path(node: Node | None) -> str | None:
    if node is None:
        return None
    *below_root, top = node.axis("ancestor-or-self")
    steps = "".join(f"/{_path_step(each)}" for each in reversed(below_root))
    return steps or "/" if top.kind == DOCUMENT else f"Q{{{qname.FN}}}root(){steps}"


def _path_step(node: Node) -> str:
    kind, name = node.kind, node.name
    if name is None:
        test, like = f"{kind}()", NodeFilter(kind)
    elif kind in (ATTRIBUTE, NAMESPACE):
        return f"@{name.expanded if name.uri else name.local}"
    else:
        test = f"{kind}({name.local})" if kind == PROCESSING_INSTRUCTION else name.expanded
        like = NodeFilter(kind, name.uri, name.local)
    return f"{test}[{1 + sum(1 for _ in node.axis('preceding-sibling', like))}]"


@builtin("fn:lang(xs:string?, node()) as xs:boolean")
def lang(wanted: str | None, node: Node) -> bool:
    for ancestor in node.axis("ancestor-or-self"):
        for attribute in ancestor.axis("attribute", _XML_LANG):
            language = attribute.string_value().casefold()
            return f"{language}-".startswith(f"{(wanted or '').casefold()}-")
    return False


@builtin("fn:lang(xs:string?) as xs:boolean", focus=True)
def lang_of_focus(context: Context, wanted: str | None) -> bool:
    return lang(wanted, context_node(context))


@builtin("fn:innermost(node()*) as node()*")
def innermost(nodes: Value) -> Value:
    ancestors = set(take_step(nodes, "ancestor", ANY_NODE))
    return document_order(node for node in nodes if node not in ancestors)


@builtin("fn:outermost(node()*) as node()*")
def outermost(nodes: Value) -> Value:
    covering = dict.fromkeys(nodes, True)  # Whether a node is, or lies below, one of `nodes`.

    def is_covered(node: Node) -> bool:
        unknown = []
        covered = False
        for ancestor in node.axis("ancestor"):
            if ancestor in covering:
                covered = covering[ancestor]
                break
            unknown.append(ancestor)
        covering.update(dict.fromkeys(unknown, covered))
        return covered

    return document_order(node for node in nodes if not is_covered(node))


@builtin("fn:in-scope-prefixes(element()) as xs:string*")
def in_scope_prefixes(element: Node) -> Value:
    return [cast(p, "NCName") if p else p for p in {"xml": "", **element.in_scope_namespaces()}]


@builtin("fn:namespace-uri-for-prefix(xs:string?, element()) as xs:anyURI?")
def namespace_uri_for_prefix(prefix: str | None, element: Node) -> AnyURI | None:
    uri = qname.XML if prefix == "xml" else element.in_scope_namespaces().get(prefix or "")
    return AnyURI(uri) if uri else None
