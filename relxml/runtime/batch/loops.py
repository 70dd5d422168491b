"""Turns the items of a column into tuples, a bounded number at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from relxml.model.items import Value
from relxml.model.node import DOCUMENT, Node
from relxml.plan.operators import FOCUS, LAST, POSITION, ROOT
from relxml.runtime.batch.columns import Column, Constant, Retreat, check_room, take, taken
from relxml.runtime.batch.tuples import Batch
from relxml.store.columns import Nodes
from relxml.store.node import StoredNode
from relxml.syntax import ast

_FIRST_WIDTH = 256


class Part(NamedTuple):
    """Some consecutive items of a column."""

    items: Value
    owners: Sequence[int]
    positions: Sequence[int] | None
    """Each item's position among those of its tuple, if that was asked for."""


def parts(column: Column, width: int | None, numbered: bool, cautious: bool) -> Iterator[Part]:
    """The items in parts of at most `width`. A `cautious` loop may stop early, so starts small."""
    if isinstance(column, Constant):
        yield from _constant_parts(column, width, cautious)
        return
    owners, count = column.all_owners(), len(column.items)
    positions = None
    if numbered:
        bounds = column.bounds()
        positions = [index - start + 1 for index, start in enumerate(taken(bounds, owners))]
    for start in range(0, count, width or count or 1):
        span = range(start, min(count, start + (width or count)))
        items = column.items if len(span) == count else take(column.items, span)
        yield Part(items, owners[start : span.stop], positions and positions[start : span.stop])


def _constant_parts(column: Constant, width: int | None, cautious: bool) -> Iterator[Part]:
    value, size = column.value, column.size
    if width is None or (size > 1 and len(value) <= width // 2):
        count = len(value)
        check_room(count * size if width is None and (size > 1 or type(value) is range) else 0)
        step = size if width is None else width // max(count, 1)
        for start in range(0, size if count else 0, step):
            tuples = range(start, min(size, start + step))
            owners = sorted(chain.from_iterable([tuples] * count))
            items = value if len(tuples) == 1 else take(value, list(range(count)) * len(tuples))
            yield Part(items, owners, list(range(1, count + 1)) * len(tuples))
        return
    for owner in range(size):
        done = 0
        for items in portions(value, width, cautious):
            count = len(items)
            yield Part(items, [owner] * count, range(done + 1, done + count + 1))
            done += count


def portions(value: Value, width: int, cautious: bool = False) -> Iterator[Value]:
    """One value in pieces, none of them empty."""
    step = min(width, _FIRST_WIDTH) if cautious else width
    for block in value.portions(width) if isinstance(value, Nodes) else (value,):
        start, count = 0, len(block)
        while start < count:
            yield block if count <= step and not start else block[start : start + step]
            start, step = start + step, min(width, step * 8)


def bound(
    column: Column,
    batch: Batch,
    subject: ast.Variable,
    body: ast.Expr,
    cautious: bool = False,
    numbered: bool = False,
) -> Iterator[tuple[Part, Batch]]:
    """Batches in which `subject`, which may be the focus, is each item of `column` in turn."""
    needs = batch.setting.optimizer.facts(body).variables if subject is FOCUS else frozenset()
    counts = column.counts() if LAST in needs else []
    for part in parts(column, batch.setting.width, numbered or POSITION in needs, cautious):
        bindings = {subject: Column.of_each(part.items)}
        if POSITION in needs:
            bindings[POSITION] = Column.of_each(part.positions or ())
        if LAST in needs:
            is_one = len(counts) == 1 or isinstance(column, Constant)
            lasts = Constant(counts[:1], len(part.items)) if is_one else None
            bindings[LAST] = lasts or Column.of_each(taken(counts, part.owners))
        if ROOT in needs:
            bindings[ROOT] = roots_of(part.items)
        yield part, batch.derive(part.owners, bindings, repeats=True)


def roots_of(items: Value) -> Column:
    """The document node above each of `items`."""
    if isinstance(items, Nodes):
        view = items.navigator
        first, last = view.document_rows((min(items.pres), max(items.pres)))
        if first.id == last.id:
            return Constant((StoredNode(view, first),), len(items))
        return Column.of_each(Nodes.of_rows(view, view.document_rows(items.pres)))
    roots = [item.root() for item in items if isinstance(item, Node)]
    if len(roots) < len(items) or any(root.kind != DOCUMENT for root in roots):
        raise Retreat
    return Constant((roots[0],), len(roots)) if len(set(roots)) == 1 else Column.of_each(roots)
