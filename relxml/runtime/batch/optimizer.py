"""All that is worked out once about the expressions of one program, and then remembered."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, TypeVar

from relxml.model import qname
from relxml.model.collation import Collation, resolve_collation
from relxml.model.fields import replace
from relxml.model.types import AtomicType
from relxml.plan.comparison import Comparison, comparison_of
from relxml.plan.operators import FOCUS_PARTS, Select
from relxml.plan.planner import Planner
from relxml.plan.shells import Shell, shell_of
from relxml.plan.templates import Template, template_of
from relxml.runtime.analysis import is_positional
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context, Execution
from relxml.runtime.functions import registry
from relxml.syntax import ast
from relxml.syntax.static_context import StaticContext

if TYPE_CHECKING:
    from relxml.runtime.program import CompiledProgram

_Answer = TypeVar("_Answer")
_MAPPINGS = (("for-each", 2), ("filter", 2), ("sort", 3))


class Closure:
    """An expression for the reference evaluator, in a frame that begins with its free variables.

    The expressions inside it may be optimized again.
    """

    def __init__(
        self, optimizer: Optimizer, expr: ast.Expr, static: StaticContext, lazy: bool
    ) -> None:
        self.variables = list(optimizer.facts(expr).variables - FOCUS_PARTS)
        compiler = Compiler(optimizer.program, static, as_written=expr)
        for variable in self.variables:
            compiler.slot(variable)
        self.evaluate: Callable[[Context], Any] = (compiler.stream if lazy else compiler.compile)(
            expr
        )
        """Gives the value, or if `lazy` an iterator over its chunks."""
        self._locals = [None] * (compiler.frame_size - len(self.variables))

    def context(self, execution: Execution, values: list[Any]) -> Context:
        return Context(execution, values + self._locals)


class Optimizer(Planner):
    def __init__(self, program: CompiledProgram) -> None:
        super().__init__(registry.lookup, is_positional)
        self.program = program
        self._known: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, compute: Callable[[], _Answer]) -> _Answer:
        try:
            answer: _Answer = self._known[key]
        except KeyError:
            answer = self._known.setdefault(key, compute())
        return answer

    def comparison(self, select: Select) -> Comparison | None:
        return self._once((select, Comparison), lambda: comparison_of(select, self))

    def shell(self, expr: ast.Expr) -> Shell:
        return self._once((expr, Shell), lambda: shell_of(expr))

    def template(self, expr: ast.ElementConstructor, static: StaticContext) -> Template | None:
        is_usual = static.preserve_namespaces and static.inherit_namespaces
        if not is_usual or static.construction_preserve:
            return None
        shell: Any = self.shell(expr).expr
        return self._once((expr, Template), lambda: template_of(shell, {}))

    def closure(self, expr: ast.Expr, static: StaticContext, lazy: bool = False) -> Closure:
        return self._once((expr, lazy), lambda: Closure(self, expr, static, lazy))

    def collation(self, static: StaticContext) -> Collation | None:
        return self._once(static, lambda: resolve_collation(static.default_collation))

    def static_with(self, static: StaticContext, namespaces: dict[str, str]) -> StaticContext:
        return static if namespaces == static.namespaces else replace(static, namespaces=namespaces)

    def can_inline(self, function: ast.FunctionDeclaration) -> bool:
        def decide() -> bool:
            if function.body is None or self.facts.is_recursive(function):
                return False
            return self.facts(function.body).variables.isdisjoint(FOCUS_PARTS)

        return self._once(function, decide)

    def maps_over_items(self, call: ast.Call) -> bool:
        """Whether `call` is `for-each`, `filter` or `sort` with a function that can be inlined."""
        arguments = call.arguments
        if call.name.uri != qname.FN or (call.name.local, len(arguments)) not in _MAPPINGS:
            return False
        function = arguments[-1]
        if not isinstance(function, ast.InlineFunction) or None in arguments or function.updating:
            return False
        if not all(
            isinstance(each, ast.SequenceExpr) and not each.members for each in arguments[1:-1]
        ):
            return False  # It names a collation.
        has_focus = not self.facts(function.body).variables.isdisjoint(FOCUS_PARTS)
        return len(function.parameters) == 1 and not has_focus

    def gives_only_atomics(self, expr: ast.Expr) -> bool:
        if isinstance(expr, ast.Call) and expr.declaration is None and None not in expr.arguments:
            builtin = registry.lookup(expr.name, len(expr.arguments))
            return builtin is None or isinstance(builtin.result_type.item, AtomicType)
        return isinstance(expr, ast.Arithmetic | ast.Concatenation | ast.Cast)
