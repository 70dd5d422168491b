"""The text of a statement, from an argument or a file, and the folder that it may use."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import NamedTuple

import click

from relxml.errors import printable


class Statement(NamedTuple):
    text: str
    path: Path | None = None
    """The file that it was read from."""

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path.cwd()

    @property
    def base_uri(self) -> str:
        return self.path.as_uri() if self.path else self.folder.as_uri().removesuffix("/") + "/"


def read_statement(file: str) -> Statement:
    """The statement in `file`, or on standard input if that is `-`."""
    path = None if file == "-" else Path(os.path.abspath(file))
    data = sys.stdin.buffer.read() if path is None else Path(file).read_bytes()
    # Windows PowerShell writes UTF-16 with a byte-order mark.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return Statement(data.decode(encoding), path)
    except UnicodeDecodeError as error:
        raise click.ClickException(
            f"{printable(file)}: byte {error.start} cannot be decoded; save the file as UTF-8"
        ) from None


def one_statement(source: str, expression: str | None, file: str | None) -> Statement:
    """The statement of a command that takes `SOURCE (EXPR | -f FILE)`."""
    if expression is not None and file is None:
        return Statement(expression)
    if file is None or expression is not None:
        raise click.UsageError("give either EXPR or -f FILE")
    check_standard_input(source, file)
    return read_statement(file)


def check_standard_input(*arguments: str) -> None:
    if arguments.count("-") > 1:
        raise click.UsageError("only one argument can be -, the standard input")


def file_roots(statements: list[Statement], others: tuple[str, ...]) -> list[Path]:
    return [Path.cwd(), *(statement.folder for statement in statements), *map(Path, others)]
