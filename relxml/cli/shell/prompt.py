"""The interactive shell. No error and no Ctrl-C ends it; only Ctrl-D and `.quit` do."""

from __future__ import annotations

import os
import sys

from prompt_toolkit import PromptSession
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from pygments.lexers.webmisc import XQueryLexer

from relxml.cli.messages import report, tell
from relxml.cli.shell.completion import ShellCompleter
from relxml.cli.shell.pager import page
from relxml.cli.shell.session import Session
from relxml.cli.shell.syntax import is_complete
from relxml.errors import Error


def converse(session: Session) -> None:
    completer = ShellCompleter(session)
    prompt: PromptSession[str] = PromptSession(
        history=_history(),
        lexer=PygmentsLexer(XQueryLexer),
        completer=completer,
        complete_while_typing=False,
        multiline=True,
        key_bindings=_key_bindings(),
        prompt_continuation=lambda width, *_: "...> ".rjust(width),
    )
    session.timer = True
    if sys.stdout.isatty():
        session.show = page
    tell("Type .help for help, Ctrl-D to leave.")
    while not session.finished:
        try:
            text = prompt.prompt(_prompt_text(session))
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        _run(session, text)
        completer.forget()


def _prompt_text(session: Session) -> str:
    return "relxml (transaction)> " if session.database.in_transaction else "relxml> "


def _run(session: Session, text: str) -> None:
    try:
        session.run(text)
    except KeyboardInterrupt:
        tell("\nCancelled.")
    except (Error, OSError, MemoryError) as error:
        report(error)


def _history() -> History:
    path = os.environ.get("RELXML_HISTORY") or os.path.expanduser("~/.relxml_history")
    try:
        # Statements often quote the data, so only their author may read them.
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


def _key_bindings() -> KeyBindings:
    bindings = KeyBindings()

    @bindings.add("enter")
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        # An empty line runs even an unfinished statement, to show what it lacks.
        elif buffer.text.endswith("\n") or is_complete(buffer.text):
            buffer.validate_and_handle()
        else:
            buffer.insert_text("\n")

    @bindings.add("escape", "enter")
    def add_line(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n")

    return bindings
