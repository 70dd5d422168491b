"""`relxml shell`: statements typed at a prompt, or a script of them from standard input."""

from __future__ import annotations

import sys
from typing import Any

from relxml.cli import options
from relxml.cli.command import command
from relxml.cli.files import open_database
from relxml.cli.statements import Statement, file_roots
from relxml.limits import Limits


@command(
    "DB [OPTION]...",
    options.DATABASE,
    options.DOC,
    options.format_name("xml"),
    *options.STATEMENT,
)
def shell_command(database: str, limits: Limits, **given: Any) -> None:
    """Run queries, updates and transactions interactively.

    Type .help there for its commands. If standard input is not a terminal, it is run as a script,
    which stops at the first error.

    Example:
      relxml shell shop.db
      echo 'count(//item)' | relxml shell shop.db
    """
    from relxml.cli.shell.session import Session

    roots = file_roots([], given.pop("file_roots"))
    with open_database(database, file_roots=roots, limits=limits) as db:
        session = Session(db, base_uri=Statement("").base_uri, **given)
        try:
            if sys.stdin.isatty():
                from relxml.cli.shell.prompt import converse

                converse(session)
            else:
                from relxml.cli.shell.script import run_script

                run_script(session, sys.stdin.buffer)
        finally:
            session.close()
