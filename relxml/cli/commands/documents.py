"""The commands that move whole documents: `load`, `list`, `export` and `drop`."""

from __future__ import annotations

import sys
from typing import Any

import relxml
from relxml.cli import options
from relxml.cli.command import UsageError, command, operand, option
from relxml.cli.files import check_distinct, open_database
from relxml.cli.messages import report
from relxml.cli.output import write_text
from relxml.cli.progress import progress_bar
from relxml.cli.statements import check_standard_input
from relxml.errors import Error, printable
from relxml.limits import Limits


@command(
    "DB SOURCE... [OPTION]...",
    options.DATABASE,
    operand("sources", "SOURCE", nargs="+"),
    option("--name", help="the name to store one document under; the default is its file's"),
    option("--replace", action="store_true", help="replace a document of the same name"),
    option(
        "--skip-bad",
        action="store_true",
        help="store the other files of a folder, glob or archive if some fail",
    ),
    *options.READING,
    options.LIMITS,
)
def load_command(
    database: str,
    sources: list[str],
    name: str | None,
    skip_bad: bool,
    limits: Limits,
    **given: Any,
) -> int:
    """Store XML documents in a database, which is created if need be.

    A SOURCE is a file (plain, .gz, .bz2 or .xz), a folder, a glob, a zip or tar archive, or - for
    standard input. Each is stored whole or not at all; one that fails does not stop the others.

    Example:
      relxml load shop.db shop.xml
      relxml load shop.db shop.xml --name spare --replace
    """
    from relxml.xmlio.sources import is_many

    if name is not None and (len(sources) > 1 or is_many(sources[0])):
        raise UsageError("--name needs a single document")
    if name is None and "-" in sources:
        raise UsageError("a document from standard input needs --name")
    check_standard_input(*sources)
    failures: list[Error] = []
    with relxml.connect(database, limits=limits) as db:
        for source in sources:
            reported = len(failures)
            try:
                with progress_bar(source) as progress:
                    if is_many(source):
                        on_error = failures.append if skip_bad else None
                        db.load_all(source, progress=progress, on_error=on_error, **given)
                    else:
                        file = sys.stdin.buffer if source == "-" else source
                        db.load(file, name, progress=progress, **given)
            except (relxml.DocumentError, relxml.LimitError) as error:
                failures.append(error.with_traceback(None))
            for failure in failures[reported:]:
                report(failure)
    return 1 if failures else 0


@command("DB", options.DATABASE)
def list_command(database: str) -> None:
    """List the names of the stored documents.

    Example:
      relxml list shop.db
    """
    with open_database(database, readonly=True) as db:
        for name in db.documents():
            print(printable(name))


@command("DB NAME [-o OUT]", options.DATABASE, operand("name", "NAME"), options.OUTPUT)
def export_command(database: str, name: str, output: str | None) -> None:
    """Write a stored document as XML.

    Example:
      relxml export shop.db shop.xml -o copy.xml
    """
    check_distinct(database, output)
    with open_database(database, readonly=True) as db:
        if output not in (None, "-"):
            db.export(name, output)
        elif sys.stdout.isatty():
            db.export(name, _Terminal())
            print()
        else:
            db.export(name, sys.stdout.buffer)


class _Terminal:
    def write(self, piece: bytes) -> None:
        write_text([piece.decode()], sys.stdout.buffer)


@command("DB NAME...", options.DATABASE, operand("names", "NAME", nargs="+"))
def drop_command(database: str, names: list[str]) -> None:
    """Remove documents from a database.

    Example:
      relxml drop shop.db shop.xml
    """
    with open_database(database) as db:
        stored = set(db.documents())
        # The unknown names go first, so that a mistyped one fails before anything is removed.
        for name in sorted(dict.fromkeys(names), key=stored.__contains__):
            db.drop(name)
