"""The commands for what a database derives from its documents: `table` and `index`."""

from __future__ import annotations

import sys

from relxml.cli import options
from relxml.cli.command import UsageError, command, operand, option
from relxml.cli.files import open_database
from relxml.cli.namespaces import StoredVocabulary
from relxml.cli.output import write_records
from relxml.errors import printable


@command(
    "DB [NAME ROWS COLUMN=EXPR... | NAME --drop] [OPTION]...",
    options.DATABASE,
    operand("name", "NAME", nargs="?"),
    operand("rows", "ROWS", nargs="?"),
    operand("columns", "COLUMN=EXPR", nargs="*", type=options.pair, default=[]),
    option("--drop", action="store_true", help="remove the table NAME"),
    options.NAMESPACES,
)
def table_command(
    database: str,
    name: str | None,
    rows: str | None,
    columns: list[tuple[str, str]],
    drop: bool,
    namespaces: dict[str, str],
) -> None:
    """Create, list or drop side tables: SQL tables that follow the XML.

    The table NAME gets a row for each node of the path ROWS, and each EXPR is evaluated on that
    node. With DB alone, the tables are listed.

    Example:
      relxml table shop.db items //item id=@id name=name 'price=number(price)'
      relxml table shop.db
      relxml table shop.db items --drop
    """
    if drop and (name is None or rows is not None):
        raise UsageError("--drop takes a NAME and nothing else")
    if name is not None and not drop and not columns:
        raise UsageError("a new table needs NAME, ROWS and at least one COLUMN=EXPR")
    expressions = dict(columns)
    if len(expressions) < len(columns):
        raise UsageError("two columns have the same name")
    with open_database(database, readonly=name is None) as db:
        if name is None:
            tables = [{"name": t.name, "rows": t.rows, "columns": t.columns} for t in db.tables()]
            write_records(tables, "table", sys.stdout.buffer)
        elif rows is None:
            db.drop_table(name)
        else:
            bindings = StoredVocabulary(db, None).prepare([rows, *expressions.values()], namespaces)
            db.create_table(name, rows, expressions, namespaces=bindings)


@command(
    "DB [PATH [--drop]] [OPTION]...",
    options.DATABASE,
    operand("path", "PATH", nargs="?"),
    option("--drop", action="store_true", help="remove the index on PATH"),
    options.NAMESPACES,
)
def index_command(database: str, path: str | None, drop: bool, namespaces: dict[str, str]) -> None:
    """Create, list or drop full-text indexes, which ft:search reads.

    The index holds the elements that PATH selects. With DB alone, the indexes are listed.

    Example:
      relxml index shop.db //item/name
      relxml query shop.db 'ft:search("green tea")'
      relxml index shop.db //item/name --drop
    """
    if drop and path is None:
        raise UsageError("--drop needs the PATH of the index")
    with open_database(database, readonly=path is None) as db:
        if path is None:
            for indexed in db.text_indexes():
                print(printable(str(indexed)))
        elif drop:
            db.drop_text_index(path)
        else:
            bindings = StoredVocabulary(db, None).prepare([path], namespaces)
            db.create_text_index(path, namespaces=bindings)
