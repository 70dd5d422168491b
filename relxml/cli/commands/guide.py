"""`relxml guide`: what is in a database or an XML file."""

from __future__ import annotations

import sys
from typing import Any

from relxml.cli import options
from relxml.cli.command import command, operand
from relxml.cli.files import is_database, open_database
from relxml.cli.guide_tree import guide_lines
from relxml.cli.output import write_records, write_text
from relxml.cli.progress import progress_bar
from relxml.limits import Limits


@command(
    "DB-OR-XML [OPTION]...",
    operand("source", "DB-OR-XML"),
    options.DOC,
    options.format_name(None, options.RECORD_FORMATS),
    *options.READING,
    options.LIMITS,
)
def guide_command(
    source: str, doc: str | None, format_name: str | None, limits: Limits, **reading: Any
) -> None:
    """Show the paths that occur, as a tree with counts and sample values.

    Each path can be pasted into a query. An XML file, or a folder, glob or archive of them, is
    loaded into a temporary database first.

    Example:
      relxml guide shop.db
    """
    from relxml.xmlio.sources import is_many

    stored = is_database(source)
    with open_database(source if stored else ":memory:", readonly=stored, limits=limits) as db:
        if not stored:
            with progress_bar(source) as progress:
                file = sys.stdin.buffer if source == "-" else source
                if source != "-" and is_many(source):
                    db.load_all(source, progress=progress, **reading)
                else:
                    db.load(file, doc or "document", progress=progress, **reading)
        entries = db.guide(doc)
    if format_name is None:
        write_text(guide_lines(entries, sys.stdout.isatty()), sys.stdout.buffer)
    else:
        rows = ({"path": e.path, "count": e.count, "samples": list(e.samples)} for e in entries)
        write_records(rows, format_name, sys.stdout.buffer)
