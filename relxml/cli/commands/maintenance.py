"""The commands that look after a database file: `check`, `vacuum`, `backup` and `locks`."""

from __future__ import annotations

import sys

import click

from relxml.cli import options
from relxml.cli.files import check_distinct, open_database
from relxml.cli.output import write_records
from relxml.errors import printable


@click.command("check")
@options.database_argument
def check_command(database: str) -> None:
    """Verify the stored structure: print "ok", or each problem and fail.

    \b
    Example:
      relxml check shop.db
    """
    with open_database(database, readonly=True) as db:
        problems = db.check()
    for line in problems or ["ok"]:
        print(printable(str(line)))
    if problems:
        raise click.ClickException(f"{printable(database)} is damaged")


@click.command("vacuum")
@options.database_argument
def vacuum_command(database: str) -> None:
    """Give a database's free space back to the file system.

    \b
    Example:
      relxml vacuum shop.db
    """
    with open_database(database) as db:
        db.vacuum()


@click.command("backup")
@options.database_argument
@click.argument("target", metavar="OUT")
def backup_command(database: str, target: str) -> None:
    """Copy a database, even while it is in use.

    \b
    Example:
      relxml backup shop.db monday.db
    """
    check_distinct(database, target)
    with open_database(database, readonly=True) as db:
        db.backup(target)


@click.command("locks")
@options.database_argument
@options.format_option("table", options.RECORD_FORMATS)
def locks_command(database: str, format_name: str) -> None:
    """List the transactions that hold locks or wait for them.

    \b
    Example:
      relxml locks shop.db
    """
    with open_database(database) as db:
        locks = [lock._asdict() for lock in db.locks()]
    write_records(locks, format_name, sys.stdout.buffer)
