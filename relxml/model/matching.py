"""Whether a value matches a sequence type, and whether one type is a subtype of another.

No node is validated, so an element is `xs:untyped` (or `xs:anyType`, if it was constructed in
`preserve` mode) and an attribute is `xs:untypedAtomic`.
"""

from __future__ import annotations

from relxml.model import qname
from relxml.model.arrays import Array
from relxml.model.atomic import derives_from, is_instance, type_name
from relxml.model.function import Function
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, Node
from relxml.model.qname import QName
from relxml.model.types import (
    AnyItem,
    ArrayTest,
    AtomicType,
    FunctionTest,
    ItemType,
    MapTest,
    NodeTest,
    SequenceType,
)

ANY_SEQUENCE = SequenceType(AnyItem(), "*")
_ANY_ATOMIC = AtomicType("anyAtomicType")
_WIDER_OCCURRENCES = {"": ("", "?", "*", "+"), "?": ("?", "*"), "+": ("+", "*"), "*": ("*",)}


def allows_length(sequence_type: SequenceType, length: int) -> bool:
    """Whether a value of `length` items could match."""
    if sequence_type.item is None:
        return length == 0
    return length == 1 or sequence_type.occurrence in (("*", "+") if length else ("*", "?"))


def matches(value: Value, sequence_type: SequenceType) -> bool:
    item_type = sequence_type.item
    if not allows_length(sequence_type, len(value)):
        return False
    if item_type is None or isinstance(item_type, AnyItem):
        return True
    for item in value[:1] if type(value) is range else value:  # noqa: SIM110
        if not item_matches(item, item_type):
            return False
    return True


def item_matches(item: Item, item_type: ItemType) -> bool:
    if isinstance(item_type, AtomicType):
        return is_instance(item, item_type.name)
    if isinstance(item_type, NodeTest):
        return isinstance(item, Node) and _node_matches(item, item_type)
    if isinstance(item_type, FunctionTest):
        return isinstance(item, Function) and _function_matches(item, item_type)
    if isinstance(item_type, MapTest):
        return isinstance(item, Map) and _map_matches(item, item_type)
    if isinstance(item_type, ArrayTest):
        member = item_type.member
        return isinstance(item, Array) and (
            member is None or all(matches(each, member) for each in item.members)
        )
    return True


def _node_matches(node: Node, test: NodeTest) -> bool:
    if not test.filter.accepts(node.kind, node.name):
        return False
    if test.annotation is not None:
        return _annotation_subtype(_annotation(node), test.annotation)
    if test.root_element is not None:
        content = [child for child in node.axis("child") if child.kind in (ELEMENT, TEXT)]
        return len(content) == 1 and _node_matches(content[0], test.root_element)
    return True


def _annotation(node: Node) -> QName:
    if node.kind == ATTRIBUTE:
        return QName(qname.XS, "untypedAtomic")
    return QName(qname.XS, "untyped" if getattr(node, "untyped", True) else "anyType")


def _annotation_subtype(name: QName, base: QName) -> bool:
    if name == base or base.local == "anyType":
        return True
    if name.local in ("untyped", "anyType", "anySimpleType") or base.local == "untyped":
        return False
    return base.local == "anySimpleType" or derives_from(name.local, base.local)


def _map_matches(item: Map, test: MapTest) -> bool:
    if test.key is None or test.value is None:
        return True
    return all(item_matches(k, test.key) and matches(v, test.value) for k, v in item.items())


def _function_matches(function: Function, test: FunctionTest) -> bool:
    if test.updating is not None and test.updating != function.updating:
        return False
    if test.parameters is None or test.result is None:
        return True
    if not _all_subtypes(test.parameters, tuple(function.parameter_types)):
        return False
    if isinstance(function, Map):
        result = test.result
        return matches((), result) and all(matches(value, result) for _, value in function.items())
    if isinstance(function, Array):
        return all(matches(member, test.result) for member in function.members)
    return is_subtype(function.result_type, test.result)


def is_subtype(narrow: SequenceType, wide: SequenceType) -> bool:
    """Whether every value that matches `narrow` matches `wide`."""
    if narrow.item == AtomicType("error"):
        return not allows_length(narrow, 0) or allows_length(wide, 0)
    if narrow.item is None:
        return allows_length(wide, 0)
    return (
        wide.item is not None
        and wide.occurrence in _WIDER_OCCURRENCES[narrow.occurrence]
        and _item_subtype(narrow.item, wide.item)
    )


def _all_subtypes(narrow: tuple[SequenceType, ...], wide: tuple[SequenceType, ...]) -> bool:
    return len(narrow) == len(wide) and all(map(is_subtype, narrow, wide))


def _item_subtype(narrow: ItemType, wide: ItemType) -> bool:
    if isinstance(wide, AtomicType):
        return isinstance(narrow, AtomicType) and derives_from(narrow.name, wide.name)
    if isinstance(wide, NodeTest):
        return isinstance(narrow, NodeTest) and _node_subtype(narrow, wide)
    if isinstance(wide, MapTest):
        return (
            isinstance(narrow, MapTest)
            and _item_subtype(narrow.key or _ANY_ATOMIC, wide.key or _ANY_ATOMIC)
            and is_subtype(narrow.value or ANY_SEQUENCE, wide.value or ANY_SEQUENCE)
        )
    if isinstance(wide, ArrayTest):
        return isinstance(narrow, ArrayTest) and is_subtype(
            narrow.member or ANY_SEQUENCE, wide.member or ANY_SEQUENCE
        )
    if isinstance(wide, FunctionTest):
        return _function_subtype(_as_function_test(narrow), wide)
    return True


def _node_subtype(narrow: NodeTest, wide: NodeTest) -> bool:
    if any(w not in (None, n) for n, w in zip(narrow.filter, wide.filter, strict=True)):
        return False
    if wide.annotation is not None:
        widest = "anySimpleType" if narrow.filter.kind == ATTRIBUTE else "anyType"
        return _annotation_subtype(narrow.annotation or QName(qname.XS, widest), wide.annotation)
    return wide.root_element is None or (
        narrow.root_element is not None and _node_subtype(narrow.root_element, wide.root_element)
    )


def _as_function_test(item_type: ItemType) -> FunctionTest | None:
    if isinstance(item_type, MapTest):
        item, occurrence = item_type.value or ANY_SEQUENCE
        result = SequenceType(item, "*" if occurrence in ("*", "+") else "?")
        return FunctionTest((SequenceType(_ANY_ATOMIC),), result)
    if isinstance(item_type, ArrayTest):
        index = SequenceType(AtomicType("integer"))
        return FunctionTest((index,), item_type.member or ANY_SEQUENCE)
    return item_type if isinstance(item_type, FunctionTest) else None


def _function_subtype(narrow: FunctionTest | None, wide: FunctionTest) -> bool:
    if narrow is None or wide.parameters is None or wide.result is None:
        return narrow is not None
    return (
        narrow.parameters is not None
        and narrow.result is not None
        and _all_subtypes(wide.parameters, narrow.parameters)
        and is_subtype(narrow.result, wide.result)
    )


def describe_item(item: Item) -> str:
    """The type of `item`, for a message."""
    if isinstance(item, Node):
        kind = "document-node" if item.kind == DOCUMENT else item.kind
        return f"{kind}({item.name or ''})"
    if isinstance(item, Map | Array):
        return "a map" if isinstance(item, Map) else "an array"
    if isinstance(item, Function):
        return f"the function {item.name or '(anonymous)'}#{item.arity}"
    return f"xs:{type_name(item)}"


def describe_type(sequence_type: SequenceType) -> str:
    """`sequence_type` as a query would write it."""
    if sequence_type.item is None:
        return "empty-sequence()"
    return _describe_item_type(sequence_type.item) + sequence_type.occurrence


def _describe_item_type(item_type: ItemType) -> str:
    if isinstance(item_type, AtomicType):
        return f"xs:{item_type.name}"
    if isinstance(item_type, NodeTest):
        kind, uri, local = item_type.filter
        if kind == DOCUMENT:
            root = item_type.root_element
            return f"document-node({_describe_item_type(root) if root else ''})"
        name = f"Q{{{uri}}}{local}" if uri else local or ""
        if item_type.annotation:
            name = f"{name or '*'}, {item_type.annotation}"
        return f"{kind or 'node'}({name})"
    if isinstance(item_type, MapTest):
        key, value = item_type.key, item_type.value
        return f"map(xs:{key.name}, {describe_type(value)})" if key and value else "map(*)"
    if isinstance(item_type, ArrayTest):
        return f"array({describe_type(item_type.member) if item_type.member else '*'})"
    if not isinstance(item_type, FunctionTest):
        return "item()"
    if item_type.parameters is None or item_type.result is None:
        return "function(*)"
    parameters = ", ".join(map(describe_type, item_type.parameters))
    return f"(function({parameters}) as {describe_type(item_type.result)})"
