"""`union`, `intersect` and `except`."""

from __future__ import annotations

from itertools import compress

from relxml.runtime.batch.columns import Column, Constant, interleaved
from relxml.runtime.batch.engine import evaluate, handles
from relxml.runtime.batch.paths import in_document_order, of_nodes
from relxml.runtime.batch.tuples import Batch, value_of
from relxml.store.axes.extent import Extent
from relxml.store.columns import Nodes
from relxml.syntax import ast


@handles(ast.SetOperation)
def _set_operation(expr: ast.SetOperation, batch: Batch) -> Column:
    left, right = of_nodes(evaluate(expr.left, batch)), of_nodes(evaluate(expr.right, batch))
    first, second = value_of(left), value_of(right)
    if expr.operator == "union":
        if isinstance(first, Extent) and isinstance(second, Extent):
            both = first.union(second) if first.navigator is second.navigator else None
            if both is not None and isinstance(left, Constant) and isinstance(right, Constant):
                return Constant(both, batch.size)
        return in_document_order(of_nodes(interleaved([left, right], batch.size)))
    if isinstance(right, Constant):
        ours, theirs = _identities(left.items, second)
    else:
        ours, theirs = _identities(left.items, right.items)
        ours = list(zip(left.all_owners(), ours, strict=True))
        theirs = list(zip(right.all_owners(), theirs, strict=True))
    others, wanted = set(theirs), expr.operator == "intersect"
    kept = compress(range(len(ours)), ((each in others) == wanted for each in ours))
    return in_document_order(left.keep(list(kept)))


def _identities(first: object, second: object) -> tuple[list[object], list[object]]:
    """For each node of two sequences, something that equals only the same node's."""
    if (
        isinstance(first, Nodes)
        and isinstance(second, Nodes)
        and first.navigator is second.navigator
    ):
        return (
            list(zip(first.pres, first.all_sides(), strict=True)),
            list(zip(second.pres, second.all_sides(), strict=True)),
        )
    return list(first), list(second)  # type: ignore[call-overload]
