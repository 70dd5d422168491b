"""The JSON output method. Whatever JSON cannot hold is an error, never dropped or guessed at."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from relxml.errors import QueryError
from relxml.model.arrays import Array
from relxml.model.atomic import is_atomic, is_numeric, to_string
from relxml.model.items import Item
from relxml.model.maps import Map
from relxml.model.node import Node
from relxml.xmlio.serialize import serialize
from relxml.xmlio.serialize.characters import expander, normalized
from relxml.xmlio.serialize.indentation import line_break
from relxml.xmlio.serialize.nesting import Nested, flatten
from relxml.xmlio.serialize.parameters import Parameters

_SHORT_ESCAPES = dict(zip('"\\/\b\f\n\r\t', '"\\/bfnrt', strict=True))
_ESCAPED = re.compile('["\\\\/\x00-\x1f\x7f-\x9f]')


def _escape_character(character: str) -> str:
    if character in _SHORT_ESCAPES:
        return "\\" + _SHORT_ESCAPES[character]
    units = character.encode("utf-16-be", "surrogatepass").hex(" ", 2).upper()
    return "".join(f"\\u{unit}" for unit in units.split())


def _escape(text: str) -> str:
    return _ESCAPED.sub(lambda found: _escape_character(found[0]), text)


class JsonMethod:
    """Writes one JSON text."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.expand = expander(parameters, _escape, _escape_character)
        method = parameters.json_node_output_method
        self.node_parameters = {} if method == "xml" else {"method": method}

    def serialize(self, items: Iterable[Item]) -> Iterator[str]:
        return flatten(iter([self._value(items, 0)]))

    def _value(self, items: Iterable[Item], depth: int) -> str | Nested:
        first = list(islice(items, 2))
        if not first:
            return "null"
        if len(first) > 1:
            raise QueryError(
                "SERE0023", "JSON has no sequence of several items; put them in an array { ... }"
            )
        item = first[0]
        if isinstance(item, Map):
            return self._container("{", self._entries(item), "}", depth)
        if isinstance(item, Array):
            return self._container("[", (("", member) for member in item.members), "]", depth)
        return self._leaf(item)

    def _leaf(self, item: Item) -> str:
        if isinstance(item, Node):
            return self._string(serialize([item], self.node_parameters))
        if not is_atomic(item):
            raise QueryError("SERE0021", "a function cannot be written as JSON")
        text = to_string(item)
        if is_numeric(item) and text in ("NaN", "INF", "-INF"):
            raise QueryError("SERE0020", f"JSON has no number {text}")
        return text if is_numeric(item) or isinstance(item, bool) else self._string(text)

    def _string(self, text: str) -> str:
        return f'"{self.expand(text)}"'

    def _entries(self, entries: Map) -> Iterator[tuple[str, Iterable[Item]]]:
        colon = ": " if self.parameters.indent else ":"
        seen = set()
        for key, value in entries.items():
            text = to_string(key)
            name = normalized(text, self.parameters)
            if name in seen and not self.parameters.allow_duplicate_names:
                raise QueryError("SERE0022", f"two keys of a map are both written as {name!r}")
            seen.add(name)
            yield self._string(text) + colon, value

    def _container(
        self, opening: str, members: Iterable[tuple[str, Iterable[Item]]], closing: str, depth: int
    ) -> Nested:
        indented = self.parameters.indent
        inner = line_break(depth + 1) if indented else ""
        comma = ""
        yield opening
        for label, value in members:
            yield comma + inner + label
            yield self._value(value, depth + 1)
            comma = ","
        yield line_break(depth) + closing if indented and comma else closing
