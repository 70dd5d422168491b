"""`relxml update` changes a database, and `relxml edit` an XML file."""

from __future__ import annotations

import os
import sys
from typing import Any

import relxml
from relxml.cli import options
from relxml.cli.command import UsageError, command, operand, option
from relxml.cli.files import is_database, open_database, rereadable
from relxml.cli.namespaces import FileVocabulary, StoredVocabulary
from relxml.cli.progress import progress_bar
from relxml.cli.statements import (
    Statement,
    check_standard_input,
    file_roots,
    one_statement,
    read_statement,
)
from relxml.limits import Limits


@command(
    "DB (EXPR | -f FILE) [OPTION]...",
    options.DATABASE,
    *options.EXPRESSION,
    options.DOC,
    *options.STATEMENT,
)
def update_command(
    database: str,
    expression: str | None,
    file: str | None,
    namespaces: dict[str, str],
    limits: Limits,
    **given: Any,
) -> None:
    """Run one XQuery Update statement on a database, atomically.

    Example:
      relxml update shop.db 'replace value of node //item[@id = "i1"]/price with 12'
    """
    statement = one_statement(database, expression, file)
    roots = file_roots([statement], given.pop("file_roots"))
    with open_database(database, file_roots=roots, limits=limits) as db:
        bindings = StoredVocabulary(db, given["doc"]).prepare([statement.text], namespaces)
        db.update(statement.text, namespaces=bindings, base_uri=statement.base_uri, **given)
        if db.in_transaction:
            raise relxml.TransactionError("a BEGIN has no COMMIT, so its updates were rolled back")


def _expression(text: str) -> tuple[str, None]:
    return text, None


def _file(path: str) -> tuple[None, str]:
    return None, path


def _check_edit_usage(
    source: str, has_statements: bool, output: str | None, in_place: bool
) -> None:
    if not has_statements:
        raise UsageError("give at least one -e EXPR or -f FILE")
    if in_place == (output is not None):
        raise UsageError("give either -o OUT or --in-place")
    if in_place and (source == "-" or (os.path.exists(source) and not os.path.isfile(source))):
        raise UsageError("only a file can be edited in place; use -o OUT")
    if is_database(source):
        raise UsageError("this is a database; change it with `relxml update`")


@command(
    "XML (-e EXPR | -f FILE)... (-o OUT | --in-place) [OPTION]...",
    operand("source", "XML"),
    option(
        "-e",
        dest="updates",
        metavar="EXPR",
        type=_expression,
        action="append",
        default=[],
        help="an update statement",
    ),
    option(
        "-f",
        "--file",
        dest="updates",
        metavar="FILE",
        type=_file,
        action="append",
        help="a file that holds one",
    ),
    options.OUTPUT,
    option("--in-place", action="store_true", help="replace XML itself, only on success"),
    *options.STATEMENT,
    *options.READING,
)
def edit_command(
    source: str,
    updates: list[tuple[str, None] | tuple[None, str]],
    output: str | None,
    in_place: bool,
    namespaces: dict[str, str],
    **given: Any,
) -> None:
    """Update an XML file of any size, leaving every other byte as it was.

    The statements run in the order given. As XML or OUT, - is standard input or output.

    Example:
      relxml edit shop.xml -e 'delete nodes //item[price > 100]' -o cheap.xml
    """
    _check_edit_usage(source, bool(updates), output, in_place)
    check_standard_input(source, *(file for _, file in updates if file))
    statements = [
        Statement(text or "") if file is None else read_statement(file) for text, file in updates
    ]
    texts = [statement.text for statement in statements]
    reading = {name: given[name] for name in ("dtd", "external_entities", "limits")}
    given["file_roots"] = file_roots(statements, given["file_roots"])
    with rereadable(source) as path:
        bindings = FileVocabulary(path, **reading).prepare(texts, namespaces)
        with progress_bar(source) as progress:
            relxml.edit_file(
                path,
                texts,
                sys.stdout.buffer if output == "-" else output,
                namespaces=bindings,
                base_uri=next((each for each in statements if each.path), statements[0]).base_uri,
                progress=progress,
                **given,
            )
