"""`fn:serialize`: its options, from a map or an element, become serialization parameters."""

from __future__ import annotations

from typing import Any

from relxml.errors import QueryError
from relxml.model.atomic import is_instance
from relxml.model.atomize import atomize
from relxml.model.casts import cast
from relxml.model.items import AnyURI, Item, Untyped, Value
from relxml.model.maps import Map
from relxml.model.node import ELEMENT, Node
from relxml.model.qname import QName
from relxml.runtime.functions.registry import builtin
from relxml.xmlio.serialize import serialize


@builtin("fn:serialize(item()*, [item()?]) as xs:string")
def serialize_items(items: Value, options: Item = None) -> str:
    if options is None:
        return serialize(items, {})
    if isinstance(options, Map):
        return serialize(items, {"omit-xml-declaration": True, **_from_map(options)})
    from relxml.xmlio.serialize.parameter_document import ROOT, read_parameters

    if isinstance(options, Node) and options.kind == ELEMENT and options.name == ROOT:
        return serialize(items, read_parameters(options.events()))
    raise QueryError(
        "XPTY0004",
        "the options of fn:serialize must be a map or an output:serialization-parameters element",
    )


def _from_map(options: Map) -> dict[str, Any]:
    from relxml.xmlio.serialize.parameters import BOOLEANS, NAME_LISTS, READERS

    parameters: dict[str, Any] = {}
    for name in READERS:
        if not (value := options.get(name)):
            continue
        if name == "use-character-maps":
            parameters[name] = _character_map(value)
        elif name in NAME_LISTS:
            parameters[name] = [_converted(name, item, "QName") for item in atomize(value)]
        elif name in BOOLEANS:
            parameters[name] = _single(name, value, "boolean")
        else:
            parameters[name] = _single(name, value, "decimal" if "html-" in name else "string")
    return parameters


def _single(name: str, value: Value, type_name: str) -> Item:
    atomics = atomize(value)
    if len(atomics) > 1:
        raise QueryError("XPTY0004", f"the option {name} must be a single xs:{type_name}")
    if atomics and name.endswith("method") and isinstance(atomics[0], QName):
        return atomics[0]
    return _converted(name, atomics[0], type_name) if atomics else None


def _converted(name: str, item: Item, type_name: str) -> Item:
    if isinstance(item, Untyped) or (isinstance(item, AnyURI) and type_name == "string"):
        return cast(item, type_name)
    if not is_instance(item, type_name):
        raise QueryError("XPTY0004", f"the option {name} must be of type xs:{type_name}")
    return item


def _character_map(value: Value) -> dict[str, str]:
    if len(value) != 1 or not isinstance(value[0], Map):
        raise QueryError("XPTY0004", "the option use-character-maps must be a map")
    entries = list(value[0].items())
    if not all(_is_string([key]) and _is_string(text) for key, text in entries):
        raise QueryError("XPTY0004", "the option use-character-maps must map strings to strings")
    return {key: text[0] for key, text in entries}


def _is_string(value: Value) -> bool:
    return len(value) == 1 and isinstance(value[0], str) and is_instance(value[0], "string")
