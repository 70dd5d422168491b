"""The text of a statement, from an argument or a file, and the folder that it may use."""

from __future__ import annotations

import os
import sys

from relxml.cli.command import UsageError
from relxml.errors import Error, printable
from relxml.xmlio.file_access import file_uri

UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
"""Windows PowerShell writes UTF-16, with one of these first."""


class Statement:
    def __init__(self, text: str, path: str | None = None) -> None:
        self.text = text
        self.path = path
        """The file that it was read from."""
        self.folder = os.path.dirname(path) if path else os.getcwd()
        self.base_uri = file_uri(path) if path else file_uri(self.folder).removesuffix("/") + "/"


def read_statement(file: str) -> Statement:
    """The statement in `file`, or on standard input if that is `-`."""
    if file == "-":
        return Statement(decoded(sys.stdin.buffer.read(), "<stdin>"))
    with open(file, "rb") as opened:
        return Statement(decoded(opened.read(), file), os.path.abspath(file))


def decoded(data: bytes, label: str, line: int = 1) -> str:
    """The text of statements that begin at `line` of the file `label`."""
    encoding = "utf-16" if data.startswith(UTF16_MARKS) else "utf-8"
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line += data.count(b"\n", 0, error.start)
    else:
        if "\0" not in text:
            return text
    raise Error(f"{printable(label)}, line {line}: this is not UTF-8; save the file in UTF-8")


def one_statement(source: str, expression: str | None, file: str | None) -> Statement:
    """The statement of a command that takes `SOURCE (EXPR | -f FILE)`."""
    if expression is not None and file is None:
        return Statement(expression)
    if file is None or expression is not None:
        raise UsageError("give either EXPR or -f FILE")
    check_standard_input(source, file)
    return read_statement(file)


def check_standard_input(*arguments: str) -> None:
    if arguments.count("-") > 1:
        raise UsageError("only one argument can be -, the standard input")


def file_roots(statements: list[Statement], others: list[str]) -> list[str]:
    return [os.getcwd(), *(statement.folder for statement in statements), *others]
