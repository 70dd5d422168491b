"""Comparisons answered from the value index: first the matching leaves, then the nodes above."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

from relxml.model.compare import OPERATORS
from relxml.model.items import Value
from relxml.model.node import ANY_NODE, ATTRIBUTE, ELEMENT
from relxml.model.numerics import to_double
from relxml.plan.comparison import Comparison
from relxml.runtime.batch.atoms import NUMBERS, Atoms
from relxml.runtime.batch.below import Below, found_from
from relxml.runtime.batch.columns import Column, Constant
from relxml.runtime.batch.tuples import value_of
from relxml.store.axes import steps, upward, values
from relxml.store.axes.extent import Extent, extent_below
from relxml.store.axes.reach import Reach, Route, reach
from relxml.store.axes.values import Search
from relxml.store.columns import Nodes

Probe = Callable[[Search], list[int] | None]

_FEW_NODES = 8
_FIRST_TRY = 32
_NODES_PER_CLIMB = 6
"""How many nodes can be tested in bulk in the time that it takes to find one node's parent."""


def is_short(column: Column) -> bool:
    """Whether testing each item costs less than anything cleverer."""
    if isinstance(column, Below) and column.is_open:
        return False
    items = value_of(column)
    return not _is_unread(items) and len(items) * column.size < _FEW_NODES


def _is_unread(items: Value) -> bool:
    return isinstance(items, Extent) and not items.is_read


def probe_for(operator: str, other: Value, is_general: bool = True) -> Probe | None:
    """What finds the untyped values that stand in a relation to any of `other`."""
    if type(other) is range:
        return None
    atoms = Atoms.of(Constant(other, 1))
    if atoms.is_text and operator == "eq" and (is_general or len(atoms.values) == 1):
        return lambda search: values.equal_to(search, atoms.values)
    if is_general and atoms.kind in NUMBERS and len(atoms.values) == 1:
        number = to_double(atoms.values[0])
        return lambda search: values.compared_with(search, operator, number, OPERATORS[operator])
    return None


def has_match(column: Below, probe: Probe) -> list[bool] | None:
    """For each tuple, whether the index finds one of its nodes."""
    contexts = column.nodes
    if column.is_filled or len(contexts) < _FEW_NODES or not steps.are_apart(contexts):
        return None
    if not _is_untyped(contexts, column.target):
        return None
    low, high = contexts.pres[0], contexts.pres[-1] + contexts.sizes()[-1]
    search = Search(contexts.navigator, column.target, low, high, 8 * len(contexts), column.as_text)
    found = probe(search)
    return None if found is None else column.has_any_of(found)


def _is_untyped(nodes: Nodes, target: Reach) -> bool:
    kinds = nodes.navigator.guide.kinds
    return all(kinds[path.name] in (ELEMENT, ATTRIBUTE) for path in target.paths)


def has_one_value(comparison: Comparison) -> bool:
    """Whether the key is sure to be no more than the single value that `eq` demands."""
    route = comparison.route
    if route is None or comparison.as_text or len(route) > 1:
        return False
    return not route or (route[0][0] == "attribute" and None not in route[0][1])


def select(base: Column, comparison: Comparison, other: Value) -> Column | None:
    """The nodes of `base` that meet `comparison`, if the index finds them more cheaply."""
    route = comparison.route
    if route is None or any(axis not in ("child", "attribute") for axis, _ in route):
        return None
    if not comparison.is_general and not has_one_value(comparison):
        return None
    is_lazy = isinstance(base, Below) and base.is_open and steps.are_apart(base.nodes)
    subjects = extent_below(base.nodes, base.target) if is_lazy else value_of(base)  # type: ignore[attr-defined]
    if not isinstance(subjects, Nodes) or subjects.sides is not None:
        return None
    probe = probe_for(comparison.operator, other, comparison.is_general)
    found = probe and matching(subjects, route, comparison.as_text, probe)
    if not isinstance(found, Nodes):
        return None
    if isinstance(base, Below) and is_lazy:
        return found_from(base.contexts, base.containing(found.pres))
    if isinstance(subjects, Extent):
        return Constant(found, base.size)
    kept = list(compress(range(len(subjects)), map(set(found.pres).__contains__, subjects.pres)))
    return (
        Constant(subjects.take(kept), base.size) if isinstance(base, Constant) else base.keep(kept)
    )


def matching(subjects: Nodes, route: Route, as_text: bool, probe: Probe) -> Nodes | None:
    """In document order: those of `subjects` with a match at the end of `route`.

    Unless `subjects` is an extent, there may be other nodes too.
    """
    view = subjects.navigator
    span = subjects.span()
    if span is None:
        return Nodes(view, [])
    paths = subjects.paths()
    keys = sorted({path.key for path in paths})
    target = reach(view.guide, paths, route) if route else Reach(paths, keys, True, True)
    kinds = {view.guide.kinds[path.name] for path in target.paths}
    if not kinds <= ({ELEMENT} if as_text else {ELEMENT, ATTRIBUTE}):
        return None
    search = Search(view, target, *span, _FIRST_TRY, as_text)
    pres = probe(search)
    if pres is None:
        most = len(subjects) // (_NODES_PER_CLIMB * len(route)) if route else 2 * len(subjects)
        pres = probe(search._replace(most=most)) if most > _FIRST_TRY else None
    if pres is None:
        return None
    found = Nodes(view, pres, paths=target.paths)
    if route and pres:
        for test in [*(test for _, test in route[-2::-1]), ANY_NODE]:
            found = upward.parents(found, test).nodes
        found = found.in_document_order()
    return subjects.among(found, check_keys=bool(route)) if isinstance(subjects, Extent) else found
