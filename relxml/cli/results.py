"""A `Result` as the command line reads it: as items of the data model, not as Python values."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from relxml.model.items import Item

if TYPE_CHECKING:
    from relxml import Result


class Items:
    """The items of a result, to be read once, and the query's serialization parameters."""

    def __init__(self, result: Result) -> None:
        self.serialization = result._serialization
        self._rest = iter(result._items())
        self._first = list(islice(self._rest, 2))

    def __iter__(self) -> Iterator[Item]:
        return chain(self._first, self._rest)

    @property
    def is_empty(self) -> bool:
        return not self._first

    @property
    def found_nothing(self) -> bool:
        """Whether the result is empty, or is what `count`, `exists` or `string` make of that."""
        return self.is_empty or (len(self._first) == 1 and self._first[0] in (0, ""))
