"""Evaluates an expression on a batch: hoists it as far out as it can go, then calls its handler."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from relxml.model.atomize import effective_boolean_value
from relxml.model.items import EMPTY, Value
from relxml.runtime.batch.columns import Column, Constant, Flags, LazyColumn, Retreat, joined, taken
from relxml.runtime.batch.tuples import Batch
from relxml.runtime.context import Execution
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode
from relxml.syntax import ast

_Handler = TypeVar("_Handler", bound=Callable[..., Any])

_HANDLER_MODULES = (
    "primaries",
    "paths",
    "selection",
    "flwor",
    "constructors",
    "calls",
    "operators",
    "positions",
    "node_sets",
    "choices",
    "scalar",
)
"""Imported in this order, and only until the class in hand has a handler."""

_handlers: dict[type, Callable[[Any, Batch], Column]] = {}
_streams: dict[type, Callable[[Any, Batch, bool], Iterator[Value]]] = {}
_NEVER_HOISTED = (ast.Literal, ast.VariableRef, ast.ContextItem)


def handles(*kinds: type) -> Callable[[_Handler], _Handler]:
    """Register `handler(expr, batch) -> Column`. It never gets an empty batch."""

    def register(handler: _Handler) -> _Handler:
        _handlers.update(dict.fromkeys(kinds, handler))
        return handler

    return register


def streams(kind: type) -> Callable[[_Handler], _Handler]:
    """Register `handler(expr, batch, cautious) -> Iterator[Value]`, for a batch of one tuple."""

    def register(handler: _Handler) -> _Handler:
        _streams[kind] = handler
        return handler

    return register


def _handler_for(kind: type) -> Callable[[Any, Batch], Column]:
    for module in _HANDLER_MODULES:
        if kind in _handlers:
            break
        importlib.import_module(f"{__package__}.{module}")
    return _handlers.get(kind) or _handlers.setdefault(kind, _handlers[ast.Expr])


def evaluate(expr: ast.Expr, batch: Batch) -> Column:
    """The value of `expr` for each tuple. For one tuple, that is always a `Constant`."""
    size = batch.size
    if not size:
        return Constant(EMPTY, 0)
    optimizer, execution, _, _ = batch.setting
    if execution.deadline is not None:
        execution.check_deadline()
    expr = optimizer.plan(expr)
    kind = type(expr)
    if size > 1 and kind not in _NEVER_HOISTED and (hoisted := _hoisted(expr, batch)):
        return hoisted
    column = (_handlers.get(kind) or _handler_for(kind))(expr, batch)
    return column if size > 1 or isinstance(column, Constant) else Constant(column.items, 1)


def value(expr: ast.Expr, batch: Batch) -> Value:
    """The value of `expr` for a batch of one tuple."""
    result: Value = evaluate(expr, batch).value  # type: ignore[attr-defined]
    return result


def pieces(expr: ast.Expr, batch: Batch, cautious: bool = False) -> Iterator[Value]:
    """Like `value`, in parts computed on demand. A `cautious` reader may want only the first."""
    expr = batch.setting.optimizer.plan(expr)
    if type(expr) not in _handlers:
        _handler_for(type(expr))
    stream = _streams.get(type(expr))
    return stream(expr, batch, cautious) if stream else iter((value(expr, batch),))


def gathered(parts: Iterator[Value], batch: Batch) -> Constant:
    """The pieces of a value as one."""
    room = batch.setting.execution.limits.sequence_size
    held: list[Value] = []
    for part in parts:
        held.append(part)
        if len(held) > 1 and (room := room - len(part) - (len(held) == 2) * len(held[0])) < 0:
            raise Retreat
    return Constant(joined(held), 1)


def test(expr: ast.Expr, batch: Batch) -> list[bool]:
    """The effective boolean value of `expr` for each tuple."""
    column = evaluate(expr, batch)
    if isinstance(column, Flags):
        return column.items  # type: ignore[return-value]
    if isinstance(column, Constant):
        held = column.value
        return [
            bool(held) if isinstance(held, Nodes) else effective_boolean_value(held)
        ] * batch.size
    if (isinstance(column, LazyColumn) and column.is_of_nodes) or isinstance(column.items, Nodes):
        return column.present()
    return list(map(effective_boolean_value, column.values()))


def _hoisted(expr: ast.Expr, batch: Batch) -> Column | None:
    """`expr` evaluated once for each tuple of an outer loop, if it needs no more than that."""
    variables, pure, _ = batch.setting.optimizer.facts(expr)
    depth = batch.depth_of(variables)
    if not pure or depth >= batch.loop_depth:
        return None
    if depth < 0:
        inputs = [batch.constants.get(variable) for variable in variables]
        found = remembered(
            batch.setting.execution, expr, inputs, lambda: value(expr, batch.alone())
        )
        return Constant(found, batch.size)
    home, indexes = batch.ancestor(depth)
    distinct = list(dict.fromkeys(indexes or ()))
    if indexes is None or len(distinct) == len(indexes):
        return None
    outer = home.derive(
        None if len(distinct) == home.size and distinct == sorted(distinct) else distinct
    )
    outer.setting, outer.constants, outer.depths = batch.setting, batch.constants, batch.depths
    place_of = dict(zip(distinct, range(len(distinct)), strict=True))
    return evaluate(expr, outer).select(taken(place_of, indexes))


def remembered(
    execution: Execution, key: Any, inputs: list[Any], compute: Callable[[], Any]
) -> Any:
    """What `compute` gave the last time in this run, if that was for the same inputs."""
    known = execution.invariants.get(key)
    if known is None or not all(map(_is_same, known[0], inputs)):
        known = execution.invariants[key] = inputs, compute()
    return known[1]


def _is_same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if type(first) is not tuple or type(second) is not tuple or not len(first) == 1 == len(second):
        return False
    return first[0] is second[0] or (type(first[0]) is StoredNode and first[0] == second[0])
