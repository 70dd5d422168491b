"""A statement: its text parsed and compiled once, and each run of it on one state of the store."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from relxml.errors import QueryError
from relxml.limits import Limits
from relxml.model.items import Item, Value
from relxml.model.qname import QName
from relxml.model.watch import watch
from relxml.runtime.context import Execution
from relxml.runtime.functions import registry
from relxml.runtime.program import compile_program
from relxml.runtime.rebinding import rebound
from relxml.runtime.stack import deep_stack
from relxml.store.view import View
from relxml.syntax import ast
from relxml.syntax.parser import parse
from relxml.xmlio.file_access import AnyPath, FileAccess

_Result = TypeVar("_Result")
_CACHED_STATEMENTS = 256
_LONGEST_CACHED_TEXT = 100_000


class Request(NamedTuple):
    """The text of a statement and its options, with values of the data model."""

    text: str
    files: FileAccess
    limits: Limits = Limits()
    doc: str | None = None
    context: Item = None
    variables: Mapping[QName, Value] = {}
    namespaces: Mapping[str, str] = {}
    base_uri: str | None = None
    modules: Mapping[str, Sequence[AnyPath]] = {}
    timeout: float | None = None
    optimize: bool = True


class Statement:
    """May be run many times, by many threads. It depends on no state of any database."""

    def __init__(self, program: ast.Program, optimize: bool) -> None:
        self.program = program
        self.optimize = optimize
        self.compiled = compile_program(program, optimize)

    def start(self, view: View, request: Request) -> Run:
        """A run on the state `view`. Nothing is evaluated until its value is asked for."""
        execution = Execution(view, request.files, request.limits, request.timeout)
        updating = self.program.updating or self.program.has_transaction_words
        if updating:
            from relxml.update.pending import PendingUpdates

            execution.pending = PendingUpdates(request.limits)
        variables = {
            name: rebound(value, view, updating, f"${name}")
            for name, value in request.variables.items()
        }
        item = None
        if request.context is not None:
            item = rebound((request.context,), view, updating, "the context item")[0]
        elif request.doc is not None:
            item = view.require_document(request.doc)
        elif len(documents := view.collection(limit=2)) == 1:
            item = documents[0]
        elif documents:
            execution.roots = _once(view.collection)
        return Run(self, execution, item, variables)


def _once(compute: Callable[[], _Result]) -> Callable[[], _Result]:
    known: list[_Result] = []

    def get() -> _Result:
        if not known:
            known.append(compute())
        return known[0]

    return get


class Run:
    """One evaluation of a statement, by either `value` or `chunks`."""

    def __init__(
        self,
        statement: Statement,
        execution: Execution,
        context_item: Item,
        variables: Mapping[QName, Value],
    ) -> None:
        self.statement = statement
        self.execution = execution
        self.context_item = context_item
        self.variables = variables
        self._arguments = execution, context_item, variables

    def value(self) -> Value:
        """The whole result. An updating statement leaves its updates in `execution.pending`."""
        return self._watched(lambda: self.statement.compiled.run(*self._arguments))

    def chunks(self) -> Iterator[Value]:
        """The result in parts. The time that the reader takes does not count towards a timeout."""
        execution = self.execution
        chunks = self.statement.compiled.stream(*self._arguments)
        if execution.deadline is None:
            return chunks

        def timed(deadline: float) -> Iterator[Value]:
            while (chunk := self._watched(lambda: next(chunks, None))) is not None:
                paused = monotonic()
                yield chunk
                execution.deadline = deadline = deadline + monotonic() - paused

        return timed(execution.deadline)

    def _watched(self, evaluate: Callable[[], _Result]) -> _Result:
        outer, watch.check = watch.check, self.execution.check_deadline
        try:
            return evaluate()
        finally:
            watch.check = outer


_statements: dict[Hashable, Statement] = {}
_lock = threading.Lock()


def prepare(request: Request) -> Statement:
    """The statement for a request. Every static error is raised here."""
    key = (
        request.text,
        tuple(request.namespaces.items()),
        request.base_uri,
        frozenset(request.variables),
        request.limits,
        request.optimize,
    )
    if statement := _statements.get(key):
        return statement
    imported: list[str] = []

    def read_module(
        namespace: str, hints: list[str], base_uri: str | None
    ) -> list[tuple[str, str]]:
        imported.append(namespace)
        return _read_modules(request, namespace, hints, base_uri)

    with deep_stack(request.limits):
        program = parse(
            request.text,
            namespaces=request.namespaces,
            base_uri=request.base_uri,
            variables=request.variables,
            read_module=read_module,
            builtins=registry,
            limits=request.limits,
        )
        statement = Statement(program, request.optimize)
    # A module's file may change, or be out of the next caller's reach.
    if not imported and len(request.text) <= _LONGEST_CACHED_TEXT:
        with _lock:
            if len(_statements) >= _CACHED_STATEMENTS:
                del _statements[next(iter(_statements))]
            _statements[key] = statement
    return statement


def _read_modules(
    request: Request, namespace: str, hints: list[str], base_uri: str | None
) -> list[tuple[str, str]]:
    from pathlib import Path

    paths = [Path(path) for path in request.modules.get(namespace, ())]
    paths = paths or [request.files.resolve(hint, base_uri, "XQST0059") for hint in hints]
    try:
        return [(path.absolute().as_uri(), path.read_text(encoding="utf-8-sig")) for path in paths]
    except (OSError, UnicodeError) as error:
        raise QueryError("XQST0059", f"cannot read the module {namespace!r}: {error}") from None


def serialization_of(program: ast.Program, files: FileAccess) -> dict[str, Any]:
    """The serialization parameters that a program declares."""
    if "parameter-document" not in program.serialization:
        return dict(program.serialization)
    from relxml.xmlio.serialize.parameter_document import with_parameter_document

    return with_parameter_document(program.serialization, files, program.static.base_uri)
