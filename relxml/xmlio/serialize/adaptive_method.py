"""The adaptive output method: any sequence at all, written much as a query would write it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal

from relxml.model import qname
from relxml.model.arrays import Array
from relxml.model.atomic import is_atomic, primitive_name, to_string
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.node import ATTRIBUTE, NAMESPACE, Node
from relxml.model.qname import QName
from relxml.xmlio.serialize.characters import expander
from relxml.xmlio.serialize.nesting import Nested, flatten
from relxml.xmlio.serialize.parameters import Parameters
from relxml.xmlio.serialize.xml_method import XmlMethod

_CONVENTIONAL_PREFIXES = {
    qname.FN: "fn",
    qname.MATH: "math",
    qname.MAP: "map",
    qname.ARRAY: "array",
    qname.XS: "xs",
}


class AdaptiveMethod:
    """Writes each item on its own, with the item separator between them."""

    def __init__(self, parameters: Parameters) -> None:
        self.separator = "\n" if parameters.item_separator is None else parameters.item_separator
        self.xml = XmlMethod(parameters._replace(method="xml"))
        self.expand = expander(parameters, lambda text: text.replace('"', '""'))

    def serialize(self, items: Iterable[Item]) -> Iterator[str]:
        return flatten(_joined("", map(self._item, items), self.separator, ""))

    def _item(self, item: Item) -> str | Nested:
        if isinstance(item, Node):
            return self._node(item)
        if is_atomic(item):
            return self._atomic(item)
        if isinstance(item, Map):
            return _joined("map{", (self._entry(*entry) for entry in item.items()), ",", "}")
        if isinstance(item, Array):
            return _joined("[", map(self._sequence, item.members), ",", "]")
        return f"{_function_name(item.name)}#{item.arity}"

    def _entry(self, key: Item, value: Value) -> Nested:
        yield self._atomic(key) + ":"
        yield self._sequence(value)

    def _sequence(self, value: Value) -> str | Nested:
        if len(value) == 1:
            return self._item(value[0])
        return _joined("(", map(self._item, value), ",", ")")

    def _node(self, node: Node) -> str | Nested:
        if node.kind not in (ATTRIBUTE, NAMESPACE):
            return self.xml.serialize([node])
        name = node.name.lexical if node.name else ""
        if node.kind == NAMESPACE:
            name = f"xmlns:{name}" if name else "xmlns"
        return f'{name}="{self.xml.attribute_value(node.string_value())}"'

    def _atomic(self, item: Item) -> str:
        if isinstance(item, QName):
            return item.expanded
        name, text = primitive_name(item), to_string(item)
        if name in ("string", "untypedAtomic", "anyURI"):
            return f'"{self.expand(text)}"'
        if name == "boolean":
            return f"{text}()"
        if name in ("decimal", "integer"):
            return text
        if name == "double":
            return text if text in ("NaN", "INF", "-INF") else _exponential(item)
        return f'xs:{name}("{text}")'


def _joined(opening: str, members: Iterable[str | Nested], separator: str, closing: str) -> Nested:
    yield opening
    for index, member in enumerate(members):
        if index:
            yield separator
        yield member
    yield closing


def _exponential(number: float) -> str:
    exact = Decimal(repr(number))
    digits = "".join(map(str, exact.as_tuple().digits)).strip("0") or "0"
    sign = "-" if exact.is_signed() else ""
    return f"{sign}{digits[0]}.{digits[1:] or '0'}e{exact.adjusted() if number else 0}"


def _function_name(name: QName | None) -> str:
    if name is None:
        return "(anonymous-function)"
    prefix = _CONVENTIONAL_PREFIXES.get(name.uri)
    return f"{prefix}:{name.local}" if prefix else name.expanded
