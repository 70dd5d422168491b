"""The state of one shell, and what it does with a statement or a dot command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import TYPE_CHECKING, Any

from relxml.cli.guide_tree import guide_lines
from relxml.cli.messages import tell
from relxml.cli.namespaces import StoredVocabulary
from relxml.cli.options import FORMATS
from relxml.cli.output import result_pieces, write_text
from relxml.cli.results import Items
from relxml.cli.shell.syntax import is_blank, is_dot_command, without_terminator
from relxml.errors import Error, printable

if TYPE_CHECKING:
    from relxml import Database

_HELP = """\
Type XPath, XQuery or XQuery Update, or BEGIN, COMMIT or ROLLBACK. Enter runs a statement that is
complete, and Alt-Enter adds a line to it. Tab completes; Ctrl-C cancels; Ctrl-D leaves.

.doc [NAME]       start from this document, or from all
.explain EXPR     show how a statement would run
.format FORMAT    write results as xml, text, json, jsonl, csv or table
.guide            show the paths that occur
.help             show this text
.list             list the documents
.ns PREFIX=URI    bind a prefix; =URI sets the default element namespace
.quit             leave
.timer on|off     show how long each statement takes
"""
_NS_COMMAND = "`.ns ={}`"


class Session:
    """One connection with the settings that dot commands change."""

    def __init__(
        self,
        database: Database,
        doc: str | None,
        format_name: str,
        namespaces: dict[str, str],
        **options: Any,
    ) -> None:
        self.database = database
        self.doc = doc
        self.namespaces = namespaces
        self.timer = False
        self.finished = False
        self.show: Callable[[Iterable[str]], None] = _print
        self._format_name = format_name
        self._options = options
        self.commands: dict[str, Callable[[str], object]] = {
            ".doc": self._set_doc,
            ".explain": self._explain,
            ".format": self._set_format,
            ".guide": lambda _: self.show(guide_lines(database.guide(self.doc), _on_terminal())),
            ".help": lambda _: self.show([_HELP]),
            ".list": lambda _: self.show(printable(name) + "\n" for name in database.documents()),
            ".ns": self._bind,
            ".quit": self._quit,
            ".exit": self._quit,
            ".timer": self._set_timer,
        }

    def run(self, text: str) -> None:
        text = without_terminator(text)
        if is_dot_command(text):
            name, *argument = text.split(maxsplit=1)
            if name not in self.commands:
                raise Error(f"there is no command {printable(name)}; see .help")
            self.commands[name]("".join(argument))
        elif not is_blank(text):
            self._execute(text)

    def close(self) -> None:
        if self.database.in_transaction:
            self.database.execute("ROLLBACK")
            tell("The open transaction was rolled back.")

    def _statement_options(self, text: str) -> dict[str, Any]:
        bindings = StoredVocabulary(self.database, self.doc).namespaces(text, self.namespaces)
        return {"doc": self.doc, "namespaces": bindings, **self._options}

    def _execute(self, text: str) -> None:
        started = perf_counter()
        items = Items(self.database.execute(text, **self._statement_options(text)))
        elapsed = perf_counter() - started
        if not items.is_empty:
            self.show(result_pieces(items, self._format_name, _on_terminal()))
        # Inside a transaction, looking for a hint would take locks of its own.
        if items.found_nothing and not self.database.in_transaction:
            vocabulary = StoredVocabulary(self.database, self.doc)
            vocabulary.warn_if_default_namespace(text, self.namespaces, _NS_COMMAND)
        if self.timer:
            tell(f"Time: {elapsed * 1000:.1f} ms")

    def _explain(self, text: str) -> None:
        plan = self.database.explain(text, **self._statement_options(text))
        self.show([plan.rstrip("\n") + "\n"])

    def _set_doc(self, name: str) -> None:
        if name and name not in self.database.documents():
            raise Error(f"there is no document {name!r}; see .list")
        self.doc = name or None

    def _set_format(self, name: str) -> None:
        if name not in FORMATS:
            raise Error(f".format takes one of {', '.join(FORMATS)}")
        self._format_name = name

    def _set_timer(self, setting: str) -> None:
        if setting not in ("on", "off"):
            raise Error(".timer takes on or off")
        self.timer = setting == "on"

    def _bind(self, binding: str) -> None:
        prefix, equals, uri = binding.partition("=")
        if not equals:
            raise Error(".ns takes PREFIX=URI")
        self.namespaces[prefix.strip()] = uri.strip()

    def _quit(self, _argument: str) -> None:
        self.finished = True


def _on_terminal() -> bool:
    return sys.stdout.isatty()


def _print(pieces: Iterable[str]) -> None:
    write_text(pieces, sys.stdout.buffer)
    sys.stdout.buffer.flush()
