"""Runs a script: statements that each begin on a line of their own.

A statement ends with the first line that completes it, unless the next line is indented further or
begins with an operator. A semicolon at the end of a complete statement always ends it.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from typing import IO

from relxml.cli.shell.session import Session
from relxml.cli.shell.syntax import is_blank, is_complete, is_dot_command
from relxml.cli.statements import UTF16_MARKS, decoded
from relxml.errors import Error

_CONTINUATIONS = tuple("[,|!=")


def run_script(session: Session, file: IO[bytes]) -> None:
    for number, text in _statements(_lines(file)):
        try:
            session.run(text)
        except Error as error:
            raise Error(f"in the statement on line {number}: {error}") from None
        if session.finished:
            return


def _lines(file: IO[bytes]) -> Iterator[tuple[int, str]]:
    """Each line as it arrives, so that a program may hold a dialogue with the shell."""
    number = 0
    for data in file:
        if data.startswith(UTF16_MARKS):
            data += file.read()
        for line in io.StringIO(decoded(data, "<stdin>", number + 1), newline=None):
            number += 1
            yield number, line


def _statements(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Each statement, with the number of its first line."""
    start, text = 0, ""
    for number, line in lines:
        if is_blank(text):
            start, text = number, ""
        elif not _continues(text, line) and is_complete(text):
            yield start, text
            start, text = number, ""
        text += line
        if is_dot_command(text) or (line.rstrip().endswith(";") and is_complete(text)):
            yield start, text
            text = ""
    if not is_blank(text):
        yield start, text


def _continues(text: str, line: str) -> bool:
    if not line.strip():
        return False
    return _indentation(line) > _indentation(text) or line.lstrip().startswith(_CONTINUATIONS)


def _indentation(text: str) -> int:
    return len(text) - len(text.lstrip(" \t"))
