"""A `Result` as the command line reads it: as items of the data model, not as Python values."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from relxml.model.items import Item, Value
from relxml.model.node import ELEMENT, Node

if TYPE_CHECKING:
    from relxml import Result


class Items:
    """The items of a result, to be read once, and the query's serialization parameters."""

    def __init__(self, result: Result) -> None:
        self.serialization = result._serialization
        self._rest = filter(None, result._chunks())
        self._first = list(islice(self._rest, 2))

    def chunks(self) -> Iterator[Value]:
        """The items in parts, none of them empty. A column of stored nodes stays one."""
        return chain(self._first, self._rest)

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(self.chunks())

    @property
    def is_empty(self) -> bool:
        return not self._first

    @property
    def found_nothing(self) -> bool:
        """Whether the result is empty, or what `count`, `string` or `<a>{...}</a>` make of that."""
        items = list(islice(chain.from_iterable(self._first), 2))
        if len(items) != 1:
            return not items
        if isinstance(items[0], Node):
            return items[0].kind == ELEMENT and not any(True for _ in items[0].axis("child"))
        return items[0] in (0, "")
