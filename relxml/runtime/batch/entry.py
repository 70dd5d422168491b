"""Where the reference evaluator hands an expression to this one, and where it takes it back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from relxml.errors import LimitError, QueryError
from relxml.model.items import EMPTY, Value
from relxml.model.node import DOCUMENT, Node
from relxml.plan.operators import FOCUS, FOCUS_PARTS, LAST, POSITION, ROOT
from relxml.runtime.batch.columns import Crowded, Retreat
from relxml.runtime.batch.engine import pieces, value
from relxml.runtime.batch.optimizer import Optimizer
from relxml.runtime.batch.tuples import Batch, Setting
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context
from relxml.store.node import StoredNode
from relxml.syntax import ast, walk

WIDTHS = (32768, 512, 8)
"""The sizes of batch to try, for as long as they are crowded."""
_FEW_ITEMS = 16
_MOST_CLAUSES = 100
_DEEPEST_CALL = 8
"""Below this, an error would be evaluated again at each level of a recursion."""


def entry_for(compiler: Compiler, optimizer: Optimizer, expr: ast.Expr) -> Entry | None:
    if isinstance(expr, ast.Call) and not optimizer.maps_over_items(expr):
        return None
    if isinstance(expr, ast.Flwor):
        loops = sum(isinstance(clause, ast.For) for clause in expr.clauses)
        if not loops or len(expr.clauses) > _MOST_CLAUSES:
            return None
    if isinstance(expr, ast.ElementConstructor) and not optimizer.template(expr, compiler.static):
        return None
    if isinstance(expr, ast.Flwor | ast.Step) and optimizer.plan(expr) is expr:
        return None
    return Entry(compiler, optimizer, expr)


class Entry:
    """One expression, as closures for the compiler of the code around it."""

    def __init__(self, compiler: Compiler, optimizer: Optimizer, expr: ast.Expr) -> None:
        self._optimizer, self._expr, self._static = optimizer, expr, compiler.static
        self._facts = optimizer.facts(expr)
        self._slots = {each: compiler.slot(each) for each in self._facts.variables - FOCUS_PARTS}
        self._leader = _leader(expr)
        self._has_calls: bool | None = None

    def _declines(self, context: Context) -> bool:
        """Whether the reference must evaluate this, or would be the quicker."""
        execution = context.execution
        if execution.is_stepwise or (execution.depth > _DEEPEST_CALL and self._calls_functions()):
            return True
        if self._leader is None:
            return False
        first = (
            (context.item,) if self._leader is FOCUS else context.frame[self._slots[self._leader]]
        )
        if hasattr(first, "navigator") or (first and type(first[0]) is StoredNode):
            return False
        return isinstance(self._expr, ast.Filter | ast.Step | ast.Path) or len(first) < _FEW_ITEMS

    def _calls_functions(self) -> bool:
        if self._has_calls is None:
            self._has_calls = any(
                isinstance(tree, ast.DynamicCall | ast.FunctionRef)
                or getattr(tree, "declaration", None)
                for tree in walk.descendants(self._expr)
            )
        return self._has_calls

    def _batch(self, context: Context, width: int) -> Batch:
        frame, item, execution = context.frame, context.item, context.execution
        constants = {variable: frame[slot] for variable, slot in self._slots.items()}
        if item is not None:
            constants |= {FOCUS: (item,), POSITION: (context.position,), LAST: (context.size,)}
        if ROOT in self._facts.variables:
            if isinstance(item, Node) and (root := item.root()).kind == DOCUMENT:
                constants[ROOT] = (root,)
            elif item is None and execution.roots is not None:
                constants[ROOT] = execution.roots()
        return Batch(Setting(self._optimizer, execution, self._static, width), constants)

    def _as_written(self, context: Context, lazy: bool) -> Any:
        closure = self._optimizer.closure(self._expr, self._static, lazy)
        values = [context.frame[self._slots[variable]] for variable in closure.variables]
        inner = closure.context(context.execution, values)
        inner.item, inner.position, inner.size = context.item, context.position, context.size
        return closure.evaluate(inner)

    def evaluate(self, context: Context) -> Value:
        if self._declines(context):
            return self._as_written(context, lazy=False)  # type: ignore[no-any-return]
        pending = context.execution.pending if self._facts.updating else None
        mark = None if pending is None else pending.mark()
        for width in WIDTHS:
            try:
                batch = self._batch(context, width)
                return value(self._expr, batch) if pending is None else self._update(batch)
            except (QueryError, LimitError, Retreat) as error:
                if pending is not None:
                    pending.restore(mark)
                if not _may_pass(error):
                    break
        with _Stepwise(context):
            return self._as_written(context, lazy=False)  # type: ignore[no-any-return]

    def _update(self, batch: Batch) -> Value:
        for piece in pieces(self._expr, batch):
            for add_primitives in piece:
                add_primitives()
        return EMPTY

    def stream(self, context: Context) -> Iterator[Value]:
        if self._facts.updating:
            return iter((self.evaluate(context),))
        if self._declines(context):
            return self._as_written(context, lazy=True)  # type: ignore[no-any-return]
        # The frame and the focus may have moved on by the time that a later chunk is asked for.
        frozen = Context(
            context.execution, context.frame.copy(), context.item, context.position, context.size
        )
        return self._chunks(frozen)

    def _chunks(self, context: Context) -> Iterator[Value]:
        given = _Given()
        for width in WIDTHS:
            try:
                yield from given.only_new(pieces(self._expr, self._batch(context, width), True))
                return
            except (QueryError, LimitError, Retreat) as error:
                if not _may_pass(error):
                    break
        with _Stepwise(context):
            chunks = given.only_new(self._as_written(context, lazy=True))
        while True:
            with _Stepwise(context):
                chunk = next(chunks, None)
            if chunk is None:
                return
            yield chunk


def _may_pass(error: Exception) -> bool:
    """Whether smaller batches may do. A limit that the reference has met is raised again."""
    if isinstance(error, LimitError) and hasattr(error, "is_certain"):
        raise error
    return isinstance(error, Crowded)


class _Stepwise:
    """While this is entered, the reference evaluates everything."""

    def __init__(self, context: Context) -> None:
        self._execution = context.execution

    def __enter__(self) -> None:
        self._before, self._execution.is_stepwise = self._execution.is_stepwise, True

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._execution.is_stepwise = self._before
        if isinstance(error, LimitError):
            error.is_certain = True  # type: ignore[attr-defined]


class _Given:
    """Counts the items that a stream has given, so that a second attempt can pass over them."""

    def __init__(self) -> None:
        self._count = 0

    def only_new(self, chunks: Iterator[Value]) -> Iterator[Value]:
        old = self._count
        last: Value = EMPTY
        try:
            for chunk in chunks:
                # Counting an extent is a query, so it waits until there is more to come.
                self._count += len(last)
                last = chunk[old:] if old else chunk
                old = max(0, old - len(chunk)) if old else 0
                yield last
        except (QueryError, LimitError, Retreat):
            self._count += len(last)
            raise


def _leader(expr: Any) -> ast.Variable | None:
    """The local variable, or the focus, that all the work of `expr` plainly starts from."""
    if isinstance(expr, ast.Flwor):
        loops = [clause for clause in expr.clauses if isinstance(clause, ast.For)]
        if len(loops) > 1 or loops[0] is not expr.clauses[0]:
            return None
        expr = loops[0].source
    elif isinstance(expr, ast.Quantified | ast.SimpleMap):
        expr = expr.source if isinstance(expr, ast.Quantified) else expr.left
    elif isinstance(expr, ast.Call) and expr.arguments[1:]:
        expr = expr.arguments[0]
    if isinstance(expr, ast.Path | ast.Filter):
        return _leader(expr.start if isinstance(expr, ast.Path) else expr.base)
    if isinstance(expr, ast.VariableRef):
        return None if expr.variable.is_global else expr.variable
    return FOCUS if isinstance(expr, ast.Step | ast.ContextItem) else None
