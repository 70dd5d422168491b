"""Paths, filters, and the operators on sets of nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import TypeAlias

from relxml.errors import QueryError
from relxml.model.items import Value
from relxml.model.matching import item_matches
from relxml.model.node import DOCUMENT, REVERSE_AXES, Node
from relxml.plan.double_slash import without_double_slashes
from relxml.runtime.analysis import is_positional
from relxml.runtime.compiler import Compiler, Condition, compiles, decides
from relxml.runtime.context import Context, Evaluator
from relxml.runtime.predicates import compile_predicates, literal_position
from relxml.runtime.primaries import each_focus
from relxml.runtime.sequences import concatenate
from relxml.runtime.steps import document_order, not_a_node, require_nodes, take_step
from relxml.syntax import ast

Stepper: TypeAlias = Callable[[Context, Value], Value]
"""Gives the value of `nodes/step`."""
_MOST_REMEMBERED = 8192
_LONGEST_REMEMBERED = 8


@compiles(ast.Root)
def _root(compiler: Compiler, expr: ast.Root) -> Evaluator:
    def evaluate(context: Context) -> Value:
        if context.item is None and context.execution.roots is not None:
            return context.execution.roots()
        root = _context_node(context).root()
        if root.kind != DOCUMENT:
            raise QueryError("XPDY0050", "a path starts with /, but the root is not a document")
        return (root,)

    return evaluate


def _context_node(context: Context) -> Node:
    item = context.focus()
    if not isinstance(item, Node):
        raise not_a_node(item, "XPTY0020", "the context item of a step")
    return item


@compiles(ast.Step)
def _step(compiler: Compiler, expr: ast.Step) -> Evaluator:
    step = _axis_step(compiler, expr)
    return lambda context: step(context, (_context_node(context),))


@decides(ast.Step)
def _step_finds_a_node(compiler: Compiler, expr: ast.Step) -> Condition:
    """Stops at the first node, so that `[following-sibling::a]` does not list them all."""
    first = _axis_step(compiler, ast.Step(expr.axis, expr.test, [*expr.predicates, ast.Literal(1)]))
    return lambda context: len(first(context, (_context_node(context),))) > 0


@compiles(ast.Path, locates=True)
def _path(compiler: Compiler, expr: ast.Path) -> Evaluator:
    start = compiler.compile(expr.start)
    follow = compile_steps(compiler, expr.steps)
    if all(isinstance(step, ast.Step) and not step.predicates for step in expr.steps):
        follow = _remembering(follow)
    place = compiler.place(expr)

    def evaluate(context: Context) -> Value:
        try:
            return follow(context, start(context))
        except QueryError as error:
            error.locate(*place)
            raise

    return evaluate


def _remembering(follow: Stepper) -> Stepper:
    """`follow`, which depends on its nodes alone, without reading the store again for one node.

    A nested loop takes the same short path from the same stored nodes in every round.
    """

    def recall(context: Context, start: Value) -> Value:
        if type(start) is not tuple or len(start) != 1 or not getattr(start[0], "navigator", None):
            return follow(context, start)
        known, key = context.execution.recent_paths, (follow, start[0].navigator, start[0].node_id)
        if (found := known.get(key)) is not None:
            return found
        found = follow(context, start)
        if len(found) <= _LONGEST_REMEMBERED:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            known[key] = found
        return found

    return recall


def compile_steps(compiler: Compiler, steps: Sequence[ast.Expr]) -> Stepper:
    """What gives the value of `items/step/step`."""
    compiled = []
    known_nodes = False
    steps = without_double_slashes(steps, is_positional)
    for step in steps:
        if isinstance(step, ast.Step):
            compiled.append((_axis_step(compiler, step), known_nodes))
        else:
            compiled.append((_expression_step(compiler, step, step is steps[-1]), known_nodes))
        known_nodes = isinstance(step, ast.Step)

    def follow(context: Context, value: Value) -> Value:
        for take, known_nodes in compiled:
            if not known_nodes:
                require_nodes(value, "XPTY0019", "an item before /")
            value = take(context, value)
        return value

    return follow


def _axis_step(compiler: Compiler, step: ast.Step) -> Stepper:
    axis, test = step.axis, step.test
    node_filter = test.filter
    exact = test.annotation is None and test.root_element is None
    if exact and not step.predicates:
        return lambda context, nodes: take_step(nodes, axis, node_filter)
    select = compile_predicates(compiler, step.predicates)

    def keep(context: Context, found: Iterable[Node]) -> Value:
        return select(context, found if exact else (n for n in found if item_matches(n, test)))

    if not any(map(is_positional, step.predicates)):
        return lambda context, nodes: keep(context, take_step(nodes, axis, node_filter))

    def step_from(context: Context, node: Node) -> Value:
        return keep(context, iter(node.axis(axis, node_filter)))

    def step_from_each(context: Context, nodes: Value) -> Value:
        if len(nodes) == 1:
            found = step_from(context, nodes[0])
            return found[::-1] if axis in REVERSE_AXES else found
        each = (step_from(context, inner.item) for inner in each_focus(context, nodes))
        return document_order(concatenate(context.execution, each))

    return step_from_each


def _expression_step(compiler: Compiler, step: ast.Expr, is_last: bool) -> Stepper:
    evaluate = compiler.compile(step)

    def take(context: Context, nodes: Value) -> Value:
        items = concatenate(context.execution, map(evaluate, each_focus(context, nodes)))
        if len(items) < 2 or type(items) is range:
            return items
        if hasattr(items, "navigator"):
            return document_order(items)
        kinds = {issubclass(kind, Node) for kind in set(map(type, items))}
        if len(kinds) > 1 and is_last:
            raise QueryError("XPTY0018", "the last step of a path gives both nodes and other items")
        return document_order(items) if kinds == {True} else items

    return take


@compiles(ast.Filter, locates=True)
def _filter(compiler: Compiler, expr: ast.Filter) -> Evaluator:
    predicates = []
    base: ast.Expr = expr
    while isinstance(base, ast.Filter):
        predicates.append(base.predicate)
        base = base.base
    predicates.reverse()
    items = compiler.items(base) if literal_position(predicates) else compiler.compile(base)
    select = compile_predicates(compiler, predicates)
    return lambda context: select(context, items(context))


@compiles(ast.SetOperation)
def _set_operation(compiler: Compiler, expr: ast.SetOperation) -> Evaluator:
    left, right = compiler.compile(expr.left), compiler.compile(expr.right)
    operator = expr.operator
    role = f"an operand of {operator}"

    def evaluate(context: Context) -> Value:
        first, second = left(context), right(context)
        require_nodes(first, "XPTY0004", role)
        require_nodes(second, "XPTY0004", role)
        if operator == "union":
            return document_order(chain(first, second))
        others = set(second)
        wanted = operator == "intersect"
        return document_order(node for node in first if (node in others) == wanted)

    return evaluate
