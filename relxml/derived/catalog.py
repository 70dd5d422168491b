"""The definitions in `xml_derived`: making, listing, dropping and checking them.

A definition is stored as the JSON of what its user gave, never in a compiled form.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from relxml.derived.definition import Definition, quoted
from relxml.derived.side_table import KEY, SideTable
from relxml.derived.text_index import TextIndex
from relxml.errors import Error, StorageError
from relxml.store import full_text
from relxml.store.maintenance.check import MOST_PROBLEMS

if TYPE_CHECKING:
    from relxml.store.view import View
    from relxml.store.writer import Writer

TABLE = "table"
TEXT_INDEX = full_text.KIND
_MOST_COLUMNS = 1000
_RESERVED_PREFIXES = ("xml_", "pg_", "sqlite_", "pragma_")
_IS_TAKEN = """
SELECT type FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE
UNION ALL SELECT 'built-in table' FROM (
    SELECT name FROM pragma_module_list
    UNION ALL VALUES ('carray'), ('json_each'), ('json_tree'), ('jsonb_each'), ('jsonb_tree'))
WHERE name = ?1 COLLATE NOCASE"""
_FIND = (
    "SELECT id FROM xml_derived WHERE kind = ?1 AND (name = ?2 OR ?3 AND name = ?2 COLLATE NOCASE)"
)


class Table(NamedTuple):
    """A side table, as it was defined."""

    name: str
    rows: str
    columns: dict[str, str]
    namespaces: dict[str, str]


def definitions(view: View) -> list[Definition]:
    return [_compiled(*entry) for entry in _entries(view)]


def _entries(view: View) -> list[tuple[int, str, str, str]]:
    return view.fetch("SELECT id, kind, name, definition FROM xml_derived ORDER BY id")


@lru_cache(maxsize=256)
def _compiled(number: int, kind: str, name: str, text: str) -> Definition:
    if kind == TABLE:
        return SideTable(*_table(name, text))
    if kind == TEXT_INDEX:
        return TextIndex(number, name, json.loads(text)["namespaces"])
    raise StorageError(f"{name!r} is a {kind!r}, which this relxml cannot keep current: upgrade it")


def _table(name: str, text: str) -> Table:
    stored = json.loads(text)
    return Table(name, stored["rows"], dict(stored["columns"]), stored["namespaces"])


def tables(view: View) -> list[Table]:
    return [_table(name, text) for _, kind, name, text in _entries(view) if kind == TABLE]


def text_indexes(view: View) -> list[str]:
    return [name for _, kind, name, _ in _entries(view) if kind == TEXT_INDEX]


def problems(view: View) -> list[str]:
    """How the side tables and text indexes differ from fresh ones."""
    return list(islice(_problems(view), MOST_PROBLEMS))


def _problems(view: View) -> Iterator[str]:
    for entry in _entries(view):
        try:
            yield from _compiled(*entry).problems(view)
        except (Error, ValueError, KeyError) as error:
            yield f"the {entry[1]} {entry[2]!r} cannot be checked: {error}"


# Making and dropping


def create_table(
    writer: Writer,
    name: str,
    rows: str,
    columns: Mapping[str, str],
    namespaces: Mapping[str, str] | None,
) -> None:
    _check_name(name, "the name of a table")
    _check_text(rows, "the path of the rows")
    _check_columns(columns)
    if name.lower().startswith(_RESERVED_PREFIXES):
        reserved = ", ".join(_RESERVED_PREFIXES)
        raise Error(f"a table cannot be called {name!r}: names that begin {reserved} are reserved")
    if taken := writer.view.column(_IS_TAKEN, (name,)):
        raise Error(f"a table cannot be called {name!r}: the {taken[0]} of that name exists")
    if _find(writer, TABLE, name) is not None:
        raise Error(f"the table {name!r} is still defined; drop it first")
    members = {"rows": rows, "columns": list(columns.items())}
    _create(writer, TABLE, name, members, namespaces)


def create_text_index(writer: Writer, path: str, namespaces: Mapping[str, str] | None) -> None:
    _check_name(path, "the path of a text index")
    if _find(writer, TEXT_INDEX, path) is not None:
        raise Error(f"a text index on {path!r} exists already")
    _create(writer, TEXT_INDEX, path, {}, namespaces)


def _create(
    writer: Writer,
    kind: str,
    name: str,
    members: dict[str, Any],
    namespaces: Mapping[str, str] | None,
) -> None:
    text = json.dumps(members | {"namespaces": _checked_namespaces(namespaces)})
    number = writer.execute(
        "INSERT INTO xml_derived (kind, name, definition) VALUES (?, ?, ?) RETURNING id",
        (kind, name, text),
    ).get
    definition = _compiled(number, kind, name, text)
    writer.execute(definition.schema())
    definition.add_documents(writer, writer.view.collection())


def drop(writer: Writer, kind: str, name: str) -> None:
    """Needs nothing of the definition, so that one which can no longer be used can still go."""
    _check_name(name, f"the name of the {kind} to drop")
    number = _find(writer, kind, name)
    if number is None:
        names = [repr(each) for _, other, each, _ in _entries(writer.view) if other == kind]
        there = f"there is {', '.join(names)}" if names else "there is none"
        raise Error(f"no {kind} is defined as {name!r}; {there}")
    table = quoted(name) if kind == TABLE else full_text.table_name(number)
    writer.execute(f"DROP TABLE IF EXISTS {table}")
    writer.execute("DELETE FROM xml_derived WHERE id = ?", (number,))


def _find(writer: Writer, kind: str, name: str) -> int | None:
    found: int | None = writer.execute(_FIND, (kind, name, kind == TABLE)).get
    return found


def _check_text(text: object, role: str) -> None:
    if not isinstance(text, str):
        raise Error(f"{role} is a str, not {type(text).__name__}")


def _check_name(name: str, role: str) -> None:
    _check_text(name, role)
    if not name or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in name):
        raise Error(f"{name!r} cannot be {role}")


def _check_columns(columns: Mapping[str, str]) -> None:
    if not isinstance(columns, Mapping) or not 0 < len(columns) <= _MOST_COLUMNS:
        raise Error(f"the columns are a dict of 1 to {_MOST_COLUMNS} names and their expressions")
    # SQL ignores the case of ASCII letters in names, and of no others.
    owners = {KEY.encode(): f"{KEY!r}, which holds the id of the row's node"}
    for name, text in columns.items():
        _check_name(name, "the name of a column")
        _check_text(text, f"the expression of the column {name!r}")
        if (key := name.encode().lower()) in owners:
            raise Error(f"to SQL, the column {name!r} is the same as {owners[key]}")
        owners[key] = repr(name)


def _checked_namespaces(namespaces: Mapping[str, str] | None) -> dict[str, str]:
    if namespaces is not None and not isinstance(namespaces, Mapping):
        raise Error(f"namespaces is a dict, not {type(namespaces).__name__}")
    bindings = {prefix or "": uri for prefix, uri in (namespaces or {}).items()}
    for prefix, uri in bindings.items():
        _check_text(prefix, "a prefix")
        _check_text(uri, f"the URI of the prefix {prefix!r}")
    return bindings
