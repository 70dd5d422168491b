"""Fills a statement's lock templates with the nodes and values that one evaluation met."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, Final

from relxml.errors import QueryError
from relxml.model.atomize import atomize
from relxml.model.items import Untyped, Value
from relxml.model.node import ANY_NODE, ATTRIBUTE, DOCUMENT, TEXT, NodeFilter
from relxml.store.columns import Nodes
from relxml.store.guide import GuidePath
from relxml.store.node import StoredNode
from relxml.store.view import View
from relxml.txn.locks import COMPARISON, CONTENT, EXISTENCE, Comparison, Lock
from relxml.txn.observe import MOST_OPERANDS, Observations
from relxml.txn.origins import CONTEXT, FETCHED, Lift, Operand, Source, Template
from relxml.txn.patterns import (
    DATABASE,
    Pattern,
    Step,
    collection_step,
    label_of,
    step_of,
    step_to,
)
from relxml.txn.places import existence_locks

MOST_SCOPES: Final = 1000
"""A lock on more nodes is a lock on their paths in the DataGuide."""
_MOST_PATHS: Final = 64

_Anchor = tuple[tuple[int, ...], Pattern]
"""Scopes, and the steps from them to the nodes that are meant."""


class Reads:
    """What one evaluation on `view` has read.

    `context` is the step to the documents that were its context, unless that was an observed item.
    """

    def __init__(
        self, view: View, noted: Observations, context: Step | None, fetched: Iterable[Step]
    ) -> None:
        self._view = view
        self._noted = noted
        self._documents = {CONTEXT: [context] if context else [], FETCHED: list(fetched)}
        self._anchors: dict[tuple[Source, Lift], list[_Anchor]] = {}

    def locks(self, templates: Iterable[Template]) -> Iterator[Lock]:
        for step in self._documents[FETCHED]:
            yield Lock((DATABASE,), (step,), EXISTENCE)
        for (source, lift, pattern), mode, operand in templates:
            anchors = self._anchors_of(source, lift)
            comparisons = self._comparisons(operand) if anchors and operand else ()
            if comparisons is None:
                mode = CONTENT
            elif mode == COMPARISON and not comparisons:
                continue
            for scopes, steps in anchors:
                yield Lock(scopes, steps + pattern, mode, comparisons or ())

    def supplied_locks(
        self, nodes: Sequence[StoredNode], nested: Sequence[StoredNode]
    ) -> list[Lock]:
        """The locks on `nodes` from the caller, of which `nested` are inside maps and arrays."""
        locks = [Lock(*anchor, CONTENT) for anchor in self._scopes(nested)]
        if len(nodes) <= MOST_SCOPES:
            return locks + existence_locks(nodes)
        return locks + [Lock(*anchor, EXISTENCE) for anchor in self._scopes(nodes)]

    def _anchors_of(self, source: Source, lift: Lift) -> list[_Anchor]:
        anchors = self._anchors.get((source, lift))
        if anchors is None:
            anchors = []
            if source in self._noted:
                anchors = self._scopes(self._lifted(self._stored_nodes(source), lift))
            if lift != "parent":
                steps = self._documents.get(source, ())  # type: ignore[arg-type]
                anchors += [((DATABASE,), (step,)) for step in steps]
            self._anchors[source, lift] = anchors
        return anchors

    def _stored_nodes(self, source: Source) -> Sequence[StoredNode]:
        view = self._view
        columns, single = [], []
        for value in self._noted.get(source, ()):
            if isinstance(value, Nodes) and value.navigator is view:
                columns.append(value)
            elif value is not None and not isinstance(value, range):
                single += [
                    item for item in value if isinstance(item, StoredNode) and item.view is view
                ]
        if not columns:
            return single
        if single:
            columns.append(Nodes.of(view, single))
        return Nodes.join(view, columns) if columns[1:] else columns[0]

    def _lifted(self, nodes: Sequence[StoredNode], lift: Lift) -> Sequence[Any]:
        if lift == "self" or not nodes:
            return nodes
        ordered = Nodes.of(self._view, nodes).in_document_order()
        if lift == "root":
            return self._view.step(ordered, "ancestor-or-self", NodeFilter(DOCUMENT))
        return self._view.step(ordered, lift, ANY_NODE)

    def _scopes(self, nodes: Sequence[StoredNode]) -> list[_Anchor]:
        if len(nodes) > MOST_SCOPES:
            column = Nodes.of(self._view, nodes).in_document_order()
            if len(column) > MOST_SCOPES:
                return [((DATABASE,), (collection_step(""), *each)) for each in self._paths(column)]
            nodes = column
        return [(tuple(sorted(set(self._view.node_ids(nodes)))), ())] if nodes else []

    def _paths(self, nodes: Nodes) -> set[Pattern]:
        """Patterns from a document node that select at least `nodes`."""
        if len(nodes.paths()) > _MOST_PATHS:
            anything = step_of("descendant-or-self", ANY_NODE)
            return {(anything,), (anything, step_of(ATTRIBUTE, ANY_NODE))}
        patterns = set(map(self._pattern, nodes.paths()))
        return patterns | {(step_of("descendant", NodeFilter(TEXT)),)} if nodes.sides else patterns

    def _pattern(self, path: GuidePath) -> Pattern:
        guide = self._view.guide
        steps = []
        while path.parent is not None:
            steps.append(step_to(label_of(guide.kinds[path.name], guide.node_name(path.name))))
            path = path.parent
        return tuple(reversed(steps))

    def _comparisons(self, operand: Operand) -> tuple[Comparison, ...] | None:
        """`None` if the values are such that any node might meet the comparison or fail on it."""
        values = (
            [(operand.item,)] if operand.source is None else self._noted.get(operand.source, ())
        )
        found: dict[Comparison, None] = {}
        for value in values:
            operands = _operands(value, operand.is_general)
            if operands is None or len(found) > MOST_OPERANDS:
                return None
            found.update({(operand.operator, each): None for each in operands})
        return tuple(found)


def _operands(value: Value | None, is_general: bool) -> list[str | float] | None:
    """`value` as what an untyped value is cast to for the comparison: strings or doubles."""
    if value is None or len(value) > MOST_OPERANDS:
        return None
    try:
        items = atomize(value)
        kinds = set(map(type, items))
        if kinds <= {str, Untyped} and (is_general or len(items) < 2):
            return [str.__str__(item) for item in items]
        if kinds <= {int, Decimal, float} and is_general:
            return list(map(float, items))
    except (QueryError, OverflowError):
        pass
    return None
