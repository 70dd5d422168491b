"""Updating expressions whose targets are stored nodes, one for each tuple.

Their operands are checked and read as columns. The value is, as in `scalar`, a function for each
tuple that adds its primitives. Whatever is unusual, or an error, is left to the reference.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import chain, repeat
from typing import Any

from relxml.model.allocation import without_collections
from relxml.model.markup_element import MarkupElement
from relxml.model.node import ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, Event, Node
from relxml.runtime import updating
from relxml.runtime.batch.atoms import Atoms, as_stored
from relxml.runtime.batch.columns import Column, Constant, taken
from relxml.runtime.batch.tuples import Batch, Setting, value_of
from relxml.runtime.content import joined_text
from relxml.store import subtrees
from relxml.store.columns import Nodes
from relxml.syntax import ast


@without_collections()
def in_bulk(expr: ast.Expr, batch: Batch, operands: list[Column]) -> Column | None:
    """`expr` given the values of its operands, or `None` if they have no form as columns."""
    setting = batch.setting
    pending = updating.pending_of(setting.execution, setting.static)
    column, other = operands[::-1] if isinstance(expr, ast.Insert) else (operands[0], operands[-1])
    targets = as_stored(column.items)
    if not isinstance(targets, Nodes) or type(value_of(other)) is range:
        return None
    if isinstance(expr, ast.Delete):
        return Column([partial(pending.delete, targets)], [0], batch.size)
    if column.owners is not None:
        return None
    kinds = targets.kinds()
    arguments: list[Any]
    if isinstance(expr, ast.Insert):
        fits = kinds <= set(updating.insert_rule(expr).kinds)
        arguments = [repeat(pending.insert), targets, repeat(expr.position)]
        details: Any = fits and _contents(other, setting)
    elif isinstance(expr, ast.Rename):
        arguments = [repeat(pending.rename), targets]
        details = kinds in ({ELEMENT}, {ATTRIBUTE}) and _names(other, min(kinds), expr)
    elif isinstance(expr, ast.Replace) and expr.value_only:
        arguments = [repeat(pending.replace_value), targets]
        details = kinds <= {ELEMENT, ATTRIBUTE, TEXT} and _texts(other)
    else:
        arguments = [repeat(pending.replace_node), targets]
        details = kinds.isdisjoint((ATTRIBUTE, DOCUMENT)) and _contents(other, setting)
    return Column.of_each(list(map(partial, *arguments, details))) if details else None


def _names(column: Column, kind: str, expr: ast.Rename) -> Sequence[Any]:
    if isinstance(column, Constant):
        return [updating.new_name(kind, column.value, expr.namespaces)] * column.size
    return [updating.new_name(kind, value, expr.namespaces) for value in column.values()]


def _texts(column: Column) -> Sequence[str]:
    if isinstance(column, Constant):
        return [joined_text(column.value)] * column.size
    strings = Atoms.of(column).as_strings().column
    return strings.items if strings.owners is None else list(map(" ".join, strings.values()))


def _contents(column: Column, setting: Setting) -> Sequence[Sequence[Event]] | None:
    """The events of each tuple's value. Equal content is one list, which the store makes use of."""
    items = as_stored(value_of(column))
    if isinstance(items, Nodes) and setting.static.preserve_namespaces and len(items):
        if not items.kinds().isdisjoint((ATTRIBUTE, DOCUMENT)):
            return None
        each = _stored_events(items)
    elif all(type(item) is MarkupElement and item.text for item in items):
        distinct = {item.text: item for item in items}
        known = {text: list(item.events()) for text, item in distinct.items()}
        each = [known[item.text] for item in items]
    else:
        return _one_by_one(column, setting)
    if isinstance(column, Constant):
        return [list(chain.from_iterable(each))] * column.size
    if column.owners is None:
        return each
    values = Column(each, column.owners, column.size).values()
    return [value[0] if len(value) == 1 else list(chain.from_iterable(value)) for value in values]


def _stored_events(nodes: Nodes) -> list[list[Event]]:
    keys = list(zip(nodes.pres, nodes.all_sides(), strict=True))
    index_of = dict(zip(keys, range(len(keys)), strict=True))
    distinct = nodes.take(list(index_of.values()))
    rows = distinct.rows()
    sides = distinct.all_sides()
    walks = subtrees.events_of_each(
        nodes.navigator, [r for r, s in zip(rows, sides, strict=True) if not s]
    )
    each = [
        [(TEXT, row.text_at(side))] if side else next(walks)
        for row, side in zip(rows, sides, strict=True)
    ]
    return taken(dict(zip(index_of, each, strict=True)), keys)  # type: ignore[arg-type]


def _one_by_one(column: Column, setting: Setting) -> list[list[Event]] | None:
    is_constant = isinstance(column, Constant)
    contents = []
    for value in [value_of(column)] if is_constant else column.values():
        nodes: list[Node] = updating.new_content(setting.static, value)
        if any(node.kind not in updating.CHILD_KINDS for node in nodes):
            return None
        contents.append([event for node in nodes for event in node.events()])
    return contents * column.size if is_constant else contents
