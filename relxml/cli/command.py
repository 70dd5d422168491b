"""A command: a function, the arguments that become its keywords, and its docstring as help.

The parser is argparse, and is built only for the command that runs: start-up is most of the time
that a short query takes.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn, TypeAlias

from relxml.errors import Error

Argument: TypeAlias = Callable[[argparse.ArgumentParser], object]

_HELP_FORMATTER = partial(argparse.RawDescriptionHelpFormatter, width=100, max_help_position=28)


class UsageError(Error):
    """The arguments make no sense, whatever is in the files."""


class Parser(argparse.ArgumentParser):
    """Shows a docstring around its options, and raises its errors."""

    def __init__(self, program: str, usage: str, docstring: str) -> None:
        description, heading, example = docstring.replace("\n    ", "\n").partition("Example:")
        super().__init__(
            program,
            usage=f"{program} {usage}",
            description=description,
            epilog=heading + example,
            formatter_class=_HELP_FORMATTER,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def option(*names: str, **settings: Any) -> Argument:
    return lambda parser: parser.add_argument(*names, **settings)


def operand(name: str, metavar: str, **settings: Any) -> Argument:
    """A positional argument. The usage line and the docstring explain it."""
    return option(name, metavar=metavar, help=argparse.SUPPRESS, **settings)


class Command:
    def __init__(
        self, usage: str, arguments: Sequence[Argument], function: Callable[..., int | None]
    ) -> None:
        self.name = function.__name__.removesuffix("_command")
        self.usage = usage
        self.docstring = function.__doc__ or ""
        self._arguments = arguments
        self._function = function

    def run(self, words: Sequence[str]) -> int:
        """Give the exit status. Options may stand anywhere among the operands."""
        parser = Parser(f"relxml {self.name}", self.usage, self.docstring)
        for add in self._arguments:
            add(parser)
        return self._function(**vars(parser.parse_intermixed_args(words))) or 0


def command(usage: str, *arguments: Argument) -> Callable[[Callable[..., int | None]], Command]:
    """Make a command of a function, which may return an exit status."""
    return partial(Command, usage, arguments)
