"""A side table: a plain SQLite table with a column for each expression on the node of a row."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from relxml.derived.definition import Definition, Record, quoted
from relxml.derived.expression import Expression, Refusal, given_nodes, parsed
from relxml.errors import QueryError, printable
from relxml.model.atomic import to_string
from relxml.model.atomize import atomize
from relxml.model.items import Item, Value
from relxml.model.qname import QName
from relxml.runtime.analysis import FocusUse, focus_use
from relxml.store.columns import Nodes
from relxml.syntax import ast

KEY = "xml_node"
_CACHED_EXPRESSIONS = 64
_INTEGERS = range(-(1 << 63), 1 << 63)


class SideTable(Definition):
    def __init__(
        self, name: str, rows: str, columns: Mapping[str, str], namespaces: Mapping[str, str]
    ) -> None:
        label = f"the table {name!r}"
        super().__init__(label, rows, namespaces, quoted(name), KEY, list(map(quoted, columns)))
        self._names = list(columns)
        self._programs: list[ast.Program] = []
        self._expression = lru_cache(_CACHED_EXPRESSIONS)(self._compile)
        for column, text in columns.items():
            with self.analysing(f"its column {column!r}"):
                program = parsed(text, namespaces)
                self.add_column(program.body)
                if focus_use(program.body) is FocusUse.POSITION:
                    raise Refusal("it reads the position of the row, which any insert could shift")
                self._programs.append(program)

    def schema(self) -> str:
        # Without a declared type, SQLite keeps each value as it is given: "007" stays text.
        return f"CREATE TABLE {self.table} ({', '.join(self.columns)}, {KEY} INTEGER PRIMARY KEY)"

    def _compile(self, *columns: int) -> Expression:
        return _on_each([self._programs[column] for column in columns])

    def values(self, columns: Sequence[int], rows: Nodes) -> list[Record]:
        try:
            arrays = self._expression(*columns)(rows)
            return [tuple([_cell(atomize(value)) for value in each.members]) for each in arrays]
        except QueryError as error:
            if len(rows) == len(columns) == 1:
                cell = f"its column {self._names[columns[0]]!r} fails on {_place(rows)}"
                error.description = f"{cell}: {error.description}"
                raise
        # Smaller parts find the row and the column that are at fault.
        if half := len(rows) // 2:
            return self.values(columns, rows[:half]) + self.values(columns, rows[half:])
        return [tuple(self.values([column], rows)[0][0] for column in columns)]


def _on_each(programs: list[ast.Program]) -> Expression:
    """`for $row in $nodes return [$row ! body, $row ! body, ...]`"""
    row = ast.Variable(QName("", "row"))
    cells = ast.SquareArray([ast.SimpleMap(ast.VariableRef(row), each.body) for each in programs])
    return Expression(programs[0], ast.Flwor([ast.For(row, given_nodes())], cells))


def _place(row: Nodes) -> str:
    [place] = _on_each([parsed("path() || ' of ' || document-uri(root())", {})])(row)
    return printable(place.members[0][0].replace("Q{}", ""))


def _cell(atomics: Value) -> Any:
    if len(atomics) > 1:
        members = [to_string(a) if isinstance(a, bytes) else _sql_value(a) for a in atomics]
        return json.dumps(
            list(map(_json_value, members)), ensure_ascii=False, separators=(",", ":")
        )
    return _sql_value(atomics[0]) if atomics else None


def _json_value(value: Any) -> Any:
    return to_string(value) if value in (float("inf"), float("-inf")) else value


def _sql_value(item: Item) -> Any:
    if isinstance(item, str):
        return str(item)
    if isinstance(item, float):
        return float(item) if item == item else None
    if isinstance(item, Decimal) and item != item.to_integral_value():
        return float(item)
    if isinstance(item, int | Decimal) and int(item) in _INTEGERS:
        return int(item)
    return bytes(item) if isinstance(item, bytes) else to_string(item)
