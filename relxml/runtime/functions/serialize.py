"""`fn:serialize`: its options, from a map or an element, become serialization parameters."""

from __future__ import annotations

import io
from typing import Any

from relxml.errors import QueryError
from relxml.model.items import Item, Value
from relxml.model.maps import Map
from relxml.model.node import ELEMENT, Node
from relxml.model.qname import QName
from relxml.runtime.context import Context
from relxml.runtime.conversion import convert
from relxml.runtime.functions.registry import builtin
from relxml.syntax.parser import parse_sequence_type
from relxml.xmlio.serialize import serialize_pieces

_OTHER_TYPES = {
    "html-version": "xs:decimal?",
    "json-node-output-method": "xs:anyAtomicType?",
    "method": "xs:anyAtomicType?",
    "use-character-maps": "map(xs:string, xs:string)?",
}


@builtin("fn:serialize(item()*, [item()?]) as xs:string")
def serialize(context: Context, items: Value, options: Item = None) -> str:
    execution = context.execution
    written = io.StringIO(newline="")
    for piece in serialize_pieces(items, _parameters(options)):
        execution.check_deadline()
        if written.tell() + len(piece) > execution.limits.text_size:
            raise execution.limits.exceeded("text_size", "the result of fn:serialize")
        written.write(piece)
    return written.getvalue()


def _parameters(options: Item) -> dict[str, Any]:
    if options is None:
        return {}
    if isinstance(options, Map):
        return {"omit-xml-declaration": True, **_from_map(options)}
    from relxml.xmlio.serialize.parameter_document import ROOT, read_parameters

    if isinstance(options, Node) and options.kind == ELEMENT and options.name == ROOT:
        return read_parameters(options.events())
    raise QueryError(
        "XPTY0004",
        "the options of fn:serialize must be a map or an output:serialization-parameters element",
    )


def _from_map(options: Map) -> dict[str, Any]:
    from relxml.xmlio.serialize.parameters import BOOLEANS, NAME_LISTS, READERS

    types = dict.fromkeys(READERS, "xs:string?")
    types |= dict.fromkeys(BOOLEANS, "xs:boolean?") | dict.fromkeys(NAME_LISTS, "xs:QName*")
    parameters: dict[str, Any] = {}
    for name, expected in (types | _OTHER_TYPES).items():
        if value := options.get(name):
            items = convert(value, parse_sequence_type(expected), f"the option {name}")
            if items:
                parameters[name] = items if name in NAME_LISTS else _plain(name, items[0])
    return parameters


def _plain(name: str, item: Item) -> Any:
    if isinstance(item, Map):
        return {character: text[0] for character, text in item.items()}
    if name.endswith("method") and not isinstance(item, str | QName):
        raise QueryError("XPTY0004", f"the option {name} must be a string or a QName")
    return item
