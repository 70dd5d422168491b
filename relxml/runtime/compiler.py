"""Turns a syntax tree into closures.

Each class of expression registers up to three handlers: one that gives its value, one that gives it
lazily in chunks, and one that gives its effective boolean value. Whichever is missing is derived
from another. Closures keep no state, so one compiled program serves many runs and threads.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from relxml.errors import QueryError
from relxml.model.atomize import effective_boolean_value
from relxml.model.collation import Collation, resolve_collation
from relxml.model.fields import replace
from relxml.model.items import Item, Value
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.sequences import FALSE, TRUE, concatenate
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext

if TYPE_CHECKING:
    from relxml.runtime.batch.entry import Entry
    from relxml.runtime.program import CompiledProgram

Stream: TypeAlias = Callable[[Context], Iterator[Value]]
Condition: TypeAlias = Callable[[Context], bool]
Place: TypeAlias = tuple[str, int, str | None]
"""The arguments of `QueryError.locate`."""

_Handler = TypeVar("_Handler", bound=Callable[..., Any])
_Result = TypeVar("_Result")
_Table: TypeAlias = dict[type, Callable[..., Any]]

_HANDLER_MODULES = (
    "primaries",
    "paths",
    "calls",
    "comparisons",
    "operators",
    "flwor",
    "control",
    "constructors",
    "structures",
    "updating",
)
"""Imported in this order, and only until the class in hand has a handler."""

_OPTIMIZED = frozenset(
    {ast.Path, ast.Step, ast.Filter, ast.SetOperation, ast.SimpleMap, ast.Flwor, ast.Quantified}
    | {ast.ElementConstructor, ast.Call}
)

_evaluators: _Table = {}
_streams: _Table = {}
_conditions: _Table = {}
_self_locating: set[Callable[..., Any]] = set()
_loaded: set[type] = set()


def _registers(table: _Table, kind: type, locates: bool) -> Callable[[_Handler], _Handler]:
    def register(handler: _Handler) -> _Handler:
        table[kind] = handler
        if locates:
            _self_locating.add(handler)
        return handler

    return register


def compiles(kind: type, *, locates: bool = False) -> Callable[[_Handler], _Handler]:
    """Register `handler(compiler, expr) -> Evaluator`.

    The evaluator is wrapped so that its errors get the expression's place. `locates` saves that
    call for one that locates its own errors, or raises none.
    """
    return _registers(_evaluators, kind, locates)


def streams(kind: type, *, locates: bool = False) -> Callable[[_Handler], _Handler]:
    """Register `handler(compiler, expr) -> Stream`."""
    return _registers(_streams, kind, locates)


def decides(kind: type, *, locates: bool = False) -> Callable[[_Handler], _Handler]:
    """Register `handler(compiler, expr) -> Condition`; it may decline by returning `None`."""
    return _registers(_conditions, kind, locates)


def _kind_of(expr: ast.Expr) -> type:
    """The class of `expr`, once its handlers are registered."""
    kind = type(expr)
    if kind not in _loaded:
        if kind.__module__ == ast.__name__:
            for module in _HANDLER_MODULES:
                importlib.import_module(f"{__package__}.{module}")
                if any(kind in table for table in (_evaluators, _streams, _conditions)):
                    break
        _loaded.add(kind)
    return kind


class Compiler:
    """Compiles the expressions that share one frame: a query body, a function or an initializer."""

    def __init__(
        self, program: CompiledProgram, static: StaticContext, as_written: ast.Expr | None = None
    ) -> None:
        """`as_written` is an expression that must not be handed to the optimizer."""
        self._as_written = as_written
        self.program = program
        self.optimize = program.optimize
        self.has_entries = False
        """Whether any expression has been handed to the optimizer."""
        self.static = static
        self._slots: dict[object, int] = {}

    def slot(self, variable: object) -> int:
        """The index in the frame of a local variable, or of any other key that needs a place."""
        return self._slots.setdefault(variable, len(self._slots))

    @property
    def frame_size(self) -> int:
        """The length of a frame, once everything has been compiled."""
        return len(self._slots)

    def _entry(self, expr: ast.Expr) -> Entry | None:
        if not self.optimize or type(expr) not in _OPTIMIZED or expr is self._as_written:
            return None
        from relxml.runtime.batch.entry import entry_for

        entry = entry_for(self, self.program.optimizer, expr)
        self.has_entries |= entry is not None
        return entry

    def compile(self, expr: ast.Expr) -> Evaluator:
        """What gives the value of `expr`."""
        if entry := self._entry(expr):
            return entry.evaluate
        kind = _kind_of(expr)
        if handler := _evaluators.get(kind):
            evaluate: Evaluator = handler(self, expr)
            return evaluate if handler in _self_locating else self.located(expr, evaluate)
        if kind in _streams:
            stream = self.stream(expr)
            return lambda context: concatenate(context.execution, stream(context))
        holds = self._own_condition(expr)
        assert holds is not None
        return lambda context: TRUE if holds(context) else FALSE

    def is_lazy(self, expr: ast.Expr) -> bool:
        """Whether `stream` does better for `expr` than to give its whole value as one chunk."""
        return self._entry(expr) is not None or _kind_of(expr) in _streams

    def stream(self, expr: ast.Expr) -> Stream:
        """What gives the value of `expr` in chunks, any of which may be empty."""
        if entry := self._entry(expr):
            return entry.stream
        handler = _streams.get(_kind_of(expr))
        if handler is None:
            return self.one_chunk(expr)
        stream: Stream = handler(self, expr)
        if handler in _self_locating:
            return stream
        place = self.place(expr)

        def located(context: Context) -> Iterator[Value]:
            try:
                yield from stream(context)
            except QueryError as error:
                error.locate(*place)
                raise

        return located

    def one_chunk(self, expr: ast.Expr) -> Stream:
        """What gives the whole value of `expr` as a stream."""
        evaluate = self.compile(expr)
        return lambda context: iter((evaluate(context),))

    def items(self, expr: ast.Expr) -> Callable[[Context], Iterable[Item]]:
        """What gives the items of `expr` for one pass over them, lazily where that is possible."""
        if not self.is_lazy(expr):
            return self.compile(expr)
        stream = self.stream(expr)
        return lambda context: chain.from_iterable(stream(context))

    def condition(self, expr: ast.Expr) -> Condition:
        """What gives the effective boolean value of `expr`."""
        if holds := self._own_condition(expr):
            return holds
        evaluate = self.compile(expr)
        place = self.place(expr)

        def condition(context: Context) -> bool:
            value = evaluate(context)
            if value is TRUE or value is FALSE:
                return value is TRUE
            if hasattr(value, "navigator"):  # Fetching its first node would cost a statement.
                return bool(value)
            try:
                return effective_boolean_value(value)
            except QueryError as error:
                error.locate(*place)
                raise

        return condition

    def _own_condition(self, expr: ast.Expr) -> Condition | None:
        if not isinstance(expr, ast.Step) and self._entry(expr):
            return None
        handler = _conditions.get(_kind_of(expr))
        holds: Condition | None = handler(self, expr) if handler else None
        if holds is None or handler in _self_locating:
            return holds
        return self.located(expr, holds)

    def static_with(self, namespaces: dict[str, str]) -> StaticContext:
        """The static context at a place where direct constructors may have declared namespaces."""
        static = self.static
        return static if namespaces == static.namespaces else replace(static, namespaces=namespaces)

    def default_collation(self) -> Collation | None:
        return resolve_collation(self.static.default_collation)

    def place(self, tree: ast.Tree) -> Place:
        return self.static.text, tree.offset, self.static.location

    def located(
        self, tree: ast.Tree, function: Callable[[Context], _Result]
    ) -> Callable[[Context], _Result]:
        """`function`, giving the place of `tree` to those of its errors that have none."""
        place = self.place(tree)

        def located(context: Context) -> _Result:
            try:
                return function(context)
            except QueryError as error:
                error.locate(*place)
                raise

        return located
