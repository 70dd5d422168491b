"""The table of all commands, and the one place where failures become messages.

A command's module is imported only when that command is wanted, which keeps start-up short.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Sequence

import relxml
from relxml.cli.command import Command, UsageError
from relxml.cli.messages import report, tell
from relxml.errors import Error

COMMANDS = {
    "load": "documents",
    "list": "documents",
    "guide": "guide",
    "query": "query",
    "explain": "query",
    "update": "update",
    "edit": "update",
    "export": "documents",
    "drop": "documents",
    "table": "derived",
    "index": "derived",
    "shell": "shell",
    "check": "maintenance",
    "vacuum": "maintenance",
    "backup": "maintenance",
    "locks": "maintenance",
}
_USAGE = "COMMAND [ARGUMENT]..."
_HELP = """\
usage: relxml {usage}

An XML database in one SQLite file, with XQuery 3.1 and XQuery Update.

commands:
{commands}

options:
  -h, --help  show this help; after a command, show its own
  --version   show the version

Example:
  relxml load shop.db shop.xml
  relxml guide shop.db
  relxml query shop.db '//item[price < 10]' --format table"""


def run(words: Sequence[str]) -> int:
    """Run the command that `words` spell, and give its exit status."""
    try:
        try:
            return _dispatch(words)
        finally:
            _flush_stdout()
    except BrokenPipeError:
        # The reader, such as `head`, has had all that it wanted.
        return 0
    except UsageError as error:
        known = words[0] in COMMANDS
        program = f"relxml {words[0]}" if known else "relxml"
        usage = _command(words[0]).usage if known else _USAGE
        tell(f"usage: {program} {usage}\nTry '{program} --help' for more.\n")
        report(error)
        return 2
    except (Error, OSError, MemoryError) as error:
        report(error)
        return 1


def _dispatch(words: Sequence[str]) -> int:
    if not words:
        tell(_help())
        return 2
    if words[0] in COMMANDS:
        return _command(words[0]).run(words[1:])
    if words[0] in ("-h", "--help"):
        print(_help())
    elif words[0] == "--version":
        print(f"relxml {relxml.__version__}")
    else:
        from difflib import get_close_matches

        guess = "".join(f"; is it {name}?" for name in get_close_matches(words[0], COMMANDS, 1))
        raise UsageError(f"there is no command {words[0]!r}{guess}")
    return 0


def _command(name: str) -> Command:
    module = importlib.import_module(f"relxml.cli.commands.{COMMANDS[name]}")
    command: Command = getattr(module, f"{name}_command")
    return command


def _help() -> str:
    summaries = {name: _command(name).docstring.partition("\n")[0] for name in COMMANDS}
    lines = (f"  {name:<8} {summary}" for name, summary in summaries.items())
    return _HELP.format(usage=_USAGE, commands="\n".join(lines))


def _flush_stdout() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes once more as it exits, and would print that failure itself.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
