"""The group of all commands, and the one place where failures become messages.

A command's module is imported only when that command is wanted, which keeps start-up short.
"""

from __future__ import annotations

import importlib
import os
import sys
from typing import Any

import click

from relxml.errors import Error, printable

_MODULES = {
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


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = importlib.import_module(f"relxml.cli.commands.{_MODULES[cmd_name]}")
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                _flush_stdout()
        except BrokenPipeError:
            # The reader, such as `head`, has had all that it wanted.
            ctx.exit(0)
        except (Error, OSError, MemoryError) as error:
            raise click.ClickException(_describe(error)) from None


def _flush_stdout() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes once more as it exits, and would print that failure itself.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError):
        place = f"{printable(str(error.filename))}: " if error.filename else ""
        return f"{place}{error.strerror or error}"
    return str(error)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="relxml", message="relxml %(version)s")
def program() -> None:
    """An XML database in one SQLite file, with XQuery 3.1 and XQuery Update.

    \b
    Example:
      relxml load shop.db shop.xml
      relxml guide shop.db
      relxml query shop.db '//item[price < 10]' --format table
    """
