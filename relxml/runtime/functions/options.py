"""The option maps that some functions take. Entries that a function does not know are ignored."""

from __future__ import annotations

from relxml.model.items import Item
from relxml.model.maps import Map
from relxml.runtime.conversion import convert
from relxml.syntax.parser import parse_sequence_type


def option(options: Map | None, name: str, item_type: str, default: Item = None) -> Item:
    """The one item that is the option `name`, converted as an argument of `item_type` would be."""
    value = None if options is None else options.get(name)
    if value is None:
        return default
    return convert(value, parse_sequence_type(item_type), f"the option {name}")[0]
