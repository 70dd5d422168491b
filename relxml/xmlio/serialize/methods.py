"""The choice of an output method, and the text method. A method is imported when it is used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from relxml.model.items import Item
from relxml.model.node import TEXT
from relxml.xmlio.serialize.characters import check_encodable, expander
from relxml.xmlio.serialize.parameters import Parameters
from relxml.xmlio.serialize.sequence import sequence_events


def method_pieces(items: Iterable[Item], parameters: Parameters) -> Iterator[str]:
    """The output of the method that `parameters` name, all of it within their encoding."""
    pieces = _pieces(items, parameters)
    return pieces if parameters.has_every_character else check_encodable(pieces, parameters)


def _pieces(items: Iterable[Item], parameters: Parameters) -> Iterator[str]:
    match parameters.method:
        case "xml":
            from relxml.xmlio.serialize.xml_method import XmlMethod

            return XmlMethod(parameters).serialize(items)
        case "xhtml" | "html":
            from relxml.xmlio.serialize.html_methods import HtmlMethod, XhtmlMethod

            method = HtmlMethod if parameters.method == "html" else XhtmlMethod
            return method(parameters).serialize(items)
        case "json":
            from relxml.xmlio.serialize.json_method import JsonMethod

            return JsonMethod(parameters).serialize(items)
        case "adaptive":
            from relxml.xmlio.serialize.adaptive_method import AdaptiveMethod

            return AdaptiveMethod(parameters).serialize(items)
    expand = expander(parameters)
    events = sequence_events(items, parameters.item_separator)
    return (expand(event[1]) for event in events if event[0] == TEXT)
