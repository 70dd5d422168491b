"""Functions written in XQuery, declared or inline.

Each call has a frame of its own: the arguments, then the values that an inline function captured,
then its local variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from relxml.errors import QueryError
from relxml.model.function import Function
from relxml.model.items import Value
from relxml.model.matching import ANY_SEQUENCE
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.conversion import Converter, argument_converters, converter
from relxml.runtime.stack import CALLS_BETWEEN_CHECKS, evaluate_with_room
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.runtime.program import CompiledProgram
    from relxml.runtime.small_calls import SmallCalls

_Body: TypeAlias = tuple[Evaluator, list[Value], list[tuple[int, Converter]], Converter | None]
"""What evaluates the body, its empty local slots, and the converters of arguments and result."""


class Routine(Function):
    """A function's signature and body. The body is compiled at the first call."""

    def __init__(
        self,
        program: CompiledProgram,
        declaration: ast.FunctionDeclaration,
        captured: Sequence[ast.Variable] = (),
    ) -> None:
        self._program = program
        self._declaration = declaration
        self._captured = captured
        self._small_calls: SmallCalls | None = None
        """Set once the optimizer has taken on a part of the body."""
        self.name = declaration.name
        self.arity = len(declaration.parameters)
        self.parameter_types = [each.type or ANY_SEQUENCE for each in declaration.parameters]
        self.result_type = declaration.result or ANY_SEQUENCE
        self.updating = declaration.updating

    @cached_property
    def _compiled(self) -> _Body:
        return self._compile(self._program.optimize)

    @cached_property
    def _unoptimized(self) -> _Body:
        return self._compile(optimize=False)

    def _compile(self, optimize: bool) -> _Body:
        declaration = self._declaration
        if declaration.body is None:
            raise QueryError("XPST0017", f"the external function {declaration!r} is not available")
        compiler = Compiler(self._program, declaration.static)
        compiler.optimize = optimize
        for variable in (*declaration.parameters, *self._captured):
            compiler.slot(variable)
        body = compiler.compile(declaration.body)
        if compiler.has_entries:
            from relxml.runtime.small_calls import SmallCalls

            self._small_calls = SmallCalls(declaration.body)
        locals_: list[Value] = [()] * (compiler.frame_size - self.arity - len(self._captured))
        label = str(declaration.name)
        convert_result = converter(self.result_type, f"the result of {label}")
        return body, locals_, argument_converters(self.parameter_types, label), convert_result

    def call(self, context: Context, arguments: list[Value]) -> Value:
        """`arguments` ends with the captured values, if there are any."""
        execution = context.execution
        is_small = self._small_calls and self._small_calls.is_small(execution, arguments)
        body, locals_, converters, convert_result = (
            self._unoptimized if is_small else self._compiled
        )
        frame = arguments + locals_
        for index, convert in converters:
            frame[index] = convert(frame[index])
        if execution.deadline is not None:
            execution.check_deadline()
        depth = execution.depth + 1
        if depth > execution.limits.recursion:
            what = f"the depth of calls (now in {self._declaration.name})"
            raise execution.limits.exceeded("recursion", what)
        execution.depth = depth
        try:
            if depth % CALLS_BETWEEN_CHECKS:
                value = body(Context(execution, frame))
            else:
                value = evaluate_with_room(body, Context(execution, frame))
        finally:
            execution.depth = depth - 1
        return value if convert_result is None else convert_result(value)
