"""Options that several commands share. Each arrives as the API's keyword of the same name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from relxml.limits import Limits
from relxml.model.items import Untyped

_Command = TypeVar("_Command", bound=Callable[..., Any])

RECORD_FORMATS = ("json", "jsonl", "csv", "table")
FORMATS = ("xml", "text", *RECORD_FORMATS)


def pairs(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    """The callback for a repeated `NAME=VALUE`."""
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} has no '='")
    return dict(text.partition("=")[::2] for text in texts)


def _variables(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Untyped]:
    values = pairs(context, option, texts)
    return {name.removeprefix("$"): Untyped(value) for name, value in values.items()}


def _limits(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Limits:
    limits = {}
    for name, value in pairs(context, option, texts).items():
        if name not in Limits._fields:
            raise click.BadParameter(f"{name!r} is not one of {', '.join(Limits._fields)}")
        limits[name] = click.IntRange(min=1)(value, option, context)
    return Limits(**limits)


def _together(*decorators: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def apply(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def format_option(
    default: str | None, choices: tuple[str, ...] = FORMATS
) -> Callable[[_Command], _Command]:
    return click.option(
        "--format",
        "format_name",
        type=click.Choice(choices),
        default=default,
        help="How to write the result." + (f" The default is {default}." if default else ""),
    )


database_argument = click.argument("database", metavar="DB")
doc_option = click.option("--doc", metavar="NAME", help="The document to start from.")
output_option = click.option(
    "-o", "--output", metavar="OUT", help="Write to this file, which is replaced only on success."
)
namespace_option = click.option(
    "--ns",
    "namespaces",
    metavar="PREFIX=URI",
    multiple=True,
    callback=pairs,
    help="Bind a prefix; =URI sets the default element namespace.",
)
limit_option = click.option(
    "--limit",
    "limits",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_limits,
    help=f"Set a limit: {', '.join(Limits._fields)}.",
)
expression_arguments = _together(
    click.argument("expression", metavar="[EXPR]", required=False),
    click.option(
        "-f", "--file", metavar="FILE", help="Read EXPR from a file; - is standard input."
    ),
)
reading_options = _together(
    click.option(
        "--dtd",
        type=click.Path(exists=True),
        help="The DTD to use, or a folder that holds the one that the XML names.",
    ),
    click.option(
        "--external-entities", is_flag=True, help="Let the XML include local files as entities."
    ),
)
statement_options = _together(
    click.option(
        "--var",
        "variables",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_variables,
        help="Bind $NAME to an untyped value.",
    ),
    namespace_option,
    click.option(
        "--timeout",
        metavar="SECONDS",
        type=click.FloatRange(min=0, min_open=True),
        help="Cancel a statement that runs for longer.",
    ),
    click.option(
        "--file-root",
        "file_roots",
        metavar="FOLDER",
        multiple=True,
        type=click.Path(exists=True, file_okay=False),
        help="Let statements use files here too, besides the working directory and FILE's folder.",
    ),
    limit_option,
)
