"""FLWOR expressions.

A tuple stream is an iterable that yields `None` once for each tuple, after putting that tuple's
values in the frame. Each clause turns one stream into the next, lazily where its meaning allows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from relxml.errors import QueryError
from relxml.model.items import EMPTY, Value
from relxml.runtime.compiler import Compiler, Stream, compiles, streams
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.conversion import check_type
from relxml.runtime.sequences import concatenate
from relxml.syntax import ast, walk

Tuples: TypeAlias = Iterable[None]
Stage: TypeAlias = Callable[[Context, Tuples], Tuples]

ONE_TUPLE: Tuples = (None,)
"""The stream that the first clause reads."""


@compiles(ast.Flwor, locates=True)
def _flwor(compiler: Compiler, expr: ast.Flwor) -> Evaluator:
    result = compiler.compile(expr.result)
    if all(isinstance(clause, ast.Let) for clause in expr.clauses):
        bindings = _bindings(compiler, expr.clauses)

        def evaluate_once(context: Context) -> Value:
            frame = context.frame
            for slot, value in bindings:
                frame[slot] = value(context)
            return result(context)

        return evaluate_once
    clauses = compile_clauses(compiler, expr.clauses)
    return lambda context: concatenate(
        context.execution, (result(context) for _ in clauses(context, ONE_TUPLE))
    )


@streams(ast.Flwor, locates=True)
def _flwor_stream(compiler: Compiler, expr: ast.Flwor) -> Stream:
    clauses = compile_clauses(compiler, expr.clauses)
    if not compiler.is_lazy(expr.result):
        result = compiler.compile(expr.result)
        return lambda context: (result(context) for _ in clauses(context, ONE_TUPLE))
    chunks = compiler.stream(expr.result)
    return lambda context: (chunk for _ in clauses(context, ONE_TUPLE) for chunk in chunks(context))


def compile_clauses(
    compiler: Compiler, clauses: Sequence[ast.Clause], bound: Sequence[ast.Variable] = ()
) -> Stage:
    """What applies `clauses` to a tuple stream in which the variables `bound` vary."""
    variables = list(bound)
    stages = []
    for are_lets, run in groupby(clauses, lambda clause: isinstance(clause, ast.Let)):
        if are_lets:
            lets: list[Any] = list(run)
            stages.append(_lets(compiler, lets))
            variables += [let.variable for let in lets]
            continue
        for clause in run:
            stages.append(_stage(compiler, clause, variables))
            variables += bound_variables(clause)
    if len(stages) == 1:
        return stages[0]

    def apply(context: Context, tuples: Tuples) -> Tuples:
        limits = context.execution.limits
        if len(stages) > limits.query_nesting:  # Each stage runs inside the next.
            raise limits.exceeded("query_nesting", "the number of clauses in a FLWOR expression")
        for stage in stages:
            tuples = stage(context, tuples)
        return tuples

    return apply


def bound_variables(clause: ast.Clause) -> list[ast.Variable]:
    """The variables that `clause` adds to each tuple."""
    variables = walk.bound_variables(clause)
    if isinstance(clause, ast.Window):
        for condition in filter(None, (clause.start, clause.end)):
            variables += walk.bound_variables(condition)
    return variables


def _stage(compiler: Compiler, clause: ast.Clause, variables: list[ast.Variable]) -> Stage:
    if isinstance(clause, ast.For):
        return _for(compiler, clause)
    if isinstance(clause, ast.Where):
        holds = compiler.condition(clause.condition)
        return lambda context, tuples: (None for _ in tuples if holds(context))
    if isinstance(clause, ast.Count):
        return _count(compiler.slot(clause.variable))
    if isinstance(clause, ast.Window):
        from relxml.runtime.windows import compile_window

        return compile_window(compiler, clause)
    from relxml.runtime.reordering import compile_group_by, compile_order_by

    if isinstance(clause, ast.GroupBy):
        return compile_group_by(compiler, clause)
    assert isinstance(clause, ast.OrderBy)
    return compile_order_by(compiler, clause, variables)


def type_checker(
    compiler: Compiler, variable: ast.Variable, tree: ast.Tree
) -> Callable[[Value], Value] | None:
    """What passes on a value that matches the type declared for `variable`, if it has one."""
    declared = variable.type
    if declared is None:
        return None
    role = f"the value of {variable!r}"
    place = compiler.place(tree)

    def check(value: Value) -> Value:
        try:
            return check_type(value, declared, role)
        except QueryError as error:
            error.locate(*place)
            raise

    return check


def _bindings(compiler: Compiler, lets: Sequence[Any]) -> list[tuple[int, Evaluator]]:
    return [(compiler.slot(let.variable), _let_value(compiler, let)) for let in lets]


def _let_value(compiler: Compiler, let: ast.Let) -> Evaluator:
    value = compiler.compile(let.value)
    check = type_checker(compiler, let.variable, let.value)
    return value if check is None else lambda context: check(value(context))


def _lets(compiler: Compiler, lets: Sequence[ast.Clause]) -> Stage:
    bindings = _bindings(compiler, lets)

    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        frame = context.frame
        for _ in tuples:
            for slot, value in bindings:
                frame[slot] = value(context)
            yield None

    return stage


def _for(compiler: Compiler, clause: ast.For) -> Stage:
    source = compiler.items(clause.source)
    slot = compiler.slot(clause.variable)
    position_slot = compiler.slot(clause.position) if clause.position else None
    check = type_checker(compiler, clause.variable, clause.source)
    allowing_empty = clause.allowing_empty

    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        frame, execution = context.frame, context.execution
        for _ in tuples:
            position = 0
            for position, item in enumerate(source(context), 1):
                if execution.deadline is not None:
                    execution.check_deadline()
                frame[slot] = (item,) if check is None else check((item,))
                if position_slot is not None:
                    frame[position_slot] = (position,)
                yield None
            if allowing_empty and not position:
                frame[slot] = EMPTY if check is None else check(EMPTY)
                if position_slot is not None:
                    frame[position_slot] = (0,)
                yield None

    return stage


def _count(slot: int) -> Stage:
    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        for number, _ in enumerate(tuples, 1):
            context.frame[slot] = (number,)
            yield None

    return stage
