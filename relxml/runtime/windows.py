"""The `tumbling window` and `sliding window` clauses."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from relxml.model.items import EMPTY, Value
from relxml.runtime.compiler import Compiler
from relxml.runtime.context import Context
from relxml.runtime.flwor import Stage, Tuples, type_checker
from relxml.syntax import ast

_Boundary = Callable[[Context, Value, int], bool]
"""Binds a condition's variables for the item at an index, and tells whether it holds there."""


def compile_window(compiler: Compiler, clause: ast.Window) -> Stage:
    source = compiler.compile(clause.source)
    slot = compiler.slot(clause.variable)
    check = type_checker(compiler, clause.variable, clause.source)
    starts = _boundary(compiler, clause.start)
    ends = _boundary(compiler, clause.end) if clause.end else None

    def stage(context: Context, tuples: Tuples) -> Iterator[None]:
        for _ in tuples:
            items = source(context)
            if ends is None:
                windows = _between_starts(context, items, starts)
            else:
                windows = _from_start_to_end(context, items, starts, ends, clause)
            for window in windows:
                context.frame[slot] = window if check is None else check(window)
                yield None

    return stage


def _boundary(compiler: Compiler, condition: ast.WindowCondition) -> _Boundary:
    holds = compiler.condition(condition.when)
    position = compiler.slot(condition.position) if condition.position else None
    neighbours = [
        (compiler.slot(variable), distance)
        for distance, variable in enumerate(
            (condition.previous, condition.current, condition.next), -1
        )
        if variable is not None
    ]

    def boundary(context: Context, items: Value, index: int) -> bool:
        context.execution.check_deadline()
        for slot, distance in neighbours:
            inside = 0 <= index + distance < len(items)
            context.frame[slot] = (items[index + distance],) if inside else EMPTY
        if position is not None:
            context.frame[position] = (index + 1,)
        return holds(context)

    return boundary


def _find(boundary: _Boundary, context: Context, items: Value, start: int) -> int:
    """The first index from `start` at which `boundary` holds, or the length of `items`."""
    found = (index for index in range(start, len(items)) if boundary(context, items, index))
    return next(found, len(items))


def _between_starts(context: Context, items: Value, starts: _Boundary) -> Iterator[Value]:
    first = _find(starts, context, items, 0)
    while first < len(items):
        following = _find(starts, context, items, first + 1)
        starts(context, items, first)  # Looking for the next start has rebound the variables.
        yield items[first:following]
        first = following


def _from_start_to_end(
    context: Context, items: Value, starts: _Boundary, ends: _Boundary, clause: ast.Window
) -> Iterator[Value]:
    first = _find(starts, context, items, 0)
    while first < len(items):
        last = _find(ends, context, items, first)
        if last < len(items) or not clause.only_end:
            yield items[first : last + 1]
        first = _find(starts, context, items, (first if clause.sliding else last) + 1)
