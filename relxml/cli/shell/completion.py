"""Completes dot commands, function names, and the names that the DataGuide knows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from relxml.cli.shell.session import Session
from relxml.errors import Error
from relxml.model.node import ATTRIBUTE
from relxml.runtime.functions.registry import all_names

# The word before the cursor, and the name of the step before that, if there is one.
_WORD = r"(?:(?P<parent>[\w.-]+)/)?(?P<word>@?[\w.:-]*)$"
_LONGEST_WORD = 200


@cache
def _function_names() -> list[str]:
    return sorted(name.lexical.removeprefix("fn:") + "(" for name in all_names())


class ShellCompleter(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session
        self._entries: list[Any] | None = None

    def forget(self) -> None:
        """Read the DataGuide again when it is next needed: a statement may have changed it."""
        self._entries = None

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterator[Completion]:
        before = document.text_before_cursor
        if re.fullmatch(r"\.[a-z]*", before):
            word, candidates = before, list(self._session.commands)
        else:
            tail = before[-_LONGEST_WORD:].rpartition("::")[2]
            match = re.search(_WORD, tail)
            parent, word = match.group("parent", "word") if match else (None, "")
            functions = _function_names() if word else []
            candidates = self._names(parent) + functions
        for candidate in candidates:
            if candidate.startswith(word):
                yield Completion(candidate, -len(word))

    def _names(self, parent: str | None) -> list[str]:
        """The names that occur in elements called `parent`; all of them if there is none such."""
        if self._entries is None:
            with suppress(Error):
                self._entries = self._session.database.guide(self._session.doc)
        below: dict[str | None, set[str]] = {None: set()}
        latest: dict[int, str] = {}
        for entry in self._entries or []:
            name = f"@{entry.name}" if entry.kind == ATTRIBUTE else str(entry.name)
            latest[entry.depth] = entry.name.rpartition(":")[2]
            below[None].add(name)
            below.setdefault(latest.get(entry.depth - 1), set()).add(name)
        return sorted(below.get(parent, below[None]))
