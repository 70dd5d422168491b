"""`relxml update` changes a database, and `relxml edit` an XML file."""

from __future__ import annotations

import os
import sys
from typing import Any

import click

import relxml
from relxml.cli import options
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


@click.command("update")
@options.database_argument
@options.expression_arguments
@options.doc_option
@options.statement_options
def update_command(
    database: str,
    expression: str | None,
    file: str | None,
    namespaces: dict[str, str],
    limits: Limits,
    **given: Any,
) -> None:
    """Run one XQuery Update statement on a database, atomically.

    \b
    Example:
      relxml update shop.db 'replace value of node //item[@id = "i1"]/price with 12'
    """
    statement = one_statement(database, expression, file)
    roots = file_roots([statement], given.pop("file_roots"))
    with open_database(database, file_roots=roots, limits=limits) as db:
        bindings = StoredVocabulary(db, given["doc"]).prepare([statement.text], namespaces)
        db.update(statement.text, namespaces=bindings, base_uri=statement.base_uri, **given)


class _OrderedCommand(click.Command):
    """Notes the order in which options were given, which click keeps only within each option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, order = self.make_parser(ctx).parse_args(list(args))
        ctx.meta[__name__] = [parameter.name for parameter in order]
        return super().parse_args(ctx, args)


def _in_order(expressions: tuple[str, ...], files: tuple[str, ...]) -> list[Statement]:
    pending = {"expressions": map(Statement, expressions), "files": map(read_statement, files)}
    order = click.get_current_context().meta[__name__]
    return [next(pending[name]) for name in order if name in pending]


def _check_edit_usage(
    source: str, has_statements: bool, output: str | None, in_place: bool
) -> None:
    if not has_statements:
        raise click.UsageError("give at least one -e EXPR or -f FILE")
    if in_place == (output is not None):
        raise click.UsageError("give either -o OUT or --in-place")
    if in_place and (source == "-" or (os.path.exists(source) and not os.path.isfile(source))):
        raise click.UsageError("only a file can be edited in place; use -o OUT")
    if is_database(source):
        raise click.UsageError("this is a database; change it with `relxml update`")


@click.command("edit", cls=_OrderedCommand)
@click.argument("source", metavar="XML")
@click.option("-e", "expressions", metavar="EXPR", multiple=True, help="An update statement.")
@click.option("-f", "--file", "files", metavar="FILE", multiple=True, help="A file that holds one.")
@options.output_option
@click.option("--in-place", is_flag=True, help="Replace XML itself, only on success.")
@options.statement_options
@options.reading_options
def edit_command(
    source: str,
    expressions: tuple[str, ...],
    files: tuple[str, ...],
    output: str | None,
    in_place: bool,
    namespaces: dict[str, str],
    **given: Any,
) -> None:
    """Update an XML file of any size, leaving every other byte as it was.

    The statements run in the order given. As XML or OUT, - is standard input or output.

    \b
    Example:
      relxml edit shop.xml -e 'delete nodes //item[price > 100]' -o cheap.xml
    """
    _check_edit_usage(source, bool(expressions or files), output, in_place)
    check_standard_input(source, *files)
    statements = _in_order(expressions, files)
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
