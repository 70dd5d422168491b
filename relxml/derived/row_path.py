"""The path that selects the rows of a definition: downward steps with predicates, or a union.

It is evaluated forwards for whole documents. After an update it is only matched against a few
nodes, by the names of their ancestors, and both ways select the same nodes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, product
from math import prod
from operator import attrgetter
from typing import TYPE_CHECKING

from relxml.derived.changes import Place, below, ids_of, nodes_by_id, row_ids, with_ancestors
from relxml.derived.expression import Expression, Refusal, given_nodes, parsed
from relxml.derived.reads import ReadGraph, is_double_slash
from relxml.model import qname
from relxml.model.fields import replace
from relxml.model.node import ANY_NODE, ATTRIBUTE, DOCUMENT, NAMESPACE, TEXT, Axis, NodeFilter
from relxml.runtime.analysis import is_positional
from relxml.store.columns import Nodes
from relxml.syntax import ast

if TYPE_CHECKING:
    from relxml.store.view import View

_MOST_BRANCHES = 256
_DOCUMENTS = NodeFilter(DOCUMENT)
_NOT_A_PATH = (
    "it is not a path of child, descendant and attribute steps from /, doc('name') or "
    "collection('folder'), nor a union of such paths"
)
_DEEP_POSITION = (
    "it counts positions across a whole subtree, so one change could shift every row; "
    "a position among siblings, as in //item[1], is fine"
)


class RowPath:
    def __init__(self, text: str, namespaces: Mapping[str, str]) -> None:
        program = parsed(text, namespaces)
        self._branches = [_Branch(program, parts) for parts in _alternatives(program.body)]
        self.tests = {branch.test for branch in self._branches}
        """Each row passes one of these."""

    def add_reads(self, graph: ReadGraph) -> None:
        """Add what decides whether a node is a row."""
        for branch in self._branches:
            branch.add_reads(graph)

    def rows_in(self, documents: Nodes) -> Nodes:
        """The rows in document order."""
        parts = [branch.rows_in(documents) for branch in self._branches]
        return Nodes.join(documents.navigator, parts).in_document_order()

    def possible_rows(self, documents: Nodes) -> Iterator[Nodes]:
        """At least the rows, found without evaluating anything that could fail."""
        return (documents if test == _DOCUMENTS else below(documents, test) for test in self.tests)

    def rows_among(self, view: View, places: set[Place]) -> set[Place]:
        """Those of `places` that are rows, and perhaps some that no longer exist."""
        tree = sorted(with_ancestors(places), key=attrgetter("level"))
        matching = chain.from_iterable(branch.matching(view, tree) for branch in self._branches)
        return places.intersection(matching)


def _alternatives(expr: ast.Expr) -> list[list[ast.Expr]]:
    """The parts of each path without a union that `expr` is the union of."""
    if isinstance(expr, ast.SetOperation) and expr.operator == "union":
        return _alternatives(expr.left) + _alternatives(expr.right)
    if isinstance(expr, ast.Filter):
        if is_positional(expr.predicate):
            raise Refusal(_DEEP_POSITION)
        return [
            [*rest, _filtered(last, expr.predicate)] for *rest, last in _alternatives(expr.base)
        ]
    if not isinstance(expr, ast.Path):
        return [[expr]]
    choices = [_alternatives(part) for part in (expr.start, *expr.steps)]
    if prod(map(len, choices)) > _MOST_BRANCHES:
        raise Refusal(f"its unions multiply to more than {_MOST_BRANCHES} paths")
    return [list(chain.from_iterable(choice)) for choice in product(*choices)]


def _filtered(step: ast.Expr, predicate: ast.Expr) -> ast.Step:
    if not isinstance(step, ast.Step):
        raise Refusal(_NOT_A_PATH)
    return replace(step, predicates=[*step.predicates, predicate])


class _Step:
    """A step to a child or an attribute; if `is_deep`, to that of any node below as well."""

    def __init__(self, program: ast.Program, step: ast.Expr, is_deep: bool) -> None:
        if not isinstance(step, ast.Step) or step.axis not in ("child", "descendant", "attribute"):
            raise Refusal(_NOT_A_PATH)
        self.test = step.test.filter
        if self.test.kind in (None, TEXT, NAMESPACE, DOCUMENT):
            raise Refusal("its steps can select text; select the element that holds the text")
        if step.test.annotation or (step.axis == "attribute") != (self.test.kind == ATTRIBUTE):
            raise Refusal(_NOT_A_PATH)
        self.is_deep = is_deep or step.axis == "descendant"
        self.predicates = step.predicates
        self.is_positional = any(map(is_positional, step.predicates))
        if self.is_positional and step.axis == "descendant":
            raise Refusal(_DEEP_POSITION)
        own = step if self.is_positional else replace(step, axis="self")
        self._filter = Expression(program, ast.Path(given_nodes(), [own]))

    def kept(self, view: View, places: set[Place]) -> set[Place]:
        """Those of `places`, which pass the test, that meet the predicates."""
        if not (self.predicates and places):
            return places
        starts = ids_of([each.parent for each in places] if self.is_positional else places)
        ids = set(row_ids(Nodes.of(view, self._filter(nodes_by_id(view, starts)))))
        return {place for place in places if place.id in ids}


class _Branch:
    def __init__(self, program: ast.Program, parts: list[ast.Expr]) -> None:
        self._accepts = _document_names(parts[0])
        if not isinstance(parts[0], ast.Step):
            parts = parts[1:]
        if parts and is_double_slash(parts[-1]):
            raise Refusal(_NOT_A_PATH)
        self._steps = [
            _Step(program, part, index > 0 and is_double_slash(parts[index - 1]))
            for index, part in enumerate(parts)
            if not is_double_slash(part)
        ]
        self.test = self._steps[-1].test if self._steps else _DOCUMENTS
        path = ast.Path(given_nodes(), parts) if parts else given_nodes()
        self._forwards = Expression(program, path)

    def add_reads(self, graph: ReadGraph) -> None:
        origins = graph.row(self.test)
        for index, step in reversed(list(enumerate(self._steps))):
            candidates = origins
            if step.is_positional:
                axis: Axis = "attribute" if step.test.kind == ATTRIBUTE else "child"
                candidates = graph.step(graph.step(origins, "parent", ANY_NODE), axis, step.test)
            for predicate in step.predicates:
                graph.visit(predicate, candidates)
            if index:
                upwards: Axis = "ancestor" if step.is_deep else "parent"
                origins = graph.step(origins, upwards, self._steps[index - 1].test)

    def _accepted(self, documents: Nodes) -> Nodes:
        if self._accepts is None:
            return documents
        infos = map(documents.navigator.document_info, documents.rows())
        return documents.where([self._accepts(info.uri or "") for info in infos])

    def rows_in(self, documents: Nodes) -> Nodes:
        return Nodes.of(documents.navigator, self._forwards(self._accepted(documents)))

    def matching(self, view: View, tree: list[Place]) -> set[Place]:
        """The rows in `tree`, which lists each place after its parent."""
        reached = {place for place in tree if place.parent is None}
        if self._accepts is not None:
            ids = set(row_ids(self._accepted(nodes_by_id(view, ids_of(reached)))))
            reached = {place for place in reached if place.id in ids}
        for step in self._steps:
            if step.is_deep:
                for place in tree:
                    if place.parent in reached:
                        reached.add(place)
            children = (place for place in tree if place.parent in reached)
            reached = step.kept(view, {c for c in children if step.test.accepts(c.kind, c.name)})
        return reached


def _document_names(start: ast.Expr) -> Callable[[str], bool] | None:
    """The test for the names of the documents that a path begins at; `None` for all."""
    if isinstance(start, ast.Root | ast.ContextItem | ast.Step):
        return None
    if isinstance(start, ast.Call) and start.name.uri == qname.FN:
        match start.name.local, start.arguments:
            case "collection", [] | [ast.Literal(value="")]:
                return None
            case "collection", [ast.Literal(value=str(folder))]:
                return lambda name: name.startswith(folder.removesuffix("/") + "/")
            case "doc", [ast.Literal(value=str(wanted))]:
                return lambda name: name == wanted
    raise Refusal(_NOT_A_PATH)
