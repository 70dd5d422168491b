"""What each built-in function needs of the nodes that it is given, and which it gives back.

A function that is not listed is judged by its signature, so a new one is safe without an entry.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple, Protocol, TypeAlias

from relxml.model import qname
from relxml.model.node import ANY_NODE, Axis, NodeFilter
from relxml.model.qname import QName
from relxml.model.types import AtomicType, FunctionTest
from relxml.runtime.functions import registry
from relxml.stream.projector import ANY_ELEMENT, CannotTell, Level, Place
from relxml.syntax import ast


class Reference(NamedTuple):
    """A built-in function, with the focus that it was named in."""

    name: QName
    arity: int
    focus: Reach

    @staticmethod
    def of(name: QName, arity: int, focus: Reach) -> Reference:
        # Only nodes matter in a focus, and functions in it could nest without end.
        return Reference(name, arity, frozenset(p for p in focus if isinstance(p, Place)))


Reach: TypeAlias = frozenset[Place | Reference | ast.FunctionDeclaration | ast.InlineFunction]
"""The nodes of the file and the functions that a value may hold."""

NOTHING: Reach = frozenset()
ERROR_VALUE = "err:value"


class Evaluation(Protocol):
    root: Place
    document: Place

    def bind(self, key: Hashable, value: Reach) -> Reach: ...

    def call_any(self, site: Hashable, operands: Reach) -> Reach: ...


# By local name in the `fn` namespace: the arguments whose nodes are needed alone.
_INSPECTED = {
    **dict.fromkeys(("count", "exists", "empty", "not", "boolean", "generate-id"), (0,)),
    **dict.fromkeys(("name", "local-name", "namespace-uri", "node-name", "nilled"), (0,)),
    **dict.fromkeys(("base-uri", "document-uri", "in-scope-prefixes"), (0,)),
    **dict.fromkeys(("lang", "resolve-QName", "namespace-uri-for-prefix"), (1,)),
    **dict.fromkeys(("id", "element-with-id", "idref"), (1,)),
    **dict.fromkeys(("root", "path", "has-children"), (0,)),
    **dict.fromkeys(("position", "last"), ()),
}
# Those whose nodes are needed alone, and are the result.
_PASSED_ON = {
    **dict.fromkeys(("head", "tail", "subsequence", "remove", "reverse", "unordered"), (0,)),
    **dict.fromkeys(("zero-or-one", "one-or-more", "exactly-one"), (0,)),
    **dict.fromkeys(("innermost", "outermost"), (0,)),
    "insert-before": (0, 2),
}
_OPAQUE = ("function-lookup", "load-xquery-module", "transform")


def need(value: Reach, level: Level) -> Reach:
    """Keep the nodes of `value` at `level`, and give it back."""
    for place in value:
        if isinstance(place, Place):
            place.need(level)
    return value


def step(value: Reach, axis: Axis, test: NodeFilter) -> Reach:
    return NOTHING.union(*[p.step(axis, test) for p in value if isinstance(p, Place)])


def call(
    evaluation: Evaluation, function: Reference, arguments: list[Reach], site: Hashable = None
) -> Reach:
    """Record what the call needs. `site` is given if the caller already applies any function."""
    local = function.name.local if function.name.uri == qname.FN else ""
    if local in _OPAQUE or function.name.uri == qname.FT:
        raise CannotTell
    alone = _INSPECTED.get(local, _PASSED_ON.get(local))
    if alone is None:
        return _by_signature(evaluation, function, arguments, site)
    for index, argument in enumerate(arguments):
        if index not in alone:
            need(argument, Level.SUBTREE)
    nodes = NOTHING.union(*[arguments[i] if i < len(arguments) else function.focus for i in alone])
    return nodes if local in _PASSED_ON else _navigate(evaluation.root, local, nodes)


def _navigate(root: Place, local: str, nodes: Reach) -> Reach:
    """The functions that look beyond the node that they are given."""
    if local == "root":
        return frozenset([root])
    if local == "has-children":
        need(nodes, Level.CHILDREN)
    elif local == "path":
        need(step(nodes, "ancestor", ANY_NODE), Level.CHILDREN)
    elif local in ("id", "element-with-id", "idref"):
        elements = need(step(frozenset([root]), "descendant", ANY_ELEMENT), Level.NODE)
        return step(elements, "attribute", ANY_NODE) if local == "idref" else elements
    return NOTHING


def _by_signature(
    evaluation: Evaluation, function: Reference, arguments: list[Reach], site: Hashable
) -> Reach:
    operands = need(NOTHING.union(*arguments), Level.SUBTREE)
    entry = registry.lookup(function.name, function.arity)
    if entry is None:  # A constructor function.
        return NOTHING
    if entry.focus and not arguments:
        need(function.focus, Level.SUBTREE)
    if function.name == QName(qname.FN, "error"):
        evaluation.bind(ERROR_VALUE, operands)
    if function.name in (QName(qname.FN, "doc"), QName(qname.FN, "collection")):
        return frozenset([evaluation.document])
    types = entry.parameter_types(function.arity)
    if site is None and any(isinstance(declared.item, FunctionTest) for declared in types):
        return evaluation.call_any(function, operands)
    result = entry.result_type.item
    return NOTHING if result is None or isinstance(result, AtomicType) else operands
