"""A whole compiled statement: its body, its functions and its global variables.

Everything is compiled when it is first needed. What belongs to one run lives in its `Execution`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from relxml.errors import QueryError
from relxml.model.items import Item, Value
from relxml.model.qname import QName
from relxml.model.types import SequenceType
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context, Execution
from relxml.runtime.conversion import check_type, convert
from relxml.runtime.routines import Routine
from relxml.runtime.stack import deep_stack, evaluate_with_room
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext

if TYPE_CHECKING:
    from relxml.runtime.batch.optimizer import Optimizer

_Result = TypeVar("_Result")
_Entry = Callable[[Execution], _Result]

_PENDING: Any = object()
"""Stands for the value of a global, or the context item, while its initializer runs."""


def compile_program(program: ast.Program, optimize: bool = False) -> CompiledProgram:
    return CompiledProgram(program, optimize)


class CompiledProgram:
    """Reusable across runs and threads."""

    def __init__(self, program: ast.Program, optimize: bool) -> None:
        self.optimize = optimize
        self.syntax = program
        self._variables = {each.variable: each for each in program.variables}
        self._routines: dict[ast.FunctionDeclaration, Routine] = {}
        self._initializers: dict[ast.Expr, _Entry[Value]] = {}

    def run(
        self, execution: Execution, context_item: Item, variables: Mapping[QName, Value]
    ) -> Value:
        """The value of the body. `context_item` is `None` if there is none."""
        with deep_stack(execution.limits):
            self._begin(execution, context_item, variables)
            return self._evaluate(execution)

    def stream(
        self, execution: Execution, context_item: Item, variables: Mapping[QName, Value]
    ) -> Iterator[Value]:
        """The value of the body in chunks, none of them empty, each computed when asked for."""
        room = deep_stack(execution.limits)
        with room:
            self._begin(execution, context_item, variables)
            chunks = filter(None, _in_portions(self._stream(execution)))
        while True:
            with room:
                chunk = next(chunks, None)
            if chunk is None:
                return
            yield chunk

    @cached_property
    def optimizer(self) -> Optimizer:
        from relxml.runtime.batch.optimizer import Optimizer

        return Optimizer(self)

    @cached_property
    def _evaluate(self) -> _Entry[Value]:
        compiler = Compiler(self, self.syntax.static)
        return _entry(compiler, compiler.compile(self.syntax.body))

    @cached_property
    def _stream(self) -> _Entry[Iterator[Value]]:
        compiler = Compiler(self, self.syntax.static)
        return _entry(compiler, compiler.stream(self.syntax.body))

    def routine(self, declaration: ast.FunctionDeclaration) -> Routine:
        """The function that `declaration` declares."""
        routine = self._routines.get(declaration)
        if routine is None:
            routine = self._routines[declaration] = Routine(self, declaration)
        return routine

    def global_value(self, execution: Execution, variable: ast.Variable) -> Value:
        """The value of a global variable, computed on its first use in a run."""
        value = execution.globals.get(variable)
        if value is _PENDING:
            raise QueryError("XQDY0054", f"the value of {variable!r} depends on itself")
        if value is not None:
            return value
        declaration = self._variables[variable]
        execution.globals[variable] = _PENDING
        try:
            value = self._initial_value(execution, declaration)
        except QueryError as error:
            execution.prolog_error = error
            static = declaration.static
            error.locate(static.text, declaration.offset, static.location)
            raise
        finally:
            del execution.globals[variable]
        execution.globals[variable] = value
        return value

    def _initial_value(self, execution: Execution, declaration: ast.VariableDeclaration) -> Value:
        variable = declaration.variable
        role = f"the value of {variable!r}"
        if declaration.external and variable.name in execution.variables:
            value = execution.variables[variable.name]
            return convert(value, variable.type, role) if variable.type else value
        if declaration.value is None:
            raise QueryError("XPDY0002", f"no value was supplied for the variable {variable!r}")
        try:
            value = self._initialize(execution, declaration.value, declaration.static)
        except QueryError as error:
            if error.code == "XPDY0002" and execution.context_item is _PENDING:
                cycle = f"{variable!r} and the context item depend on each other"
                raise QueryError("XQDY0054", cycle) from None
            raise
        return check_type(value, variable.type, role) if variable.type else value

    def _initialize(self, execution: Execution, expr: ast.Expr, static: StaticContext) -> Value:
        initializer = self._initializers.get(expr)
        if initializer is None:
            compiler = Compiler(self, static)
            evaluate = compiler.compile(expr)
            initializer = _entry(compiler, lambda context: evaluate_with_room(evaluate, context))
            self._initializers[expr] = initializer
        return initializer(execution)

    def _begin(self, execution: Execution, item: Item, variables: Mapping[QName, Value]) -> None:
        execution.program = self
        execution.variables = variables
        declarations = self.syntax.context_item
        for declaration in declarations:
            if declaration.value is not None and (item is None or not declaration.external):
                execution.context_item = _PENDING
                value = self._initialize(execution, declaration.value, declaration.static)
                if len(value) != 1:
                    raise QueryError("XPTY0004", "the context item must be exactly one item")
                item = value[0]
        for declaration in declarations:
            if item is not None and declaration.type is not None:
                check_type((item,), SequenceType(declaration.type), "the context item")
        execution.context_item = item


def _in_portions(chunks: Iterator[Any]) -> Iterator[Value]:
    """`chunks`, with columns of stored nodes read a bounded number at a time."""
    for chunk in chunks:
        yield from chunk.portions() if hasattr(chunk, "portions") else (chunk,)


def _entry(compiler: Compiler, function: Callable[[Context], _Result]) -> _Entry[_Result]:
    """What calls `function` in a new frame, with the statement's own focus."""
    size = compiler.frame_size

    def enter(execution: Execution) -> _Result:
        item = execution.context_item
        return function(Context(execution, [None] * size, None if item is _PENDING else item))

    return enter
