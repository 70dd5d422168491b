"""Arguments that several commands share. Each arrives as the API's keyword of the same name."""

from __future__ import annotations

import os
from argparse import Action, ArgumentTypeError, Namespace
from typing import Any

from relxml.cli.command import Argument, operand, option
from relxml.limits import Limits
from relxml.model.items import Untyped

RECORD_FORMATS = ("json", "jsonl", "csv", "table")
FORMATS = ("xml", "text", *RECORD_FORMATS)


def pair(text: str) -> tuple[str, str]:
    """The two sides of `NAME=VALUE`."""
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} has no '='")
    return name, value


def _variable(text: str) -> tuple[str, Untyped]:
    name, value = pair(text)
    return name.removeprefix("$"), Untyped(value)


def _limit(text: str) -> tuple[str, int]:
    name, value = pair(text)
    if name not in Limits._fields:
        raise ArgumentTypeError(f"{name!r} is not one of {', '.join(Limits._fields)}")
    digits = value.replace("_", "").replace(",", "")
    if not digits.isdecimal() or not int(digits):
        raise ArgumentTypeError(f"{value!r} is not a positive integer")
    return name, int(digits)


def _seconds(text: str) -> float:
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number")


def _folder(path: str) -> str:
    if not os.path.isdir(path):
        raise ArgumentTypeError(f"there is no folder {path!r}")
    return path


class _Bind(Action):
    """Adds a pair to a dict."""

    def __call__(self, parser: object, given: Namespace, pair: Any, name: object = None) -> None:
        setattr(given, self.dest, getattr(given, self.dest) | dict([pair]))


class _SetLimit(Action):
    def __call__(self, parser: object, given: Namespace, pair: Any, name: object = None) -> None:
        given.limits = given.limits._replace(**dict([pair]))


def format_name(default: str | None, choices: tuple[str, ...] = FORMATS) -> Argument:
    return option(
        "--format",
        dest="format_name",
        metavar="FORMAT",
        choices=choices,
        default=default,
        help=f"one of {', '.join(choices)}" + (f"; the default is {default}" if default else ""),
    )


DATABASE = operand("database", "DB")
DOC = option("--doc", metavar="NAME", help="the document to start from")
OUTPUT = option(
    "-o", "--output", metavar="OUT", help="write to this file, which is replaced only on success"
)
NAMESPACES = option(
    "--ns",
    dest="namespaces",
    metavar="PREFIX=URI",
    type=pair,
    action=_Bind,
    default={},
    help="bind a prefix; =URI sets the default element namespace",
)
LIMITS = option(
    "--limit",
    dest="limits",
    metavar="NAME=VALUE",
    type=_limit,
    action=_SetLimit,
    default=Limits(),
    help=f"set a limit: {', '.join(Limits._fields)}",
)
EXPRESSION = (
    operand("expression", "EXPR", nargs="?"),
    option("-f", "--file", metavar="FILE", help="read EXPR from a file; - is standard input"),
)
READING = (
    option(
        "--dtd",
        metavar="PATH",
        help="the DTD to use, or a folder that holds the one that the XML names",
    ),
    option(
        "--external-entities",
        action="store_true",
        help="let the XML include local files as entities",
    ),
)
STATEMENT = (
    option(
        "--var",
        dest="variables",
        metavar="NAME=VALUE",
        type=_variable,
        action=_Bind,
        default={},
        help="bind $NAME to an untyped value",
    ),
    NAMESPACES,
    option(
        "--timeout",
        metavar="SECONDS",
        type=_seconds,
        help="cancel a statement that runs for longer",
    ),
    option(
        "--file-root",
        dest="file_roots",
        metavar="FOLDER",
        type=_folder,
        action="append",
        default=[],
        help="let statements use files here, besides the working directory and FILE's folder",
    ),
    LIMITS,
)
