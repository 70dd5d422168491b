"""A side table: a plain SQLite table with a column for each expression on the node of a row."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from relxml.derived.definition import Definition, quoted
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
_INTEGERS = range(-(1 << 63), 1 << 63)


class SideTable(Definition):
    def __init__(
        self, name: str, rows: str, columns: Mapping[str, str], namespaces: Mapping[str, str]
    ) -> None:
        label = f"the table {name!r}"
        super().__init__(label, rows, namespaces, quoted(name), KEY, list(map(quoted, columns)))
        self._expressions: list[tuple[str, Expression]] = []
        for column, text in columns.items():
            with self.analysing(f"its column {column!r}"):
                program = parsed(text, namespaces)
                self.add_column(program.body)
                if focus_use(program.body) is FocusUse.POSITION:
                    raise Refusal("it reads the position of the row, which any insert could shift")
                self._expressions.append((column, _on_each(program)))

    def schema(self) -> str:
        # Without a declared type, SQLite keeps each value as it is given: "007" stays text.
        return f"CREATE TABLE {self.table} ({', '.join(self.columns)}, {KEY} INTEGER PRIMARY KEY)"

    def values(self, column: int, rows: Nodes) -> list[Any]:
        name, evaluate = self._expressions[column]
        try:
            return [_cell(atomize(each.members[0])) for each in evaluate(rows)]
        except QueryError as error:
            if len(rows) == 1:
                error.description = (
                    f"its column {name!r} fails on {_place(rows)}: {error.description}"
                )
                raise
        # Halving finds the row that is at fault.
        half = len(rows) // 2
        return self.values(column, rows[:half]) + self.values(column, rows[half:])


def _on_each(program: ast.Program) -> Expression:
    """`for $row in $nodes return [$row ! body]`"""
    row = ast.Variable(QName("", "row"))
    value = ast.SquareArray([ast.SimpleMap(ast.VariableRef(row), program.body)])
    return Expression(program, ast.Flwor([ast.For(row, given_nodes())], value))


def _place(row: Nodes) -> str:
    [place] = _on_each(parsed("path() || ' of ' || document-uri(root())", {}))(row)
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
