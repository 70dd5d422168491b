"""Steps: from one set of nodes as a whole, or from the nodes of each tuple apart."""

from __future__ import annotations

from collections.abc import Iterator

from relxml.model.items import Value
from relxml.model.node import ELEMENT, TEXT, Axis, Node, NodeFilter
from relxml.plan.operators import FOCUS, Along, Apply, Descend
from relxml.runtime.batch import loops
from relxml.runtime.batch.atoms import as_stored
from relxml.runtime.batch.below import Below, Beside, Sprawling, found_from, reversed_each
from relxml.runtime.batch.columns import Column, Constant, Retreat, concatenated, is_increasing
from relxml.runtime.batch.engine import evaluate, handles, streams, value
from relxml.runtime.batch.primaries import focus_pieces, for_each_focus
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.runtime.steps import document_order, take_step
from relxml.store.axes import downward, ranges, regions, steps, walking
from relxml.store.axes.extent import Extent, descend
from relxml.store.axes.reach import Route, are_nested, reach
from relxml.store.columns import Nodes

_WIDE_AXES = ("following", "following-sibling", "preceding", "preceding-sibling")
_MOST_ANCESTORS = 2_000_000


def of_nodes(column: Column) -> Column:
    """`column`, which must hold only nodes, with stored ones as a column of theirs."""
    if getattr(column, "is_of_nodes", False):
        return column
    items = as_stored(value_of(column))
    if not isinstance(items, Nodes):
        if type(items) is range or not all(isinstance(item, Node) for item in items):
            raise Retreat
        return column
    if isinstance(column, Constant):
        return Constant(items, column.size)
    return Column(items, column.owners, column.size)


def in_document_order(column: Column) -> Column:
    """The nodes of each tuple sorted, and without duplicates."""
    if isinstance(column, Constant):
        return Constant(document_order(column.value), column.size)
    if column.has_at_most_one():
        return column
    items = column.items
    if not isinstance(items, Nodes):
        return Column.of_values(list(map(document_order, column.values())))
    keys = items.order_keys()
    if is_increasing(keys) or is_increasing(
        places := list(zip(column.all_owners(), keys, strict=True))
    ):
        return column
    index_of = dict(zip(places, range(len(places)), strict=True))
    return column.keep([index_of[place] for place in sorted(index_of)])


@handles(Descend)
def _descend(expr: Descend, batch: Batch) -> Column:
    return descended(of_nodes(evaluate(expr.base, batch)), expr.route)


def descended(column: Column, route: Route) -> Column:
    while route:
        nodes = value_of(column)
        if isinstance(nodes, Nodes) and isinstance(column, Constant):
            return Constant(descend(nodes, route), column.size)
        length = 0
        if isinstance(nodes, Nodes) and nodes.sides is None:
            guide, starts = nodes.navigator.guide, nodes.paths()
            lengths = range(len(route), 0, -1)
            length = next((n for n in lengths if reach(guide, starts, route[:n]).exact), 0)
        if length:
            below = Below(column, reach(guide, starts, route[:length]))
            column = below if column.has_at_most_one() else in_document_order(below.fill())
        else:
            column, length = stepped(column, *route[0]), 1
        route = route[length:]
    return column


@handles(Along)
def _along(expr: Along, batch: Batch) -> Column:
    return stepped(of_nodes(evaluate(expr.base, batch)), expr.axis, expr.test, expr.backwards)


def stepped(column: Column, axis: Axis, test: NodeFilter, backwards: bool = False) -> Column:
    if isinstance(column, Constant):
        found = take_step(column.value, axis, test)
        return Constant(found[::-1] if backwards else found, column.size)
    if isinstance(column, Below) and column.is_open and axis == "child" and test.kind == TEXT:
        guide, paths = column.nodes.navigator.guide, column.target.paths
        if guide.are_leaves(paths) and all(guide.kinds[path.name] == ELEMENT for path in paths):
            return Below(column.contexts, column.target, as_text=True)
    nodes = column.items
    is_single = column.has_at_most_one()
    if not isinstance(nodes, Nodes) or (axis in ("following", "preceding") and not is_single):
        values = column.values() if len(nodes) else [()] * column.size
        result = Column.of_values([take_step(each, axis, test) for each in values])
        result = of_nodes(result)
    elif axis in _WIDE_AXES and is_single:
        return Beside(column, axis, test, backwards)
    elif axis in _WIDE_AXES:
        result = in_document_order(Beside(column, axis, test, False).fill())
    else:
        if axis.startswith("ancestor"):
            depth = max((path.level for path in nodes.paths()), default=0)
            if len(nodes) > 16 and len(nodes) * depth > _MOST_ANCESTORS:
                raise Sprawling
        result = found_from(column, steps.each(nodes, axis, test))
        result = result if is_single else in_document_order(result)
    return reversed_each(result) if backwards else result


@streams(Along)
def _along_pieces(expr: Along, batch: Batch, cautious: bool) -> Iterator[Value]:
    """A step that may reach most of a document is taken in portions."""
    column = of_nodes(evaluate(expr.base, batch))
    nodes, axis, test = value_of(column), expr.axis, expr.test
    if isinstance(nodes, Extent) and axis == "child" and not are_nested(nodes.paths()):
        for portion in nodes.portions(batch.setting.width):
            yield downward.below(portion, axis, test).nodes
    elif isinstance(nodes, Nodes) and axis == "descendant" and ranges.admits_text(test):
        for portion in steps.outermost(nodes.in_document_order()).portions(1024):
            yield from _descendants(portion, test)
    else:
        yield value_of(stepped(column, axis, test, expr.backwards))


def _descendants(nodes: Nodes, test: NodeFilter) -> Iterator[Value]:
    view = nodes.navigator
    if sum(map(view.geometry.estimate_rows, nodes.sizes())) < 100_000:
        yield downward.below(nodes, "descendant", test).nodes
        return
    for row in nodes.rows():
        region = regions.region_of(view, row, 0, "descendant", row)
        yield from walking.windows(view, region, test, backwards=False)


@handles(Apply)
def _apply(expr: Apply, batch: Batch) -> Column:
    base = of_nodes(evaluate(expr.base, batch))
    if expr.axis_step is None:
        return _ordered_if_nodes(for_each_focus(base, expr.step, batch))
    if isinstance(base, Constant) and expr.axis_step.axis in _WIDE_AXES and len(base.value) == 1:
        return _ordered_if_nodes(_walked(base, expr, batch))
    try:
        return _ordered_if_nodes(for_each_focus(base, expr.step, batch))
    except Sprawling:
        return _ordered_if_nodes(_walked(base, expr, batch))


def _walked(base: Column, expr: Apply, batch: Batch) -> Column:
    from relxml.runtime.batch.scalar import for_each_tuple

    assert expr.axis_step is not None
    parts = [
        for_each_tuple(expr.axis_step, inner).renumbered(part.owners, batch.size)
        for part, inner in loops.bound(base, batch, FOCUS, expr.axis_step)
    ]
    return concatenated(parts, batch.size) if parts else Constant((), batch.size)


def _ordered_if_nodes(column: Column) -> Column:
    items = value_of(column)
    if not isinstance(items, Nodes):
        kinds = set() if type(items) is range else set(map(type, items))
        if not any(issubclass(kind, Node) for kind in kinds):
            return column
    return in_document_order(of_nodes(column))


@streams(Apply)
def _apply_pieces(expr: Apply, batch: Batch, cautious: bool) -> Iterator[Value]:
    if batch.setting.optimizer.gives_only_atomics(expr.step):
        return focus_pieces(of_nodes(evaluate(expr.base, batch)), expr.step, batch, cautious)
    return iter((value(expr, batch),))
