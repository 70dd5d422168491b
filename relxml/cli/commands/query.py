"""`relxml query` and `relxml explain`, on a database or straight on an XML file."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import relxml
from relxml.cli import options
from relxml.cli.command import UsageError, command, operand
from relxml.cli.files import check_distinct, is_database, open_database, rereadable, writing
from relxml.cli.namespaces import FileVocabulary, StoredVocabulary, Vocabulary
from relxml.cli.output import write_items, write_text
from relxml.cli.progress import progress_bar
from relxml.cli.results import Items
from relxml.cli.statements import Statement, file_roots, one_statement


class _Source:
    """What a database and an XML file can both do."""

    def __init__(
        self, query: Callable[..., Any], explain: Callable[..., str], vocabulary: Vocabulary
    ) -> None:
        self.query = query
        self.explain = explain
        self.vocabulary = vocabulary


@contextmanager
def _opened(source: str, statement: Statement, given: dict[str, Any]) -> Iterator[_Source]:
    reading = {name: given[name] for name in ("dtd", "external_entities", "limits")}
    running = {name: given[name] for name in ("variables", "timeout")}
    running["base_uri"] = statement.base_uri
    roots = file_roots([statement], given["file_roots"])
    if is_database(source):
        with open_database(source, readonly=True, file_roots=roots, limits=given["limits"]) as db:
            running["doc"] = given["doc"]
            yield _Source(
                partial(db.query, **running),
                partial(db.explain, **running),
                StoredVocabulary(db, given["doc"]),
            )
        return
    if given["doc"] is not None:
        raise UsageError("--doc names a document in a database, but this is not a database")
    from relxml.files import explain_file

    with rereadable(source) as path:
        running |= reading | {"file_roots": roots}

        def query(text: str, **more: Any) -> Any:
            with progress_bar(source) as progress:
                return relxml.query_file(path, text, progress=progress, **running, **more)

        explain = partial(explain_file, path, **running)
        yield _Source(query, explain, FileVocabulary(path, **reading))


@command(
    "DB-OR-XML (EXPR | -f FILE) [OPTION]...",
    operand("source", "DB-OR-XML"),
    *options.EXPRESSION,
    options.DOC,
    options.format_name("xml"),
    options.OUTPUT,
    *options.STATEMENT,
    *options.READING,
)
def query_command(
    source: str,
    expression: str | None,
    file: str | None,
    format_name: str,
    output: str | None,
    namespaces: dict[str, str],
    **given: Any,
) -> None:
    """Run XPath or XQuery on a database or an XML file.

    An XML file is not loaded, and may be larger than memory; - is standard input.

    Example:
      relxml query shop.db '//item[@id = $id]/name' --var id=i1
      relxml query shop.xml '//item' --format csv -o items.csv
    """
    statement = one_statement(source, expression, file)
    check_distinct(source, output)
    with _opened(source, statement, given) as opened, writing(output) as target:
        bindings = opened.vocabulary.namespaces(statement.text, namespaces)
        items = Items(opened.query(statement.text, namespaces=bindings))
        write_items(items, format_name, target)
        if items.found_nothing:
            sys.stdout.flush()
            opened.vocabulary.warn_of_trap(statement.text, namespaces)


@command(
    "DB-OR-XML (EXPR | -f FILE) [OPTION]...",
    operand("source", "DB-OR-XML"),
    *options.EXPRESSION,
    options.DOC,
    *options.STATEMENT,
    *options.READING,
)
def explain_command(
    source: str, expression: str | None, file: str | None, namespaces: dict[str, str], **given: Any
) -> None:
    """Show how a statement would run, without running it.

    For a database: the SQL, the indexes and the locks. For an XML file: the part that is kept.

    Example:
      relxml explain shop.db '//item[price < 10]/name'
    """
    statement = one_statement(source, expression, file)
    with _opened(source, statement, given) as opened, writing(None) as target:
        bindings = opened.vocabulary.namespaces(statement.text, namespaces)
        plan = opened.explain(statement.text, namespaces=bindings)
        write_text([plan.rstrip("\n") + "\n"], target)
