"""Every error that relxml raises. All of them derive from `Error` and survive pickling."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors"
_EXCERPT_WIDTH = 100


def printable(text: str) -> str:
    """`text` with the characters that a terminal would act on written as escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Error(Exception):
    """The base of every relxml error."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self.args, self._portable_state())

    def _portable_state(self) -> dict[str, Any]:
        return self.__dict__


def _restore(kind: type[Error], args: tuple[Any, ...], state: dict[str, Any]) -> Error:
    error = kind.__new__(kind)
    error.args = args
    error.__dict__.update(state)
    return error


class QueryError(Error):
    """An error that a W3C specification defines, or one that a query raised with `fn:error`."""

    def __init__(
        self,
        code: str,
        description: str,
        *,
        namespace: str = ERROR_NAMESPACE,
        prefix: str = "err",
        value: Sequence[Any] = (),
    ) -> None:
        super().__init__(code, description)
        self.code = code
        self.description = description
        self.namespace = namespace
        self.prefix = prefix
        self.value = value
        self.line: int | None = None
        self.column: int | None = None
        self.module: str | None = None
        self._excerpt = ""

    def locate(self, text: str, offset: int, module: str | None = None) -> QueryError:
        """Record where in `text` the error arose. The first, innermost, place is kept."""
        if self.line is None and offset >= 0:
            start = text.rfind("\n", 0, offset) + 1
            end = text.find("\n", offset)
            self.line = text.count("\n", 0, offset) + 1
            self.column = offset - start + 1
            self.module = module
            start = max(start, offset - _EXCERPT_WIDTH // 2)
            end = min(len(text) if end < 0 else end, start + _EXCERPT_WIDTH)
            before = printable(text[start:offset].replace("\t", " "))
            after = printable(text[offset:end].replace("\t", " "))
            self._excerpt = f"\n  {before}{after}\n  {' ' * len(before)}^"
        return self

    def _portable_state(self) -> dict[str, Any]:
        # The items of `value` may be stored nodes, which belong to this process.
        return {**self.__dict__, "value": ()}

    def __str__(self) -> str:
        place = ""
        if self.line is not None:
            module = f" of {self.module}" if self.module else ""
            place = f" at line {self.line}, column {self.column}{module}"
        return f"{self.code}{place}: {self.description}{self._excerpt}"


class DocumentError(Error):
    """Input that is not well-formed or cannot be read."""

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [printable(self.file)] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class LimitError(Error):
    """Input or work past a stated limit. The message names the limit and how to raise it."""


class TransactionError(Error):
    """A transaction cannot go on as asked."""


class DeadlockError(TransactionError):
    """The transaction was the victim of a deadlock and has been rolled back."""


class LockTimeout(TransactionError):
    """A lock was not granted in time."""


class StorageError(Error):
    """The file is not a relxml database, has a newer format, or cannot be read or written."""
