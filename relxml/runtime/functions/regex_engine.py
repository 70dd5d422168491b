"""Compiled regular expressions, whose matching stops when the statement's time is up."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from time import monotonic
from typing import Any

from relxml.errors import LimitError, QueryError
from relxml.runtime.context import Execution
from relxml.runtime.functions.regex_syntax import Translation, translate
from relxml.runtime.stack import CALLS_BETWEEN_CHECKS

_CHEAP_REPEATS = 10_000
_MOST_REPEATS = 1_000_000


class Regex:
    """A pattern and its flags. `parents` gives the group that encloses each capturing group."""

    def __init__(self, pattern: str, flags: str) -> None:
        self._pattern = pattern
        self._flags = flags
        translation = translate(pattern, flags)
        self.parents = translation.parents
        cheap = translation.repeats <= _CHEAP_REPEATS
        self._compiled = self._compile(translation) if cheap else None

    def _compile(self, translation: Translation) -> Any:
        import regex  # type: ignore[import-untyped, unused-ignore]

        if translation.repeats > _MOST_REPEATS:
            raise LimitError(
                f"the counts in the regular expression {self._pattern!r} multiply to more than "
                f"{_MOST_REPEATS}; use * or + and test the length instead"
            )
        try:
            return regex.compile(translation.pattern, cache_pattern=False)
        except regex.error as error:
            raise QueryError(
                "FORX0002", f"invalid regular expression {self._pattern!r}: {error.msg}"
            ) from None
        except RecursionError:
            raise LimitError("the groups of a regular expression nest too deeply") from None

    def _compiled_for(self, text: str) -> Any:
        return self._compiled or self._compile(translate(self._pattern, self._flags, len(text)))

    @cached_property
    def matches_empty_string(self) -> bool:
        return self._compiled_for("").search("") is not None

    def occurs_in(self, execution: Execution, text: str) -> bool:
        return _in_time(execution, self._compiled_for(text).search, text) is not None

    def find_all(self, execution: Execution, text: str) -> list[Any]:
        """The match objects of the disjoint matches in `text`, from left to right."""
        finditer = self._compiled_for(text).finditer
        found: list[Any] = _in_time(execution, lambda **limit: list(finditer(text, **limit)))
        return found

    def substitute(self, execution: Execution, text: str, template: str) -> str:
        """`text` with each match replaced by `template`, which is in the engine's syntax."""
        replaced: str = _in_time(execution, self._compiled_for(text).sub, template, text)
        return replaced


compile_regex = lru_cache(maxsize=512)(Regex)


def _in_time(execution: Execution, operation: Callable[..., Any], *arguments: str) -> Any:
    if execution.deadline is None and execution.depth < CALLS_BETWEEN_CHECKS:
        return operation(*arguments)
    # The engine counts the processor time of all threads, so it may give up before the deadline,
    # and in a deep recursion Ctrl-C arrives as a new deadline. It is run again with twice the time.
    allowance = 0.01
    while True:
        execution.check_deadline()
        left = 0 if execution.deadline is None else execution.deadline - monotonic()
        allowance = max(2 * allowance, left)
        with suppress(TimeoutError):
            return operation(*arguments, timeout=allowance)
