"""The commands that move whole documents: `load`, `list`, `export` and `drop`."""

from __future__ import annotations

import sys
from typing import Any

import click

import relxml
from relxml.cli import options
from relxml.cli.files import check_distinct, open_database
from relxml.cli.progress import progress_bar
from relxml.errors import printable
from relxml.limits import Limits


@click.command("load")
@options.database_argument
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--name", help="The name to store one document under. The default is its file's.")
@click.option("--replace", is_flag=True, help="Replace a document of the same name.")
@options.reading_options
@options.limit_option
def load_command(
    database: str, sources: tuple[str, ...], name: str | None, limits: Limits, **given: Any
) -> None:
    """Store XML documents in a database, which is created if need be.

    A SOURCE is a file (plain, .gz, .bz2 or .xz), a folder, a glob, a zip or tar archive, or - for
    standard input. One that fails is reported, and the others are still loaded.

    \b
    Example:
      relxml load shop.db shop.xml
      relxml load shop.db shop.xml --name spare --replace
    """
    from relxml.xmlio.sources import is_many

    if name is not None and (len(sources) > 1 or is_many(sources[0])):
        raise click.UsageError("--name needs a single document")
    if name is None and "-" in sources:
        raise click.UsageError("a document from standard input needs --name")
    failed = False
    with relxml.connect(database, limits=limits) as db:
        for source in sources:
            try:
                with progress_bar(source) as progress:
                    if is_many(source):
                        db.load_all(source, progress=progress, **given)
                    else:
                        file = sys.stdin.buffer if source == "-" else source
                        db.load(file, name, progress=progress, **given)
            except (relxml.DocumentError, relxml.LimitError) as error:
                click.ClickException(str(error)).show()
                failed = True
    if failed:
        raise click.exceptions.Exit(1)


@click.command("list")
@options.database_argument
def list_command(database: str) -> None:
    """List the names of the stored documents.

    \b
    Example:
      relxml list shop.db
    """
    with open_database(database, readonly=True) as db:
        for name in db.documents():
            print(printable(name))


@click.command("export")
@options.database_argument
@click.argument("name")
@options.output_option
def export_command(database: str, name: str, output: str | None) -> None:
    """Write a stored document as XML.

    \b
    Example:
      relxml export shop.db shop.xml -o copy.xml
    """
    check_distinct(database, output)
    with open_database(database, readonly=True) as db:
        db.export(name, sys.stdout.buffer if output is None or output == "-" else output)


@click.command("drop")
@options.database_argument
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
def drop_command(database: str, names: tuple[str, ...]) -> None:
    """Remove documents from a database.

    \b
    Example:
      relxml drop shop.db shop.xml
    """
    with open_database(database) as db:
        for name in names:
            db.drop(name)
