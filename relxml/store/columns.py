"""Many stored nodes as columns, so that no Python object is made for a node nobody looks at."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress, islice, repeat
from operator import add, lt
from typing import TYPE_CHECKING, Any, overload

from relxml.model.items import Item, Untyped
from relxml.model.node import ATTRIBUTE, COMMENT, PROCESSING_INSTRUCTION, TEXT
from relxml.store import markup, subtrees
from relxml.store.axes.reach import Paths, paths_with
from relxml.store.guide import LEVEL_BITS
from relxml.store.node import StoredNode
from relxml.store.rows import FIRST_TEXT, SELF, TAIL, Row

if TYPE_CHECKING:
    from relxml.store.view import View

_NODES_AT_ONCE = 512
_ROWS_KEPT = 16


class Nodes(Sequence[StoredNode]):
    """Stored nodes by position, in any order. Other columns are fetched when first asked for."""

    __slots__ = ("_ends", "_paths", "_rows", "_sizes", "_strings", "navigator", "pres", "sides")

    def __init__(
        self,
        view: View,
        pres: list[int],
        *,
        sides: list[int] | None = None,
        sizes: list[int] | None = None,
        strings: list[str] | None = None,
        paths: Paths | None = None,
    ) -> None:
        self.navigator = view
        self.pres = pres
        self.sides = sides
        """`None` if every node is a row itself, which is to say that none is text."""
        self._sizes = sizes
        self._ends: list[int] | None = None
        self._rows: list[Row] | None = None
        """Kept only where they are few and were at hand."""
        self._strings = strings
        self._paths = paths

    @classmethod
    def of(cls, view: View, nodes: Sequence[StoredNode]) -> Nodes:
        if isinstance(nodes, Nodes):
            return nodes
        return cls.of_rows(view, [node.row for node in nodes], [node.side for node in nodes])

    @classmethod
    def of_rows(cls, view: View, rows: Sequence[Row], sides: list[int] | None = None) -> Nodes:
        keys = {row.name << LEVEL_BITS | row.level for row in rows}
        nodes = cls(
            view,
            [row.pre for row in rows],
            sides=sides if sides and any(sides) else None,
            sizes=[row.size for row in rows],
            paths=paths_with(view.guide, keys),
        )
        nodes._rows = list(rows) if len(rows) <= _ROWS_KEPT else None
        return nodes

    @classmethod
    def join(cls, view: View, parts: Sequence[Nodes]) -> Nodes:
        """The nodes of one part after those of the other."""
        parts = [part for part in parts if part.pres]
        if len(parts) == 1:
            return parts[0]
        joined = cls(view, [pre for part in parts for pre in part.pres])
        if any(part.sides for part in parts):
            joined.sides = [side for part in parts for side in part.all_sides()]
        if all(part._sizes is not None for part in parts):
            joined._sizes = [size for part in parts for size in part.sizes()]
        if all(part._strings is not None for part in parts):
            joined._strings = [text for part in parts for text in part.strings()]
        if all(part._paths is not None for part in parts):
            joined._paths = frozenset().union(*(part.paths() for part in parts))
        return joined

    def take(self, indexes: Sequence[int], paths: Paths | None = None) -> Nodes:
        """The nodes at these indexes, which may be known to lie on fewer `paths`."""

        def taken(column: list[Any] | None) -> Any:
            if column is not None and type(indexes) is range and indexes.step == 1:
                return column[indexes.start : indexes.stop]
            return None if column is None else list(map(column.__getitem__, indexes))

        pres, sides = taken(self.pres), taken(self.sides)
        nodes = Nodes(
            self.navigator,
            pres,
            sides=sides if sides and any(sides) else None,
            sizes=taken(self._sizes),
            strings=taken(self._strings),
            paths=self._paths if paths is None else paths,
        )
        nodes._rows = taken(self._rows)
        return nodes

    def portions(self, size: int = 16384) -> Iterator[Nodes]:
        """The nodes in order, at most `size` at a time."""
        count = len(self.pres)
        for start in range(0, count, size):
            yield self if count <= size else self.take(range(start, min(count, start + size)))

    def where(self, flags: Sequence[Any]) -> Nodes:
        return self.take(list(compress(range(len(self.pres)), flags)))

    def on_side(self, side: int) -> Nodes:
        """The text nodes that make up the whole string values of these rows."""
        sides = [side] * len(self.pres) or None
        return Nodes(
            self.navigator,
            self.pres,
            sides=sides,
            sizes=self._sizes,
            strings=self._strings,
            paths=self._paths,
        )

    # Columns

    def all_sides(self) -> list[int]:
        return self.sides or [SELF] * len(self.pres)

    def sizes(self) -> list[int]:
        if self._sizes is None:
            self._sizes = self.navigator.at(self.pres, "s.size")
        return self._sizes

    def ends(self) -> list[int]:
        if self._ends is None:
            self._ends = list(map(add, self.pres, self.sizes()))
        return self._ends

    def span(self) -> tuple[int, int] | None:
        """The positions between which these nodes and all below them lie, if there are any."""
        return (min(self.pres), max(self.ends())) if self.pres else None

    def rows(self) -> list[Row]:
        return self.navigator.rows_at(self.pres) if self._rows is None else self._rows

    def index_keys(self) -> list[int]:
        """The name and level of each node's row, as made by `guide.index_key`."""
        return self.navigator.at(self.pres, f"s.name << {LEVEL_BITS} | s.level")

    def paths(self) -> Paths:
        """Paths of the guide, among which is that of every node's row."""
        if self._paths is None:
            self._paths = paths_with(self.navigator.guide, self.index_keys())
        return self._paths

    def kinds(self) -> set[str]:
        """Kinds, among which is that of every node."""
        if self.sides and all(self.sides):
            return {TEXT}
        kinds = {self.navigator.guide.kinds[path.name] for path in self.paths()}
        return kinds | {TEXT} if self.sides else kinds

    def ids(self) -> list[int]:
        if self.sides is None and self._rows is None:
            return self.navigator.at(self.pres, "coalesce(s.id, s.rid) << 2")
        return list(map(Row.node_id, self.rows(), self.all_sides()))

    def strings(self) -> list[str]:
        """The string value of each node."""
        if self._strings is None:
            self._strings = self._read_strings()
        return self._strings

    def _read_strings(self) -> list[str]:
        view = self.navigator
        if self.sides is not None and len(set(self.sides)) > 1:
            strings = [""] * len(self.pres)
            for side in set(self.sides):
                indexes = [index for index, each in enumerate(self.sides) if each == side]
                for index, text in zip(indexes, self.take(indexes).strings(), strict=True):
                    strings[index] = text
            return strings
        if self.sides is not None and self.sides[0] == TAIL:
            return view.at(self.pres, "s.tail")
        if self.sides is not None or (self._paths and view.guide.are_leaves(self._paths)):
            return view.at(self.pres, "coalesce(s.text, '')")
        # A number in place of the text says that the value is spread over that many slots.
        values = view.at(self.pres, "iif(s.size > s.head, s.size, coalesce(s.text, ''))")
        branches = [index for index, value in enumerate(values) if value.__class__ is int]
        lows = [self.pres[index] for index in branches]
        highs = [self.pres[index] + values[index] for index in branches]
        for index, value in zip(branches, subtrees.string_values(view, lows, highs), strict=True):
            values[index] = value
        return values

    def is_untyped(self) -> bool:
        """Whether the typed value of every node is an `xs:untypedAtomic`."""
        return self.kinds().isdisjoint((COMMENT, PROCESSING_INSTRUCTION))

    def atomized(self) -> list[Item]:
        if self.is_untyped():
            return list(map(Untyped, self.strings()))
        return [node.typed_value() for node in self]

    def joined_markup(self, separator: str = "") -> Iterator[str] | None:
        """These nodes as XML with `separator` between them; `None` if one may be an attribute."""
        return None if ATTRIBUTE in self.kinds() else markup.joined(self, separator)

    # Order

    def order_keys(self) -> list[int]:
        """Numbers that sort these nodes, among themselves, in document order."""
        if self.sides is None or set(self.sides) == {FIRST_TEXT}:
            return self.pres
        return list(map(Row.order, self.rows(), self.sides))

    def in_document_order(self) -> Nodes:
        """These nodes sorted, without duplicates."""
        keys = self.order_keys()
        if all(map(lt, keys, islice(keys, 1, None))):
            return self
        index_of = dict(zip(keys, range(len(keys)), strict=True))
        return self.take(list(map(index_of.__getitem__, sorted(index_of))))

    # The Sequence protocol

    def __len__(self) -> int:
        return len(self.pres)

    @overload
    def __getitem__(self, index: int) -> StoredNode: ...
    @overload
    def __getitem__(self, index: slice) -> Nodes: ...
    def __getitem__(self, index: int | slice) -> StoredNode | Nodes:
        if isinstance(index, slice):
            return self.take(range(len(self.pres))[index])
        row = self.navigator.rows_at([self.pres[index]])[0]
        return StoredNode(self.navigator, row, self.sides[index] if self.sides else SELF)

    def __iter__(self) -> Iterator[StoredNode]:
        view = self.navigator
        for start in range(0, len(self.pres), _NODES_AT_ONCE):
            stop = start + _NODES_AT_ONCE
            sides = self.sides[start:stop] if self.sides else repeat(SELF)
            yield from map(StoredNode, repeat(view), view.rows_at(self.pres[start:stop]), sides)

    def __reversed__(self) -> Iterator[StoredNode]:
        return iter(self[::-1])
