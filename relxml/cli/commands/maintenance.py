"""The commands that look after a database file: `check`, `vacuum`, `backup` and `locks`."""

from __future__ import annotations

import os
import sys

from relxml.cli import options
from relxml.cli.command import UsageError, command, operand
from relxml.cli.files import check_distinct, is_database, open_database
from relxml.cli.output import write_records
from relxml.errors import Error, printable


@command("DB", options.DATABASE)
def check_command(database: str) -> None:
    """Verify the stored structure: print "ok", or each problem and fail.

    Example:
      relxml check shop.db
    """
    with open_database(database, readonly=True) as db:
        problems = db.check()
    for line in problems or ["ok"]:
        print(printable(str(line)))
    if problems:
        raise Error(f"{printable(database)} is damaged")


@command("DB", options.DATABASE)
def vacuum_command(database: str) -> None:
    """Give a database's free space back to the file system.

    Example:
      relxml vacuum shop.db
    """
    with open_database(database) as db:
        db.vacuum()


@command("DB OUT", options.DATABASE, operand("target", "OUT"))
def backup_command(database: str, target: str) -> None:
    """Copy a database, even while it is in use.

    Example:
      relxml backup shop.db monday.db
    """
    check_distinct(database, target)
    if target == "-":
        raise UsageError("a backup is written to a file, not to standard output")
    if os.path.isfile(target) and os.path.getsize(target) and not is_database(target):
        raise Error(f"{printable(target)} is not a database, so it is not replaced by a backup")
    with open_database(database, readonly=True) as db:
        db.backup(target)


@command(
    "DB [--format FORMAT]", options.DATABASE, options.format_name("table", options.RECORD_FORMATS)
)
def locks_command(database: str, format_name: str) -> None:
    """List the transactions that hold locks or wait for them.

    Example:
      relxml locks shop.db
    """
    with open_database(database) as db:
        locks = [lock._asdict() | {"waits_for": list(lock.waits_for)} for lock in db.locks()]
    write_records(locks, format_name, sys.stdout.buffer)
