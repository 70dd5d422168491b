"""`for-each`, `filter` and `sort` with a function written in place, for all items at once."""

from __future__ import annotations

from itertools import compress

from relxml.model.compare import sort_order
from relxml.model.qname import QName
from relxml.model.types import AtomicType, SequenceType
from relxml.runtime.batch import loops
from relxml.runtime.batch.atoms import atomized
from relxml.runtime.batch.calls import inlined
from relxml.runtime.batch.columns import Column, Constant, concatenated
from relxml.runtime.batch.conversion import converted
from relxml.runtime.batch.engine import evaluate
from relxml.runtime.batch.tuples import Batch
from relxml.syntax import ast

_BOOLEAN = SequenceType(AtomicType("boolean"))


def apply_to_items(expr: ast.Call, batch: Batch) -> Column:
    """`expr` is one of the calls that `Optimizer.maps_over_items` accepts."""
    source, function = expr.arguments[0], expr.arguments[-1]
    assert source is not None and isinstance(function, ast.InlineFunction)
    static = batch.setting.static
    declaration = ast.FunctionDeclaration(
        QName("", "inline"), function.parameters, function.result, function.body, static
    )
    column = evaluate(source, batch)
    count = len(column.items)
    if not count:
        return Constant((), batch.size)
    parts, done = [], 0
    for part in loops.parts(column, batch.setting.width, numbered=False, cautious=False):
        inner = batch.derive(part.owners, repeats=True)
        result = inlined(declaration, [Column.of_each(part.items)], inner)
        parts.append(result.renumbered(range(done, done + inner.size), count))
        done += inner.size
    results = concatenated(parts, count)
    if expr.name.local == "for-each":
        return results.renumbered(column.all_owners(), batch.size)
    if expr.name.local == "filter":
        return column.keep(list(compress(range(count), converted(results, _BOOLEAN).items)))
    keys, bounds = atomized(results).values(), column.bounds()
    collation = batch.setting.optimizer.collation(static)
    order = [
        start + index
        for start, stop in zip(bounds, bounds[1:], strict=False)
        for index in sort_order(keys[start:stop], collation)
    ]
    return column.keep(order)
